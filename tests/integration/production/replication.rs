//! A primary that must wait for a synchronous standby, and has none.

use siqqle::{CancellationToken, ErrorKind, Executor};
use siqqle_tests::{TcpServer, ask, plain_client};

use crate::support::{SHORT, connect, failure, wait_for};

const INSERT: &str = "insert into t values (1)";
const WAITING: &str = "select count(*) from pg_stat_activity where wait_event = 'SyncRep'";

/// Only sessions over TCP wait, so that the test can still write.
fn lonely_primary() -> (TcpServer, String) {
    let settings = [
        ("wal_level", "replica"),
        ("max_wal_senders", "1"),
        ("synchronous_standby_names", "absent"),
        ("synchronous_commit", "local"),
        ("client_min_messages", "error"),
    ];
    let schema = "create table t (n int);
                  create function write() returns int language sql as 'insert into t values (1) returning n'";
    let server = TcpServer::start(&settings, schema);
    let url = format!("{}&options=-c%20synchronous_commit%3Don", server.tcp_url());
    (server, url)
}

/// Cancels `work` once the server waits for its standby.
async fn cut_short<T: Send>(server: &TcpServer, work: siqqle::Command<'_, T>) -> ErrorKind {
    let token = CancellationToken::new();
    let cancel = async {
        wait_for(&server.url(), WAITING, "1").await;
        token.cancel();
    };
    tokio::join!(failure(work.cancel_on(token.clone())), cancel).0
}

async fn no_write_is_acknowledged(server: &TcpServer, db: &impl Executor) {
    for sql in [INSERT, "select write()", &format!("{INSERT}; {INSERT}")] {
        assert_eq!(cut_short(server, db.execute(sql)).await, ErrorKind::OutcomeUnknown, "{sql}");
        assert_eq!(db.query_single::<i32>("select 1").await.unwrap(), 1);
    }
    // None was repeated.
    assert_eq!(ask(&server.url(), "select count(*) from t"), "4");
}

#[tokio::test]
async fn a_write_that_did_not_reach_the_standby_has_an_unknown_outcome() {
    for mode in ["pgbouncer=false", "pgbouncer=true"] {
        let (server, url) = lonely_primary();
        let db = connect(&format!("{url}&{mode}&pool_max_size=1")).await;
        no_write_is_acknowledged(&server, &db).await;

        let tx = db.begin().await.unwrap();
        tx.execute(format!("{INSERT}; set local client_min_messages = error")).await.unwrap();
        assert_eq!(failure(tx.commit().timeout(10 * SHORT)).await, ErrorKind::OutcomeUnknown);
        let closure = db.transaction(|tx| async move { tx.execute(INSERT).await });
        assert_eq!(cut_short(&server, closure).await, ErrorKind::OutcomeUnknown);
        assert_eq!(ask(&server.url(), "select count(*) from t"), "6");
    }
}

#[tokio::test]
async fn so_has_one_on_a_client_of_the_callers() {
    let (server, url) = lonely_primary();
    no_write_is_acknowledged(&server, &plain_client(&url).await).await;
}

#[tokio::test]
async fn so_has_one_that_somebody_else_cancels() {
    let (server, url) = lonely_primary();
    let db = connect(&url).await;
    let cancel = async {
        wait_for(&server.url(), WAITING, "1").await;
        ask(&server.url(), &WAITING.replace("count(*)", "pg_cancel_backend(pid)"));
    };
    assert_eq!(tokio::join!(failure(db.execute(INSERT)), cancel).0, ErrorKind::OutcomeUnknown);
}

#[tokio::test]
async fn the_warning_for_a_dropped_write_is_not_held_against_the_next_call() {
    let (server, url) = lonely_primary();
    let db = connect(&format!("{url}&pool_max_size=1")).await;
    let direct = server.url();
    tokio::select! {
        result = db.execute(INSERT).into_future() => panic!("{result:?}"),
        () = wait_for(&direct, WAITING, "1") => {}
    }
    assert_eq!(db.query_single::<i64>("select count(*) from t").await.unwrap(), 1);
}
