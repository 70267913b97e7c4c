//! What a statement leaves behind on its session.

use siqqle::__private::{Declared, call};
use siqqle::ErrorKind;
use siqqle::postgres::PoolOptions;

use crate::support::{SHORT, Site, failure, wait_for};

const SCHEMA: &str = "create table t (n int)";

/// Declared statements are not read at run time, so these reach the server whatever they say.
macro_rules! unread {
    ($db:expr, $sql:literal) => {{
        static UNREAD: Declared = Declared { name: "unread", sql: $sql, params: &[], facts: "" };
        call($db, &UNREAD, &[]).affected()
    }};
}

#[tokio::test]
async fn a_statement_that_opens_a_transaction_loses_no_later_write() {
    for site in Site::each(SCHEMA).await {
        for opening in [site.db.execute("begin not deferrable"), unread!(&site.db, "begin")] {
            assert_eq!(failure(opening).await, ErrorKind::Usage);
            site.db.execute("insert into t values (1)").await.unwrap();
            assert_eq!(site.ask("delete from t returning n"), "1");
        }
        site.assert_clean().await;
    }
}

#[tokio::test]
async fn a_transaction_that_a_statement_ends_runs_nothing_more() {
    for site in Site::each(SCHEMA).await {
        let tx = site.db.begin().await.unwrap();
        tx.execute("insert into t values (1)").await.unwrap();
        assert_eq!(failure(unread!(&tx, "rollback")).await, ErrorKind::OutcomeUnknown);
        tx.execute("insert into t values (2)").await.unwrap_err();
        tx.commit().await.unwrap_err();
        assert_eq!(site.ask("table t"), "");
    }
}

#[tokio::test]
async fn a_connection_goes_back_to_the_pool_listening_to_nothing() {
    let site = Site::direct("").await;
    let session = "select pg_backend_pid(), (select count(*) from pg_listening_channels())";
    let before: (i32, i64) = site.db.query_single(session).await.unwrap();
    site.db.execute("listen jobs").await.unwrap();
    site.db.execute("listen a; listen b").await.unwrap();
    site.db.transaction(|tx| async move { tx.execute("listen c").await }).await.unwrap();
    assert_eq!(site.db.query_single::<(i32, i64)>(session).await.unwrap(), before);
}

#[tokio::test]
async fn one_that_listens_through_a_routine_does_not_hold_up_the_servers_queue() {
    let site = Site::direct("").await;
    site.db.execute("do 'begin listen jobs; end'").await.unwrap();
    site.ask("select pg_notify('jobs', repeat('x', 7000) || n) from generate_series(1, 2000) n");
    wait_for(&site.url, "select pg_notification_queue_usage()", "0").await;
    let channels = "select count(*) from pg_listening_channels()";
    assert_eq!(site.db.query_single::<i64>(channels).await.unwrap(), 0);
}

#[tokio::test]
async fn a_connection_past_its_lifetime_finishes_its_work_and_is_closed() {
    let site = Site::direct(SCHEMA).await;
    let url = format!("{}&application_name=aging", site.url);
    let db = PoolOptions::parse(&url).unwrap().max_lifetime(SHORT).connect().await.unwrap();
    let tx = db.begin().await.unwrap();
    let first: i32 = tx.query_single("select pg_backend_pid()").await.unwrap();
    tokio::time::sleep(2 * SHORT).await;
    tx.execute("insert into t values (1)").await.unwrap();
    tx.commit().await.unwrap();
    assert_ne!(db.query_single::<i32>("select pg_backend_pid()").await.unwrap(), first);
    let open = "select count(*) from pg_stat_activity where application_name = 'aging'";
    wait_for(&site.url, open, "0").await;
}
