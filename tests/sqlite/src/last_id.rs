//! Where SQLite's own last row id misleads.

use siqqle::ErrorKind;

use crate::engines::{count, database, failure};
use crate::generated::ids::{add_item, add_item_as, add_note, add_or_count, add_phone_of_last};

#[tokio::test]
async fn a_new_row_may_have_the_id_of_the_one_before() {
    let (_database, db) = database().await;
    assert_eq!(add_note(&db).await.unwrap(), 1);
    assert_eq!(add_or_count(&db, "nail").await.unwrap(), 1);
    assert_eq!(add_item(&db, "screw").await.unwrap(), 2);
    assert_eq!(add_note(&db).await.unwrap(), 2);
    assert_eq!(add_phone_of_last(&db, "555").await.unwrap(), 4);
    assert_eq!(count(&db, "phones where id = 4 and user_id = 2").await, 1);
    assert_eq!(add_item_as(&db, 0, "bolt").await.unwrap(), 0);
}

#[tokio::test]
async fn the_row_of_a_trigger_does_not_count() {
    let (_database, db) = database().await;
    let trigger = "create trigger noted after update on items
                   begin insert into samples (words) values (new.name); end";
    db.execute(trigger).await.unwrap();
    assert_eq!(add_item(&db, "nail").await.unwrap(), 1);
    failure(ErrorKind::NoRows, add_or_count(&db, "nail")).await;
    assert_eq!(count(&db, "samples where id = 1").await, 1);
}
