//! Closures with their own errors, `begin` through the bound, trait objects and owned streams.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt};
use siqqle::sql::select;
use siqqle::{Driver, Error, ErrorKind, Executor, Result, TransactionOptions};
use siqqle_tests::{Tested, TestedDriver, duplicate_key, on_every_driver, on_sql_server};

use crate::cancellation::{endless, slow};
use crate::kind;

const RENAME: &str = "update users set login = 'eve' where id = 1";
const CLASH: &str = "update users set login = 'bob' where id = 3";

/// It keeps nothing of the error that a retry could go by.
#[derive(Debug, PartialEq)]
enum Own {
    Database(ErrorKind),
    Refused,
}

impl From<Error> for Own {
    fn from(error: Error) -> Self {
        Self::Database(error.kind())
    }
}

async fn a_closure_fails_with_its_own_error<D: TestedDriver>(db: Tested<D>) {
    let pool = db.single().await;
    let attempt = |sql: &'static str, outcome: fn() -> Result<(), Own>| {
        let pool = pool.clone();
        // Spawning shows that the future is `Send`.
        tokio::spawn(async move {
            let work = pool.try_transaction(|tx| async move {
                tx.execute(RENAME).await?;
                tx.execute(sql).await?;
                outcome()
            });
            let is_slow = sql != CLASH && sql != RENAME;
            if is_slow { work.timeout(Duration::from_millis(100)).await } else { work.await }
        })
    };
    assert_eq!(attempt(RENAME, || Err(Own::Refused)).await.unwrap(), Err(Own::Refused));
    for (sql, kind) in [(CLASH, duplicate_key::<D>()), (slow(&db), ErrorKind::Timeout)] {
        assert_eq!(attempt(sql, || Ok(())).await.unwrap(), Err(Own::Database(kind)));
    }
    assert_eq!(db.logins().await[0], "ada");
    attempt(RENAME, || Ok(())).await.unwrap().unwrap();
    assert_eq!(db.logins().await[0], "eve");
}

async fn rename_and<D: Driver>(
    db: &(impl Executor<D> + ?Sized),
    login: &str,
    sql: &str,
) -> Result<()> {
    let tx = db.begin().await?;
    tx.execute(format!("update users set login = '{login}' where id = 1")).await?;
    tx.execute(sql).await?;
    tx.commit().await
}

async fn begin_works_through_any_executor<D: TestedDriver>(db: Tested<D>) {
    let first_login = "select login from users where id = 1";
    for login in ["pool", "connection", "transaction"] {
        let executor: Arc<dyn siqqle::DynExecutor<D>> = match login {
            "pool" => Arc::new(db.single().await),
            "connection" => Arc::new(db.acquire().await.unwrap()),
            _ => Arc::new(db.begin().await.unwrap()),
        };
        rename_and(&*executor, login, "select 1").await.unwrap();
        assert_eq!(kind(rename_and(&executor, "lost", CLASH).await), duplicate_key::<D>());
        let object: &dyn siqqle::DynExecutor<D> = &executor;
        assert_eq!(object.execute_scalar::<String>(first_login).await.unwrap(), login);
        let boxed: Box<dyn siqqle::DynExecutor<D>> = Box::new(executor);
        let reading = async move { boxed.execute_scalar::<String>(first_login).await };
        assert_eq!(tokio::spawn(reading).await.unwrap().unwrap(), login);
    }
    assert_eq!(db.logins().await[0], "connection");
}

async fn an_owned_stream_outlives_its_pool_handle<D: TestedDriver>(db: Tested<D>) {
    let logins = select(["login"]).from("users").order_by("id");
    let rows = db.single().await.owned_stream(move |db| db.query::<String>(&logins));
    let read = tokio::spawn(rows.try_collect::<Vec<_>>());
    assert_eq!(read.await.unwrap().unwrap(), ["ada", "bob", "cy"]);

    let mut failing = db.owned_stream(|db| db.query::<i32>("select nonsense"));
    assert_eq!(kind(failing.next().await.unwrap()), ErrorKind::Database);
    assert!(failing.next().await.is_none());
}

