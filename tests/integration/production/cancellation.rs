//! Timeouts, tokens and dropped futures stop the statement on the server, and only that one.

use std::time::Duration;

use siqqle::{CancellationToken, ErrorKind};
use siqqle_tests::{Mishap, Proxy, TcpServer, ask, plain_client};

use crate::support::{SHORT, SLEEP, Site, connect, failure, wait_for, wait_until_idle};

#[tokio::test]
async fn a_timeout_stops_every_kind_of_call() {
    for site in Site::each("create table t (n int)").await {
        let db = &site.db;
        let slow_write = "insert into t select 1 from pg_sleep(600)";
        let kinds = [
            failure(db.query::<String>(SLEEP).timeout(SHORT)).await,
            failure(db.query::<String>(SLEEP).timeout(SHORT).first()).await,
            failure(db.query_single::<String>(SLEEP).timeout(SHORT)).await,
            failure(db.execute_scalar::<String>(SLEEP).timeout(SHORT)).await,
            failure(db.query_multiple(SLEEP).timeout(SHORT)).await,
            failure(db.execute(slow_write).timeout(SHORT)).await,
            failure(
                db.transaction(|tx| async move { tx.execute(slow_write).await }).timeout(SHORT),
            )
            .await,
            db.query::<String>(SLEEP)
                .timeout(SHORT)
                .stream()
                .next()
                .await
                .unwrap()
                .unwrap_err()
                .kind(),
        ];
        assert_eq!(kinds, [ErrorKind::Timeout; 8]);
        site.assert_clean().await;
        assert_eq!(site.ask("table t"), "");
    }
}

#[tokio::test]
async fn a_token_or_a_drop_stops_a_running_statement() {
    let sleeping = "select count(*) from pg_stat_activity
                    where datname = current_database() and wait_event = 'PgSleep'";
    for site in Site::each("").await {
        let token = CancellationToken::new();
        let (kind, ()) =
            tokio::join!(failure(site.db.execute(SLEEP).cancel_on(token.clone())), async {
                wait_for(&site.direct_url, sleeping, "1").await;
                token.cancel();
            });
        assert_eq!(kind, ErrorKind::Cancelled);
        site.assert_clean().await;

        tokio::select! {
            ended = site.db.execute(SLEEP) => panic!("{ended:?}"),
            () = wait_for(&site.direct_url, sleeping, "1") => {}
        }
        site.assert_clean().await;

        let endless = "select generate_series(1, 1000000000000)";
        assert_eq!(site.db.query::<i64>(endless).stream().next().await.unwrap().unwrap(), 1);
        site.assert_clean().await;
    }
}

#[test]
fn blocking_code_can_leave_an_endless_stream() {
    let database = siqqle::scratch::Database::with_sql("").unwrap();
    let db =
        siqqle::postgres::connect(&format!("{}&pool_max_size=1", database.url())).wait().unwrap();
    for _ in 0..5 {
        let tx = db.begin().wait().unwrap();
        let endless = tx.query::<i64>("select generate_series(1, 1000000000000)");
        assert_eq!(endless.stream().wait().next().unwrap().unwrap(), 1);
        tx.rollback().wait().unwrap();
    }
    assert_eq!(db.execute_scalar::<i32>("select 1").wait().unwrap(), 1);
}

#[tokio::test]
async fn a_late_cancel_never_hits_the_next_statement() {
    let server = TcpServer::start(&[], "create table t (n int)");
    let proxy = Proxy::start(server.port).await;
    let db = connect(&format!("{}&pool_max_size=1", server.url_through(&proxy.address))).await;
    proxy.delay_cancels(Duration::from_millis(900));

    // Each statement outlasts its caller's patience and ends before the cancel arrives.
    let write = "insert into t select 1 from pg_sleep(0.4)";
    let outcome = db.execute(write).timeout(2 * SHORT).await;
    assert_eq!(outcome.is_ok(), ask(&server.url(), "table t") == "1", "{outcome:?}");
    db.execute("select pg_sleep(1)").await.unwrap();

    assert!(tokio::time::timeout(SHORT, db.execute(write)).await.is_err());
    db.execute("select pg_sleep(1)").await.unwrap();
}

#[tokio::test]
async fn a_timeout_ends_even_when_the_server_no_longer_answers() {
    let server = TcpServer::start(&[], "");
    let proxy = Proxy::start(server.port).await;
    let db = connect(&format!("{}&pool_max_size=1", server.url_through(&proxy.address))).await;
    proxy.on("select 1", Mishap::GoSilent);
    let error = db.execute("select 1").timeout(SHORT).await.unwrap_err();
    assert_eq!((error.kind(), error.code()), (ErrorKind::Timeout, None));
    assert!(error.to_string().contains("may have run"), "{error}");
    assert_eq!(db.query_single::<i32>("select 2").await.unwrap(), 2);
}

#[tokio::test]
async fn a_timeout_stops_a_statement_on_the_callers_own_client() {
    use siqqle::Executor as _;

    let site = Site::direct("").await;
    let client = plain_client(&site.url).await;
    assert_eq!(
        failure(client.query_single::<String>(SLEEP).timeout(SHORT)).await,
        ErrorKind::Timeout
    );
    wait_until_idle(&site.url).await;
    client.batch_execute("select pg_sleep(0.2)").await.unwrap();
}
