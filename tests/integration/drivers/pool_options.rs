//! Hooks, sizes, ages and counters. Each driver has options of its own type, hence the macro.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::try_join_all;
use siqqle::sql::Dialect;
use siqqle::{Driver, Error, ErrorKind, Pool};
use siqqle_tests::{Tested, spelled};

use crate::{eventually, kind};

const SOON: Duration = Duration::from_millis(40);
const MARK: &str = "create temporary table mark (n integer)";

/// Holds this many connections at once, each of which must have run the hook.
async fn fill<D: Driver>(db: &Pool<D>, size: usize) {
    let options = siqqle::TransactionOptions::new().read_only(D::DIALECT != Dialect::SqlServer);
    for tx in try_join_all((0..size).map(|_| db.begin_with(options).into_future())).await.unwrap() {
        tx.execute(spelled::<D>("select n from mark")).await.unwrap();
        tx.commit().await.unwrap();
    }
}

/// MySQL's are not unwind-safe, since those of its driver are not.
const _: () = {
    const fn is_unwind_safe<T: UnwindSafe + RefUnwindSafe>() {}
    is_unwind_safe::<siqqle::postgres::PoolOptions>();
    #[cfg(feature = "sqlite")]
    is_unwind_safe::<siqqle::sqlite::PoolOptions>();
};

