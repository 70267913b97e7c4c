//! `acquire`: one session, which is never replaced and leaves nothing behind.

use std::time::Duration;

use siqqle::{Connection, Driver, ErrorKind, Executor};
use siqqle_tests::{Tested, TestedDriver, on_every_driver, on_sql_server, spelled};

use crate::cancellation::{endless, slow};
use crate::{eventually, kind};

const SOON: Duration = Duration::from_millis(40);
const RENAME: &str = "update users set login = 'eve' where id = 1";
const MARK: &str = "create temporary table mark (n integer)";

async fn has_mark<D: Driver>(db: &impl Executor<D>) -> bool {
    match db.execute(spelled::<D>("select n from mark")).await {
        Err(error) if error.kind() == ErrorKind::Database => false,
        other => other.map(|_| true).unwrap(),
    }
}

/// Takes a lock that lasts as long as the session, and says whether it was free.
async fn try_lock<D: TestedDriver>(db: &Tested<D>, connection: &Connection<D>) -> bool {
    if db.t_sql_or(true, false) {
        let sql =
            "declare @got int exec @got = sp_getapplock '7', 'Exclusive', 'Session', 0 select @got";
        return connection.execute_scalar::<i32>(sql).await.unwrap() >= 0;
    }
    if db.pick(false, false, true) {
        connection.execute("pragma locking_mode = exclusive").await.unwrap();
        return connection.execute("update users set age = 37 where id = 1").await.is_ok();
    }
    let sql = db.pick("select pg_try_advisory_lock(7)::int", "select get_lock(database(), 0)", "");
    connection.execute_scalar::<i64>(sql).await.unwrap() == 1
}

async fn a_session_lasts_until_it_is_dropped<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    let connection = one.acquire().await.unwrap();
    connection.execute(spelled::<D>(MARK)).await.unwrap();
    assert_eq!(kind(one.execute("select 1").timeout(SOON).await), ErrorKind::Timeout);
    assert_eq!(kind(connection.execute("select nonsense").await), ErrorKind::Database);
    assert_eq!(kind(connection.execute(slow(&db)).timeout(SOON).await), ErrorKind::Timeout);
    tokio::time::timeout(SOON, connection.execute(slow(&db))).await.unwrap_err();
    let mut rows = connection.query::<i64>(endless(&db)).stream();
    rows.next().await.unwrap().unwrap();
    assert_eq!(kind(connection.execute("select 1").await), ErrorKind::Usage);
    drop(rows);
    assert_eq!(tokio::join!(has_mark(&connection), has_mark(&connection)), (true, true));
    drop(connection);
    assert!(!has_mark(&one).await);
}

async fn it_begins_transactions<D: TestedDriver>(db: Tested<D>) {
    let connection = db.acquire().await.unwrap();
    connection.execute(spelled::<D>(MARK)).await.unwrap();
    let (tx, beside) = tokio::join!(connection.begin(), connection.execute(RENAME));
    assert_eq!(kind(beside), ErrorKind::Usage);
    assert_eq!(kind(connection.begin().await), ErrorKind::Usage);
    tx.as_ref().unwrap().execute("update users set login = 'lost' where id = 3").await.unwrap();
    drop(tx);
    // It would wait for the dropped transaction's lock.
    db.execute("update users set age = 21 where id = 3").await.unwrap();
    connection.transaction(|tx| async move { tx.execute(RENAME).await }).await.unwrap();
    assert_eq!(db.logins().await, ["eve", "bob", "cy"]);

    let tx = connection.begin().await.unwrap();
    drop(connection);
    assert!(has_mark(&tx).await);
    tx.execute("update users set login = 'zed' where id = 3").await.unwrap();
    tx.commit().await.unwrap();
    assert_eq!(db.logins().await, ["eve", "bob", "zed"]);
}

async fn nothing_reaches_the_next_caller<D: TestedDriver>(db: Tested<D>) {
    let changes: &[(&str, &str)] = db.pick(
        &[
            ("set app.tenant = '7'", "select (current_setting('app.tenant', true) is null)::int"),
            ("set bytea_output = escape", "select (current_setting('bytea_output') = 'hex')::int"),
            ("set role pg_monitor", "select (current_user = session_user)::int"),
            (
                "prepare own as select 1",
                "select 1 - count(*) from pg_prepared_statements where from_sql",
            ),
            (
                "declare own cursor with hold for select 1",
                "select 1 - count(*) from pg_cursors where is_holdable",
            ),
            ("do 'begin listen jobs; end'", "select 1 - count(*) from pg_listening_channels()"),
        ],
        &[
            ("set @tenant = 7", "select @tenant is null"),
            ("set time_zone = '+02:00'", "select @@time_zone = '+00:00'"),
        ],
        &[
            (
                "attach ':memory:' as own",
                "select 1 - count(*) from pragma_database_list where name = 'own'",
            ),
            ("pragma foreign_keys = off", "pragma foreign_keys"),
        ],
    );
    let t_sql = [("set lock_timeout 7", "select iif(@@lock_timeout = 7, 0, 1)")];
    let changes = db.t_sql_or(&t_sql[..], changes);
    let one = db.single().await;
    for (change, is_undone) in changes {
        let connection = one.acquire().await.unwrap();
        connection.execute(change).await.unwrap();
        assert_eq!(connection.execute_scalar::<i64>(is_undone).await.unwrap(), 0, "{change}");
        drop(connection);
        assert_eq!(one.execute_scalar::<i64>(is_undone).await.unwrap(), 1, "{change}");
    }
}

