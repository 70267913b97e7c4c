//! A lost connection is reported for what it is, and a write that may have run is not repeated.

use std::sync::atomic::{AtomicU32, Ordering};

use siqqle::ErrorKind;
use siqqle_tests::{Mishap, Proxy, TcpServer, ask};

use crate::support::{Site, connect, failure, wait_for, wait_until_idle};

const SCHEMA: &str = "create table t (n int)";
const INSERT: &str = "insert into t values (1)";

#[tokio::test]
async fn a_commit_without_an_answer_has_an_unknown_outcome() {
    let server = TcpServer::start(&[], SCHEMA);
    let proxy = Proxy::start(server.port).await;
    let db = connect(&server.url_through(&proxy.address)).await;
    for (mishap, stored) in [(Mishap::LoseRequest, ""), (Mishap::LoseAnswer, "1")] {
        proxy.on("commit", mishap);
        let attempts = AtomicU32::new(0);
        let work = db.transaction(|tx| {
            attempts.fetch_add(1, Ordering::Relaxed);
            async move { tx.execute(INSERT).await }
        });
        let error = work.await.unwrap_err();
        assert_eq!((error.kind(), error.is_retryable()), (ErrorKind::OutcomeUnknown, false));
        wait_until_idle(&server.url()).await;
        assert_eq!((attempts.into_inner(), &*ask(&server.url(), "table t")), (1, stored));
    }
}

#[tokio::test]
async fn a_backend_that_dies_during_commit_has_an_unknown_outcome() {
    let schema = "create table t (n int);
        create function slow() returns trigger language plpgsql
            as $$ begin perform pg_sleep(600); return null; end $$;
        create constraint trigger slow after insert on t initially deferred
            for each row execute function slow()";
    for site in Site::each(schema).await {
        let tx = site.db.begin().await.unwrap();
        tx.execute(INSERT).await.unwrap();
        let terminate = "select pg_terminate_backend(pid) from pg_stat_activity
                         where datname = current_database() and wait_event = 'PgSleep'";
        let (kind, ()) =
            tokio::join!(failure(tx.commit()), wait_for(&site.direct_url, terminate, "t"));
        assert_eq!(kind, ErrorKind::OutcomeUnknown);
        site.assert_clean().await;
    }
}

#[tokio::test]
async fn only_what_cannot_have_run_is_tried_again() {
    let server = TcpServer::start(&[], SCHEMA);
    let proxy = Proxy::start(server.port).await;
    let db = connect(&server.url_through(&proxy.address)).await;

    proxy.on("begin", Mishap::LoseAnswer);
    db.begin().await.unwrap().commit().await.unwrap();
    proxy.on("insert", Mishap::LoseAnswer);
    db.execute(INSERT).await.unwrap();
    assert_eq!(ask(&server.url(), "table t"), "1");

    // The statement is prepared by now, so the next request runs it.
    proxy.on("", Mishap::LoseAnswer);
    assert_eq!(failure(db.execute(INSERT)).await, ErrorKind::Connection);
    assert_eq!(ask(&server.url(), "table t"), "1 1");
}
