//! Declared functions on a `tokio_postgres` client of the user's.

use std::time::Duration;

use siqqle::ErrorKind;
use siqqle::scratch::Database;
use tokio_postgres::{Client, NoTls};

use crate::basics::{rename, user_count, users};

siqqle::queries! {
    fn add_items(rows: &[(i32, &str)]) -> Vec<i32> = "insert into items (id, name) values ($1, $2) returning id";
    fn copy_items(rows: &[(i32, &str)]) = "insert into items (id, name) values ($1, $2)";
    fn item_count() -> i64 = "select count(*) from items";
    fn nap() -> () = "select pg_sleep(60)";
}

async fn client() -> (Database, Client) {
    let database = Database::new().unwrap();
    let (client, connection) = tokio_postgres::connect(database.url(), NoTls).await.unwrap();
    tokio::spawn(connection);
    (database, client)
}

#[tokio::test]
async fn queries_run_on_a_client_and_its_transaction() {
    let (_database, mut client) = client().await;
    let tx = client.transaction().await.unwrap();
    rename(&tx, 1, "lady").await.unwrap();
    assert_eq!(users(&tx).first().await.unwrap().login, "lady");
    tx.rollback().await.unwrap();
    assert_eq!(users(&client).first().await.unwrap().login, "ada");

    assert_eq!(
        nap(&client).timeout(Duration::from_millis(50)).await.unwrap_err().kind(),
        ErrorKind::Timeout
    );
    assert_eq!(user_count(&client).await.unwrap(), 3);
}

#[tokio::test]
async fn a_bulk_call_is_all_or_nothing_and_leaves_the_callers_transaction_alone() {
    let (_database, mut client) = client().await;
    assert!(add_items(&client, &[(1, "a"), (1, "again")]).await.is_err());
    assert_eq!(item_count(&client).await.unwrap(), 0);

    let tx = client.transaction().await.unwrap();
    assert_eq!(copy_items(&tx, &[(1, "a"), (2, "b")]).await.unwrap(), 2);
    assert!(add_items(&tx, &[(3, "c"), (1, "again")]).await.is_err());
    assert_eq!(item_count(&tx).await.unwrap(), 2);
    tx.rollback().await.unwrap();
    assert_eq!(item_count(&client).await.unwrap(), 0);
}
