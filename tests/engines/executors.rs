//! Parameters, and all that a generated function runs on.

use std::sync::Arc;

use siqqle::{DynExecutor, ErrorKind, Executor};

use super::{database, failure};
use crate::Engine;

siqqle::queries! {
    fn logins() -> Vec<String> = "select login from users order by id";
    fn login_of(id: i32) -> Option<String> = "select login from users where id = :id";
    fn rename(id: i32, login: &str) = "update users set login = :login where id = :id";
    fn between(low: i32, high: i32) -> Vec<i32> = "
        select id from users -- not ?1, nor :low
        where id <= :high and id >= :low and login <> '?2 :high' and id + :low <> :high order by id";
    fn counted() -> Vec<i64> = "
        with recursive numbers (n) as (select 1 union all select n + 1 from numbers where n < 900)
        select a.n as `n!` from numbers a, numbers b";
}

#[tokio::test]
async fn a_parameter_may_repeat_and_come_in_any_order() {
    let (_database, db) = database().await;
    assert_eq!(between(&db, 1, 3).await.unwrap(), [1, 3]);
    assert_eq!(between(&db, 2, 3).await.unwrap(), [2, 3]);
    assert_eq!(login_of(&db, 9).await.unwrap(), None);
}

#[tokio::test]
async fn every_kind_of_executor_runs_them() {
    let (_database, db) = database().await;
    let object: Arc<dyn DynExecutor<Engine>> = Arc::new(db.clone());
    assert_eq!(rename(&object, 1, "ada").await.unwrap(), 1);
    assert_eq!(logins(&*object).await.unwrap(), ["ada", "bob", "cy"]);

    let held = db.acquire().await.unwrap();
    assert_eq!(rename(&held, 1, "ann").await.unwrap(), 1);
    let tx = held.begin().await.unwrap();
    rename(&tx, 2, "ben").await.unwrap();
    let savepoint = Executor::begin(&tx).await.unwrap();
    let error = failure(ErrorKind::UniqueViolation, rename(&savepoint, 3, "ann")).await;
    assert_eq!(error.query(), Some("rename"));
    drop(savepoint);
    tx.commit().await.unwrap();
    assert_eq!(logins(&held).await.unwrap(), ["ann", "ben", "cy"]);
}

#[tokio::test]
async fn a_stream_gives_its_rows_and_may_be_dropped() {
    let (_database, db) = database().await;
    let mut numbers = counted(&db).stream();
    assert!(numbers.next().await.unwrap().is_ok());
    drop(numbers);
    let mut owned = db.owned_stream(|db| between(db, 2, 3));
    let mut seen = Vec::new();
    while let Some(id) = owned.next().await {
        seen.push(id.unwrap());
    }
    assert_eq!(seen, [2, 3]);
}
