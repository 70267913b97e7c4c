//! `begin` does not wait for the server, and a transaction still starts there and then.

use std::time::Duration;

use futures_util::TryStreamExt;
use siqqle::__private::{Declared, bulk, call};
use siqqle::postgres::Transaction;
use siqqle::{ErrorKind, Isolation, Result, TransactionOptions};
use siqqle_tests::Mishap;

use crate::round_trips::Counted;
use crate::support::{SHORT, SLEEP, Site, failure, wait_for, wait_until_idle};

const SCHEMA: &str = "create table t (n int)";
const INSERT: &str = "insert into t values (1)";

static DECLARED: Declared = Declared {
    name: "declared",
    sql: "insert into t (n) values ($1)",
    params: &["n"],
    facts: "param int4\ncopy public.t (n)",
};

const WAYS: [&str; 8] =
    ["text", "declared", "batch", "bulk", "savepoint", "copy", "copy out", "joined"];

/// Stores two rows.
async fn start_with(way: &str, tx: &Transaction) -> Result<()> {
    let declared = || call(tx, &DECLARED, &[&1]).affected();
    let stored = match way {
        "text" => tx.execute(INSERT).await? + tx.execute(INSERT).await?,
        "declared" => declared().await? + declared().await?,
        "batch" => tx.execute(format!("{INSERT}; {INSERT}")).await?,
        "bulk" => bulk(tx, &DECLARED, [1, 1], &[], |n, bind| bind(&[n])).affected().await?,
        "savepoint" => {
            let inner = tx.savepoint().await?;
            let stored = inner.execute("insert into t values (1), (1)").await?;
            inner.commit().await.map(|()| stored)?
        }
        "copy" => {
            let data = futures_util::stream::iter([Ok::<_, std::io::Error>("1\n1\n")]);
            tx.copy_in("copy t from stdin", data).await?
        }
        "copy out" => {
            let sql = "copy (insert into t values (1), (1) returning n) to stdout";
            let pieces: Vec<_> = tx.copy_out(sql).await?.try_collect().await?;
            pieces.concat().len() as u64 / 2
        }
        _ => tokio::try_join!(declared(), declared()).map(|(first, second)| first + second)?,
    };
    assert_eq!(stored, 2, "{way}");
    Ok(())
}

#[tokio::test]
async fn a_connection_whose_begin_fails_is_replaced_and_nothing_runs_outside() {
    let site = Counted::start(SCHEMA).await;
    for mishap in [Mishap::Misspell, Mishap::LoseRequest, Mishap::LoseAnswer] {
        for way in WAYS {
            for is_committed in [false, true] {
                // With its statements prepared, the first request after BEGIN is one that writes.
                site.db.execute(INSERT).await.unwrap();
                call(&site.db, &DECLARED, &[&1]).affected().await.unwrap();
                bulk(&site.db, &DECLARED, [1], &[], |n, bind| bind(&[n])).affected().await.unwrap();
                site.ask("delete from t");
                site.proxy.on("begin", mishap);
                let tx = site.db.begin().await.unwrap();
                start_with(way, &tx).await.unwrap();
                assert_eq!(site.ask("table t"), "", "{way}");
                if is_committed { tx.commit() } else { tx.rollback() }.await.unwrap();
                assert_eq!(site.ask("table t"), if is_committed { "1 1" } else { "" }, "{way}");
            }
        }
        site.ask("delete from t");
        site.proxy.on("begin", mishap);
        assert_eq!(site.db.execute(format!("{INSERT}; {INSERT}")).await.unwrap(), 2);
        assert_eq!(site.ask("table t"), "1 1");
        site.proxy.on("begin", mishap);
        site.db.begin().await.unwrap().rollback().await.unwrap();
    }
}