macro_rules! suite {
    ($module:ident, $driver:ident $(, $unless_emulated:meta)?) => {
        mod $module {
            use siqqle::$module::{PoolOptions, $driver};

            use super::*;

            /// Options whose hook marks and counts each connection.
            async fn counted() -> (Tested<$driver>, PoolOptions, Arc<AtomicU32>) {
                let db = Tested::new().await;
                let count = Arc::new(AtomicU32::new(0));
                let counter = Arc::clone(&count);
                let options = PoolOptions::parse(db.url()).unwrap().after_connect(move |new| {
                    counter.fetch_add(1, Ordering::SeqCst);
                    async move { new.execute(spelled::<$driver>(MARK)).await.map(drop) }
                });
                (db, options, count)
            }

            #[tokio::test]
            $(#[$unless_emulated])?
            async fn each_connection_runs_the_hook_once() {
                let (_db, options, count) = counted().await;
                let pool = options.max_size(3).connect_lazy().unwrap();
                tokio::time::sleep(SOON).await;
                assert_eq!((pool.stats().open, count.load(Ordering::SeqCst)), (0, 0));
                fill(&pool, 3).await;
                let held = pool.acquire().await.unwrap();
                held.execute(spelled::<$driver>("drop table mark")).await.unwrap();
                drop(held);
                fill(&pool, 3).await;
                assert_eq!((pool.stats().open, count.load(Ordering::SeqCst)), (3, 4));
            }

            #[tokio::test]
            $(#[$unless_emulated])?
            async fn a_bad_hook_fails_its_connection_and_loses_no_place() {
                let db = Tested::<$driver>::new().await;
                let slow = crate::cancellation::slow(&db);
                let round = AtomicU32::new(0);
                let kept = Arc::new(std::sync::Mutex::new(None));
                let keeper = Arc::clone(&kept);
                let options = PoolOptions::parse(db.url()).unwrap().after_connect(move |new| {
                    let round = round.fetch_add(1, Ordering::SeqCst);
                    let keeper = Arc::clone(&keeper);
                    async move {
                        match round {
                            0 => return Err(Error::custom("not today")),
                            1 => std::panic::resume_unwind(Box::new(())),
                            2 => new.execute("select nonsense").await?,
                            3 => new.execute("select 1").wait()?,
                            4 => new.execute(slow).await?,
                            _ => new.execute(spelled::<$driver>(MARK)).await?,
                        };
                        *keeper.lock().unwrap() = Some(new);
                        Ok(())
                    }
                });
                let options = options.max_size(1).acquire_timeout(Duration::from_secs(3));
                let pool = options.connect_lazy().unwrap();
                for cause in ["not today", "panicked", "nonsense", ".wait()"] {
                    let error = pool.execute("select 1").await.unwrap_err();
                    let text = error.to_string();
                    assert_eq!(error.kind(), ErrorKind::Connection, "{text}");
                    assert!(text.contains("after_connect") && text.contains(cause), "{text}");
                }
                assert_eq!(kind(pool.execute("select 1").await), ErrorKind::PoolTimeout);
                fill(&pool, 1).await;
                let kept = kept.lock().unwrap().take().unwrap();
                assert_eq!(kind(kept.execute("select 1").await), ErrorKind::Usage);
            }

            #[tokio::test]
            $(#[$unless_emulated])?
            async fn the_pool_shrinks_to_its_minimum_and_keeps_that() {
                let (_db, options, count) = counted().await;
                assert_eq!(kind(options.clone().min_size(11).connect_lazy()), ErrorKind::Config);
                let pool =
                    options.min_size(2).max_size(4).idle_timeout(SOON).connect_lazy().unwrap();
                eventually(async || pool.stats().idle == 2).await;
                fill(&pool, 4).await;
                eventually(async || pool.stats().open == 2).await;
                let opened = count.load(Ordering::SeqCst);
                tokio::time::sleep(10 * SOON).await;
                assert_eq!((pool.stats().open, count.load(Ordering::SeqCst)), (2, opened));
                pool.acquire().await.unwrap().close().await.unwrap();
                eventually(async || pool.stats().idle == 2).await;
                // The hook has the other reference, and goes with the pool.
                drop(pool);
                eventually(async || Arc::strong_count(&count) == 1).await;
            }

            #[tokio::test]
            async fn time_in_use_is_not_idle_time() {
                let (_db, options, count) = counted().await;
                let pool = options.idle_timeout(50 * SOON).connect().await.unwrap();
                let tx = pool.begin().await.unwrap();
                tokio::time::sleep(55 * SOON).await;
                tx.commit().await.unwrap();
                tokio::time::sleep(27 * SOON).await;
                assert_eq!((pool.stats().idle, count.load(Ordering::SeqCst)), (1, 1));
                eventually(async || pool.stats().open == 0).await;
            }

            #[tokio::test]
            async fn no_connection_is_lent_past_its_lifetime_and_a_held_one_stays() {
                let (_db, options, count) = counted().await;
                let pool = options.max_lifetime(SOON).connect_lazy().unwrap();
                for opened in 1..4 {
                    pool.execute("select 1").await.unwrap();
                    assert_eq!(count.load(Ordering::SeqCst), opened);
                    tokio::time::sleep(SOON).await;
                }
                let held = pool.acquire().await.unwrap();
                held.execute(spelled::<$driver>("insert into mark values (7)")).await.unwrap();
                tokio::time::sleep(2 * SOON).await;
                assert_eq!(held.execute_scalar::<i32>(spelled::<$driver>("select n from mark")).await.unwrap(), 7);
            }

            #[tokio::test]
            async fn the_counters_follow_the_calls() {
                let (_db, options, _) = counted().await;
                let pool = options.max_size(1).connect().await.unwrap();
                let counters = || {
                    let stats = pool.stats();
                    (stats.open, stats.idle, stats.waiting, stats.waits)
                };
                let tx = pool.begin().await.unwrap();
                assert_eq!((counters(), pool.stats().time_waited), ((1, 0, 0, 0), Duration::ZERO));
                let mut calls = [(); 2].map(|()| pool.execute("select 1").into_future());
                assert!(calls.iter_mut().all(|call| call.now_or_never().is_none()));
                assert_eq!(counters(), (1, 0, 2, 0));
                tokio::time::sleep(SOON).await;
                let [patient, impatient] = calls;
                drop(impatient);
                tx.commit().await.unwrap();
                patient.await.unwrap();
                assert_eq!(counters(), (1, 1, 0, 2));
                assert!(pool.stats().time_waited >= 2 * SOON);
            }
        }
    };
}

suite!(postgres, Postgres);
#[cfg(feature = "mysql")]
suite!(mysql, MySql);
#[cfg(feature = "sqlite")]
suite!(sqlite, Sqlite);
#[cfg(feature = "mssql")]
suite!(mssql, MsSql, cfg_attr(not(has_sql_server), ignore = "needs SIQQLE_TEST_MSSQL_URL"));

#[cfg(feature = "mysql")]
#[tokio::test]
async fn mysql_asks_for_the_password_and_runs_the_hook_whenever_it_connects() {
    let port = siqqle_tests::free_port();
    let server = siqqle_tests::MariaDb::start(Some(port), &[]);
    server.ask("create user app@'127.0.0.1' identified by 'token0'; create database app");
    server.ask("grant all on app.* to app@'127.0.0.1'");
    let version = Arc::new(AtomicU32::new(0));
    let rotate = || {
        let next = version.fetch_add(1, Ordering::SeqCst) + 1;
        server.ask(&format!("alter user app@'127.0.0.1' identified by 'token{next}'"));
    };
    let current = Arc::clone(&version);
    let options =
        siqqle::mysql::PoolOptions::parse(&format!("mysql://app:old@127.0.0.1:{port}/app"))
            .unwrap()
            .password_from(move || {
                std::future::ready(Ok(format!("token{}", current.load(Ordering::SeqCst))))
            })
            .after_connect(|new| async move { new.execute(MARK).await.map(drop) });
    let db = options.max_size(3).connect().await.unwrap();
    rotate();
    // It is stopped from a second connection.
    let stopped = db.execute("select sleep(9999)").timeout(5 * SOON).await.unwrap_err();
    assert!(!stopped.to_string().contains("may have run"), "{stopped}");
    fill(&db, 3).await;
    rotate();
    server.ask("kill user app");
    tokio::time::sleep(10 * SOON).await;
    db.execute("select n from mark").await.unwrap();
}
