//! `commit` returns `Ok` only if the data is stored.

use std::sync::atomic::{AtomicU32, Ordering};

use futures_util::future::try_join_all;
use siqqle::__private::{Declared, bulk};
use siqqle::{ErrorKind, Isolation, TransactionOptions};

use crate::support::{SHORT, SLEEP, Site, connect, drop_at_wait, failure};

const SCHEMA: &str = "create table t (n int unique deferrable initially deferred)";
const INSERT: &str = "insert into t values (1)";

#[tokio::test]
async fn commit_fails_after_anything_that_failed() {
    let fails_late = "select 1 / (200000 - n) from generate_series(1, 200000) n";
    for site in Site::each(SCHEMA).await {
        for case in ["statement", "stream", "timeout", "dropped", "deferred"] {
            let tx = site.db.begin().await.unwrap();
            tx.execute(INSERT).await.unwrap();
            let mut expected = ErrorKind::TransactionAborted;
            match case {
                "statement" => assert!(tx.execute("select 1 / 0").await.is_err()),
                "stream" => {
                    assert!(tx.query::<i32>(fails_late).stream().next().await.unwrap().is_ok())
                }
                "timeout" => assert!(tx.execute(SLEEP).timeout(SHORT).await.is_err()),
                "dropped" => assert!(drop_at_wait(1, tx.execute(SLEEP)).await.is_none()),
                _ => {
                    tx.execute(INSERT).await.unwrap();
                    expected = ErrorKind::UniqueViolation;
                }
            }
            assert_eq!(failure(tx.commit()).await, expected, "{case}");
            site.assert_clean().await;
            assert_eq!(site.ask("table t"), "", "{case}");
        }
    }
}

#[tokio::test]
async fn a_stream_dropped_without_an_error_leaves_the_transaction_whole() {
    for site in Site::each(SCHEMA).await {
        let tx = site.db.begin().await.unwrap();
        tx.execute(INSERT).await.unwrap();
        let first = tx.query::<i32>("select generate_series(1, 200000)").stream().next().await;
        assert_eq!(first.unwrap().unwrap(), 1);
        tx.commit().await.unwrap();
        assert_eq!(site.ask("table t"), "1");
    }
}

#[tokio::test]
async fn savepoints_and_drops_roll_back_their_own_work() {
    for site in Site::each(SCHEMA).await {
        let tx = site.db.begin().await.unwrap();
        for (n, ending) in [(1, "commit"), (2, "rollback"), (3, "drop"), (4, "fail"), (5, "commit")]
        {
            let inner = tx.savepoint().await.unwrap();
            inner.execute(format!("insert into t values ({n})")).await.unwrap();
            match ending {
                "commit" => inner.commit().await.unwrap(),
                "rollback" => inner.rollback().await.unwrap(),
                "drop" => drop(inner),
                _ => {
                    assert!(inner.execute("selec").await.is_err() && inner.commit().await.is_err())
                }
            }
        }
        tx.commit().await.unwrap();

        site.db.begin().await.unwrap().execute("delete from t").await.unwrap();
        site.assert_clean().await;
        assert_eq!(site.ask("table t"), "1 5");
    }
}

#[tokio::test]
async fn options_reach_the_server_and_end_with_the_transaction() {
    let site = Site::direct(SCHEMA).await;
    let options = TransactionOptions::new().isolation(Isolation::RepeatableRead).read_only(true);
    let tx = site.db.begin_with(options).await.unwrap();
    let level: String = tx.query_single("show transaction_isolation").await.unwrap();
    assert_eq!(level, "repeatable read");
    assert_eq!(tx.execute(INSERT).await.unwrap_err().code(), Some("25006"));
    drop(tx);
    assert_eq!(site.db.execute(INSERT).await.unwrap(), 1);
}

#[tokio::test]
async fn a_closure_is_run_again_after_a_conflict_and_only_then() {
    let site = Site::direct("create table counter as select 0 as n").await;
    let db = connect(&site.url).await;
    let serializable = TransactionOptions::new().isolation(Isolation::Serializable);
    let increments = (0..6).map(|_| {
        let increment = db.transaction_with(serializable, |tx| async move {
            let n: i32 = tx.query_single("select n from counter, pg_sleep(0.01)").await?;
            tx.execute(format!("update counter set n = {n} + 1")).await
        });
        increment.into_future()
    });
    try_join_all(increments).await.unwrap();
    assert_eq!(site.ask("table counter"), "6");

    for (code, expected_attempts) in [("40001", 3), ("40P01", 3), ("23505", 1)] {
        let attempts = AtomicU32::new(0);
        let raise = &format!("do $$ begin raise sqlstate '{code}'; end $$");
        let outcome = db.transaction_with(serializable.max_attempts(3), |tx| {
            attempts.fetch_add(1, Ordering::Relaxed);
            async move { tx.execute(raise).await }
        });
        assert_eq!(outcome.await.unwrap_err().code(), Some(code));
        assert_eq!(attempts.into_inner(), expected_attempts);
    }
}

#[tokio::test]
async fn a_transaction_dropped_at_any_wait_is_whole_or_absent() {
    for site in Site::each(SCHEMA).await {
        for waits in 1.. {
            let work = async {
                let tx = site.db.begin().await?;
                tx.execute(INSERT).await?;
                tx.execute("insert into t values (2)").await?;
                tx.commit().await
            };
            let outcome = drop_at_wait(waits, work).await;
            // Only the pool's one connection is sure to come after whatever is still under way.
            let rows: Vec<i32> = site.db.query("delete from t returning n").await.unwrap();
            site.assert_clean().await;
            assert!(rows == [1, 2] || (rows.is_empty() && outcome.is_none()), "{waits}: {rows:?}");
            if outcome.transpose().unwrap().is_some() {
                break;
            }
        }
    }
}

/// When COPY is refused at its start, the driver gets one answer more than it expects.
#[tokio::test]
async fn after_a_refused_copy_no_answer_is_taken_for_another() {
    static COPIED: Declared = Declared {
        name: "copied",
        sql: "insert into t (n) values ($1)",
        params: &["n"],
        facts: "param int4\ncopy public.t (n)",
    };
    for site in Site::each(SCHEMA).await.into_iter().chain([Site::distant(SCHEMA).await]) {
        let tx = site.db.begin().await.unwrap();
        tx.execute("insert into t values (1), (1)").await.unwrap();
        let inner = tx.savepoint().await.unwrap();
        inner.execute("set local transaction_read_only = on").await.unwrap();
        let copy = bulk(&inner, &COPIED, [2], &[], |n, bind| bind(&[n])).affected();
        assert_eq!(copy.await.unwrap_err().code(), Some("25006"));
        drop(inner);
        let error = tx.commit().await.unwrap_err();
        assert!(error.to_string().contains("refused or interrupted COPY"), "{error}");
        site.assert_clean().await;
    }
}