#[tokio::test]
async fn a_replaced_connection_has_the_options() {
    let site = Counted::start(SCHEMA).await;
    site.proxy.on("begin", Mishap::LoseRequest);
    let options = TransactionOptions::new().isolation(Isolation::RepeatableRead).read_only(true);
    let tx = site.db.begin_with(options).await.unwrap();
    let level: String = tx.query_single("show transaction_isolation").await.unwrap();
    assert_eq!(level, "repeatable read");
    assert_eq!(tx.execute(INSERT).await.unwrap_err().code(), Some("25006"));
}

#[tokio::test]
async fn a_first_statement_that_has_started_is_not_repeated() {
    let site = Site::direct("").await;
    let tx = site.db.begin().await.unwrap();
    let terminate = "select pg_terminate_backend(pid) from pg_stat_activity
                     where datname = current_database() and wait_event = 'PgSleep'";
    let (kind, ()) = tokio::join!(failure(tx.execute(SLEEP)), wait_for(&site.url, terminate, "t"));
    assert_eq!(kind, ErrorKind::Connection);
}

#[tokio::test]
async fn now_is_the_time_of_begin() {
    let site = Site::direct("").await;
    let tx = site.db.begin().await.unwrap();
    let begun = "select count(*) from pg_stat_activity
                 where datname = current_database() and state = 'idle in transaction'";
    wait_for(&site.url, begun, "1").await;
    let between = site.ask("select extract(epoch from now())");
    let is_earlier = format!("select extract(epoch from now()) < {between}");
    assert!(tx.query_single::<bool>(is_earlier).await.unwrap());
}

#[tokio::test]
async fn a_forgotten_transaction_is_ended_by_the_server() {
    let site = Site::direct(SCHEMA).await;
    let sessions = "select count(*) from pg_stat_activity where application_name = 'forgetful'";
    for way in WAYS {
        site.db.execute("set application_name = forgetful").await.unwrap();
        site.db.execute("set idle_in_transaction_session_timeout = 50").await.unwrap();
        let tx = site.db.begin().await.unwrap();
        wait_for(&site.url, sessions, "0").await;
        assert_eq!(failure(start_with(way, &tx)).await, ErrorKind::Connection, "{way}");
        assert!(tx.commit().await.is_err());
    }
    assert_eq!(site.ask("table t"), "");
}

#[tokio::test]
async fn a_transaction_with_no_statement_ends_cleanly() {
    for site in Site::each(SCHEMA).await {
        for ending in ["commit", "rollback", "drop", "unsent"] {
            let process = || site.db.query_single::<i32>("select pg_backend_pid()");
            let before = process().await.unwrap();
            let tx = site.db.begin().await.unwrap();
            match ending {
                "commit" => tx.commit().await.unwrap(),
                "rollback" => tx.rollback().await.unwrap(),
                "drop" => drop(tx),
                _ => {
                    let unfit = call(&tx, &DECLARED, &[&true]).affected();
                    assert_eq!(failure(unfit).await, ErrorKind::Encode);
                    tx.commit().await.unwrap();
                }
            }
            site.assert_clean().await;
            assert!(site.url != site.direct_url || process().await.unwrap() == before, "{ending}");
        }
    }
}

#[tokio::test]
async fn the_first_statement_may_set_the_transaction_up() {
    let site = Site::direct("").await;
    let tx = site.db.begin().await.unwrap();
    tx.execute("set transaction isolation level serializable").await.unwrap();
    let level: String = tx.query_single("show transaction_isolation").await.unwrap();
    assert_eq!(level, "serializable");
}

#[tokio::test]
async fn a_begin_with_a_limit_waits_for_the_server() {
    let site = Counted::start("").await;
    assert_eq!(site.count(site.db.begin().timeout(Duration::from_secs(60))).await.1, 1);
    site.db.execute("select").await.unwrap();
    wait_until_idle(&site.server.url()).await;
    site.proxy.on("begin", Mishap::GoSilent);
    assert_eq!(failure(site.db.begin().timeout(SHORT)).await, ErrorKind::Timeout);
}