async fn dropping_an_owned_stream_frees_its_connection<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    let sql = endless(&db);
    for owner in ["pool", "connection", "transaction"] {
        let rows = match owner {
            "pool" => one.owned_stream(move |db| db.query::<i64>(sql)),
            "connection" => one.acquire().await.unwrap().into_stream(move |db| db.query(sql)),
            _ => one.begin().await.unwrap().into_stream(move |db| db.query(sql)),
        };
        let first: Vec<_> = rows.take(1000).try_collect().await.unwrap();
        assert!(first.into_iter().eq(1..=1000), "{owner}");
        assert_eq!(one.execute_scalar::<i32>("select 7").await.unwrap(), 7);
    }
}

async fn a_streamed_transaction_commits_only_at_its_end<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    for (wanted, login) in [(3, "ada"), (4, "eve")] {
        let tx = one.begin().await.unwrap();
        tx.execute(RENAME).await.unwrap();
        let rows = tx.into_stream(|tx| tx.query::<i32>("select id from users order by id"));
        assert_eq!(rows.take(wanted).try_collect::<Vec<_>>().await.unwrap(), [1, 2, 3]);
        let first = one.execute_scalar::<String>("select login from users where id = 1");
        assert_eq!(first.await.unwrap(), login);
    }
}

on_every_driver!(
    a_closure_fails_with_its_own_error,
    begin_works_through_any_executor,
    an_owned_stream_outlives_its_pool_handle,
    dropping_an_owned_stream_frees_its_connection,
    a_streamed_transaction_commits_only_at_its_end,
);

on_sql_server!(
    emulated: [
        begin_works_through_any_executor,
        an_owned_stream_outlives_its_pool_handle,
        a_streamed_transaction_commits_only_at_its_end,
    ];
    real: [
        a_closure_fails_with_its_own_error,
        dropping_an_owned_stream_frees_its_connection,
    ]
);

async fn retry_a_wrapped_conflict<D: TestedDriver>(db: Tested<D>) {
    let conflict = db.pick(
        "do 'begin raise serialization_failure; end'",
        "signal sqlstate '40001' set mysql_errno = 1213",
        "",
    );
    let attempts = &AtomicU32::new(0);
    let stored = db.try_transaction(|tx| async move {
        tx.execute("update users set age = age + 1 where id = 1").await?;
        match attempts.fetch_add(1, Ordering::Relaxed) {
            0 => tx.execute(conflict).await?,
            1 => tx.savepoint().await?.execute(conflict).await?,
            // `commit` finds this one.
            2 => tx.execute(conflict).await.unwrap_or(0),
            _ => 0,
        };
        Ok::<_, Own>(())
    });
    assert_eq!((stored.await, attempts.swap(0, Ordering::Relaxed)), (Ok(()), 4));
    assert_eq!(db.execute_scalar::<i32>("select age from users where id = 1").await.unwrap(), 37);

    let twice = TransactionOptions::new().max_attempts(2);
    let hopeless = db.try_transaction_with(twice, |tx| async move {
        attempts.fetch_add(1, Ordering::Relaxed);
        Ok(tx.execute(conflict).await?)
    });
    assert_eq!(hopeless.await, Err(Own::Database(ErrorKind::Conflict)));
    assert_eq!(attempts.swap(0, Ordering::Relaxed), 2);

    let dealt_with = db.try_transaction(|tx| async move {
        attempts.fetch_add(1, Ordering::Relaxed);
        tx.savepoint().await?.execute(conflict).await.unwrap_err();
        tx.execute(RENAME).await?;
        Err::<(), _>(Own::Refused)
    });
    assert_eq!((dealt_with.await, attempts.load(Ordering::Relaxed)), (Err(Own::Refused), 1));
}

#[tokio::test]
async fn a_wrapped_postgres_conflict_is_retried() {
    retry_a_wrapped_conflict::<siqqle::postgres::Postgres>(Tested::new().await).await;
}

#[cfg(feature = "mysql")]
#[tokio::test]
async fn a_wrapped_mysql_conflict_is_retried() {
    retry_a_wrapped_conflict::<siqqle::mysql::MySql>(Tested::new().await).await;
}
