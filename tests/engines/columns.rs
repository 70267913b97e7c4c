//! Finding a statement's columns, also after the schema has changed.

use siqqle::ErrorKind;

use super::{database, failure};

siqqle::queries! {
    fn user(id: i32) -> _ = "select * from users where id = :id";
    fn tested(ids: &[i32], more: i32) -> Vec<(i32, String, Option<i32>, bool, bool, i64)> = "
        select u.*, u.id in (:ids), u.id + :more from users u order by u.id";
}

#[tokio::test]
async fn a_star_keeps_the_columns_that_it_had_at_build_time() {
    let (_database, db) = database().await;
    let before = user(&db, 1).await.unwrap();
    let rows = tested(&db, &[2, 3, 4], 10).await.unwrap();
    assert_eq!(rows[1], (2, "bob".to_owned(), None, false, true, 12));

    db.execute("alter table users add column nick text").await.unwrap();
    assert_eq!(user(&db, 1).await.unwrap(), before);
    assert_eq!(tested(&db, &[2, 3], 10).await.unwrap(), rows);

    db.execute("alter table users drop column age").await.unwrap();
    let error = failure(ErrorKind::Drift, user(&db, 1)).await;
    assert!(error.to_string().contains("(id, login, active, nick) now"), "{error}");

    db.execute("alter table users add column age integer default 36").await.unwrap();
    assert_eq!(user(&db, 1).await.unwrap(), before);
}
