//! The ids of upserts.

use siqqle::ErrorKind;

use crate::engines::{database, failure};
use crate::generated::ids::{add_or_find, add_two_or_count};

#[tokio::test]
async fn an_upsert_gives_an_old_id_only_if_it_asks_for_it() {
    let (_database, db) = database().await;
    assert_eq!(add_two_or_count(&db, "nail", "screw").await.unwrap(), 1);
    failure(ErrorKind::NoRows, add_two_or_count(&db, "nail", "screw")).await;
    let bolt = add_two_or_count(&db, "nail", "bolt").await.unwrap();
    assert!(bolt > 2);
    assert_eq!(add_or_find(&db, "screw").await.unwrap(), 2);
    assert_eq!(add_or_find(&db, "bolt").await.unwrap(), bolt);
}
