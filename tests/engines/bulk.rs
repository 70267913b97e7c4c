//! Declarations that take a slice of rows.

use std::time::Duration;

use futures_util::FutureExt;
use siqqle::ErrorKind;

use super::{count, database, failure};

pub struct Item {
    pub id: i32,
    pub name: String,
    pub stock: Option<i32>,
}

siqqle::queries! {
    pub fn insert(items: &[Item]) = "insert into items (id, name, stock) values (:id, :name, :stock)";
    fn insert_returning(items: &[Item]) -> Vec<i32> = "
        insert into items (id, name) values (:id, :name) returning id";
    fn restock(items: &[Item], except: &[i32], more: Option<i32>) = "
        update items set stock = :stock {+ :more} where id = :id and id not in (:except)";
    fn insert_twice(items: &[Item]) = "
        insert into items (name, id, stock) values (:name, :id, :id)";
    fn insert_stocked(items: &[Item], all: i32) = "
        insert into items (id, stock, name) values (:id, :all, :name)";
    fn measure(rows: &[(i32, f64)]) = "insert into samples (id, ratio) values (?, ?)";
}

pub fn items(ids: impl IntoIterator<Item = i32>) -> Vec<Item> {
    let item = |id| Item { id, name: format!("item {id}"), stock: (id % 2 == 0).then_some(id) };
    ids.into_iter().map(item).collect()
}

#[tokio::test]
async fn there_is_no_limit_to_the_rows() {
    let (_database, db) = database().await;
    assert_eq!(insert(&db, &[]).await.unwrap(), 0);
    assert_eq!(insert(&db, &items(1..=40_001)).await.unwrap(), 40_001);
    let tx = db.begin().await.unwrap();
    assert_eq!(insert(&tx, &items(50_001..=90_000)).await.unwrap(), 40_000);
    tx.commit().await.unwrap();
    assert_eq!(count(&db, "items where stock = id and substr(name, 6) + 0 = id").await, 40_000);
    assert_eq!(count(&db, "items").await, 80_001);
}

#[tokio::test]
async fn rows_that_share_an_insert_keep_their_own_values() {
    let (_database, db) = database().await;
    assert_eq!(insert_twice(&db, &items(1..=1300)).await.unwrap(), 1300);
    assert_eq!(count(&db, "items where stock = id and substr(name, 6) + 0 = id").await, 1300);
    assert_eq!(insert_stocked(&db, &items(2001..=2007), -1).await.unwrap(), 7);
    assert_eq!(count(&db, "items where id > 2000 and stock = -1").await, 7);
}

#[tokio::test]
async fn each_row_has_its_own_result() {
    let (_database, db) = database().await;
    let ids: Vec<_> = (1..=2500).rev().collect();
    assert_eq!(insert_returning(&db, &items(ids.clone())).await.unwrap(), ids);
    assert_eq!(restock(&db, &items(1..=6), &[2], Some(10)).await.unwrap(), 5);
    assert_eq!(count(&db, "items where stock = id + 10").await, 2);

    use crate::generated::batches::{LoginOfParams, PhonesOfParams, login_of, phones_of};
    let owners = [1, 3, 2].map(|user_id| PhonesOfParams { user_id });
    assert_eq!(phones_of(&db, &owners).await.unwrap(), [vec![1, 2], vec![], vec![3]]);
    let users = [2, 1, 9].map(|id| LoginOfParams { id });
    assert_eq!(login_of(&db, &users[..2]).await.unwrap(), ["bob", "ada"]);
    failure(ErrorKind::NoRows, login_of(&db, &users)).await;
}

#[tokio::test]
async fn one_bad_row_stores_none() {
    let (_database, db) = database().await;
    let repeated = items((1..5000).chain([1]));
    let error = failure(ErrorKind::UniqueViolation, insert(&db, &repeated)).await;
    assert_eq!(error.query(), Some("insert"));
    failure(ErrorKind::UniqueViolation, insert_returning(&db, &repeated)).await;
    assert_eq!(count(&db, "items").await, 0);

    let mut rows: Vec<_> = (1..5000).map(|id| (id, 0.5)).collect();
    rows[4000].1 = f64::NAN;
    let error = failure(ErrorKind::Encode, measure(&db, &rows)).await;
    assert!(error.to_string().contains("parameter `[4000]."), "{error}");
    let tx = db.begin().await.unwrap();
    failure(ErrorKind::Encode, measure(&tx, &rows)).await;
    failure(ErrorKind::TransactionAborted, tx.commit()).await;
    assert_eq!(count(&db, "samples").await, 0);
}

#[tokio::test]
async fn a_call_that_is_dropped_or_timed_out_stores_none() {
    let (_database, db) = database().await;
    // Its last row fails, so however far a call gets, nothing may be left.
    let rows = items((1..200_000).chain([1]));
    for polls in [1, 2, 3, 5, 20] {
        let mut inserting = std::pin::pin!(insert(&db, &rows).into_future());
        for _ in 0..polls {
            assert!(inserting.as_mut().now_or_never().is_none());
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
    }
    assert_eq!(count(&db, "items").await, 0);
    failure(ErrorKind::Timeout, insert(&db, &rows).timeout(Duration::from_millis(20))).await;

    let tx = db.begin().await.unwrap();
    let dropped = tokio::time::timeout(Duration::from_millis(20), insert(&tx, &rows).into_future());
    assert!(dropped.await.is_err());
    failure(ErrorKind::TransactionAborted, tx.commit()).await;
    assert_eq!(count(&db, "items").await, 0);
}
