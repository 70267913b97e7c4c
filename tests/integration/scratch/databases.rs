//! Scratch databases as users' tests have them.

use std::thread;

use siqqle::scratch::Database;
use siqqle_tests::{ask, plain_client, try_ask};

#[test]
fn databases_made_at_once_share_nothing() {
    thread::scope(|scope| {
        for n in 0..6 {
            scope.spawn(move || {
                let database = Database::with_sql("create table apart (n int)").unwrap();
                let sql = format!("insert into apart values ({n}); table apart");
                assert_eq!(ask(database.url(), &sql), n.to_string());
            });
        }
    });
}

#[tokio::test]
async fn a_dropped_database_is_gone_even_while_in_use() {
    let database = Database::with_sql("").unwrap();
    let url = database.url().to_owned();
    let client = plain_client(&url).await;
    client.batch_execute("begin; create table t ()").await.unwrap();
    drop(database);
    assert!(client.batch_execute("commit").await.is_err());
    assert_eq!(try_ask(&url, "").unwrap_err().code().unwrap().code(), "3D000");
}

#[test]
fn the_server_is_private_and_speaks_utf8_and_utc() {
    let database = Database::with_sql("").unwrap();
    let settings = "show server_encoding; show timezone; show listen_addresses";
    assert_eq!(ask(database.url(), settings), "UTF8 UTC ");
    let folder = std::fs::metadata(ask(database.url(), "show unix_socket_directories")).unwrap();
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&folder) & 0o777, 0o700);
}