async fn its_locks_go_however_it_ends<D: TestedDriver>(db: Tested<D>) {
    // An exclusive lock in SQLite needs the only connection to the file.
    db.close().await.unwrap();
    let one = db.single().await;
    for ending in ["close", "mid-call", "in a transaction", "panic", "no runtime", "shutdown"] {
        let connection = one.acquire().await.unwrap();
        assert!(try_lock(&db, &connection).await, "before {ending}");
        connection.execute(spelled::<D>(MARK)).await.unwrap();
        match ending {
            "close" => connection.close().await.unwrap(),
            "mid-call" => {
                let call = async move |sql| connection.execute(sql).await;
                tokio::time::timeout(SOON, call(slow(&db))).await.unwrap_err();
            }
            "in a transaction" => {
                let tx = connection.begin().await.unwrap();
                tx.execute(RENAME).await.unwrap();
                drop((connection, tx));
            }
            "panic" => {
                let task = tokio::spawn(async move {
                    let _held = connection;
                    std::panic::resume_unwind(Box::new(()))
                });
                assert!(task.await.is_err());
            }
            "no runtime" => std::thread::spawn(move || drop(connection)).join().unwrap(),
            _ => {
                let runtime = tokio::runtime::Runtime::new().unwrap();
                let sql = slow(&db);
                runtime.spawn(async move { connection.execute(sql).await });
                tokio::time::sleep(SOON).await;
                runtime.shutdown_background();
            }
        }
        assert!(!has_mark(&one).await, "{ending}");
    }
    assert!(try_lock(&db, &one.acquire().await.unwrap()).await);
    assert_eq!(
        one.execute_scalar::<String>("select login from users where id = 1").await.unwrap(),
        "ada"
    );
}

on_every_driver!(
    a_session_lasts_until_it_is_dropped,
    it_begins_transactions,
    nothing_reaches_the_next_caller,
    its_locks_go_however_it_ends,
);

on_sql_server!(
    emulated: [it_begins_transactions];
    real: [
        a_session_lasts_until_it_is_dropped,
        nothing_reaches_the_next_caller,
        its_locks_go_however_it_ends,
    ]
);

async fn lose_a_session<D: TestedDriver>(db: Tested<D>) {
    let own_number = db.pick("select pg_backend_pid()", "select connection_id()", "");
    let kill = async |number: i64| {
        let sql = db.pick(
            format!("select pg_terminate_backend({number}, 60000)"),
            format!("kill {number}"),
            String::new(),
        );
        db.execute(sql).await.unwrap();
    };
    let one = db.single().await;
    // Long enough for MySQL to be asked first whether it is still there, and not.
    for pause in [Duration::from_millis(300), Duration::ZERO] {
        kill(one.execute_scalar(own_number).await.unwrap()).await;
        let connection = one.acquire().await.unwrap();
        let rival = db.acquire().await.unwrap();
        assert!(try_lock(&db, &connection).await);
        assert!(!try_lock(&db, &rival).await);
        kill(connection.execute_scalar(own_number).await.unwrap()).await;
        eventually(async || try_lock(&db, &rival).await).await;
        tokio::time::sleep(pause).await;
        for _ in 0..2 {
            assert_eq!(kind(connection.execute(RENAME).await), ErrorKind::Connection);
            assert_eq!(kind(connection.begin().await), ErrorKind::Connection);
        }
        assert_eq!(kind(connection.close().await), ErrorKind::Connection);
        rival.close().await.unwrap();
    }
    assert_eq!(db.logins().await[0], "ada");
}

#[tokio::test]
async fn a_lost_postgres_session_is_never_replaced() {
    lose_a_session::<siqqle::postgres::Postgres>(Tested::new().await).await;
}

#[cfg(feature = "mysql")]
#[tokio::test]
async fn a_lost_mysql_session_is_never_replaced() {
    lose_a_session::<siqqle::mysql::MySql>(Tested::new().await).await;
}

#[cfg(feature = "sqlite")]
#[tokio::test]
async fn a_database_in_memory_outlasts_its_sessions() {
    let options = siqqle::sqlite::PoolOptions::parse(":memory:").unwrap();
    let db = options.max_size(1).idle_timeout(SOON).connect_lazy().unwrap();
    let connection = db.acquire().await.unwrap();
    connection.execute("create table t (n); insert into t values (7)").await.unwrap();
    connection.close().await.unwrap();
    for _ in 0..2 {
        eventually(async || db.stats().open == 0).await;
        assert_eq!(db.execute_scalar::<i32>("select n from t").await.unwrap(), 7);
    }
}
