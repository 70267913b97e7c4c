//! sqlc's `:execlastid`.

use siqqle::ErrorKind;

use super::{count, database, failure};
use crate::generated::ids::{add_item, add_item_as, add_or_count, add_tag, add_unless_known};

#[tokio::test]
async fn it_is_the_id_of_this_insert_or_an_error() {
    let (_database, db) = database().await;
    assert_eq!(add_item(&db, "nail").await.unwrap(), 1_i64);
    assert_eq!(add_or_count(&db, "screw").await.unwrap(), 2);
    assert_eq!(add_item_as(&db, 7, "bolt").await.unwrap(), 7);
    assert_eq!(add_item_as(&db, 7, "nut").await.unwrap(), 7);

    let tx = db.begin().await.unwrap();
    failure(ErrorKind::NoRows, add_unless_known(&tx, "nail")).await;
    failure(ErrorKind::NoRows, add_or_count(&tx, "nail")).await;
    failure(ErrorKind::NoRows, add_or_count(&tx, "nail")).await;
    let error = failure(ErrorKind::NoRows, add_tag(&tx, "new")).await;
    assert_eq!(error.query(), Some("add_tag"));
    tx.commit().await.unwrap();
    assert_eq!(count(&db, "items where stock = 2").await, 1);
    assert_eq!(count(&db, "tags").await, 1);
}
