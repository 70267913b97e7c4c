//! Migrations, the pool, held connections, and transactions that compose.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use siqqle::scratch::Database;
use siqqle::sql::{col, row, select};
use siqqle::{DynExecutor, Executor, Isolation, PoolStats, RowStream, TransactionOptions};

use super::database;
use crate::engine::{self, Connection, PoolOptions};
use crate::{generated, Driver, SCRATCH};

const MINUTE: Duration = Duration::from_secs(60);
/// What `sha384sum` prints for 2_rows.sql.
const CHECKSUM: &str = "d6b44a661da083b4e34b1e805e7cacf6ac25d117ba14e87b6fd1d1fa2a9664f6ceef269294c379ddb01ea39274765915";

siqqle::queries! {
    fn logins() -> Vec<String> = "select login from users order by id";
    fn remove(id: i64) = "delete from users where id = :id";
}

#[tokio::test]
async fn migrations_run_once_and_keep_their_history() {
    let database = Database::empty().unwrap();
    let db = engine::connect(database.url()).await.unwrap();
    let files = ["migrations/1_tables.sql", "migrations/2_rows.sql"];
    assert_eq!(generated::pending_migrations(&db).await.unwrap(), files);
    assert_eq!(generated::migrate(&db).await.unwrap(), files);
    assert_eq!(generated::migrate(&db).await.unwrap(), [""; 0]);
    generated::verify(&db).await.unwrap().into_result().unwrap();

    let entry = "select description, checksum from _sqlx_migrations where version = 2";
    let (description, checksum): (String, Vec<u8>) = db.query_single(entry).await.unwrap();
    let checksum: String = checksum.iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!((description.as_str(), checksum.as_str()), ("rows", CHECKSUM));
}

#[tokio::test]
async fn a_lazy_pool_runs_its_hook_and_holds_a_session() {
    let database = SCRATCH.with_path("migrations").unwrap();
    let opened = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&opened);
    let options = PoolOptions::parse(database.url()).unwrap();
    let options = options.min_size(0).max_lifetime(MINUTE).idle_timeout(MINUTE);
    let hook = move |connection: Connection| {
        counter.fetch_add(1, Ordering::SeqCst);
        async move { logins(&connection).await.map(drop) }
    };
    let db = options.after_connect(hook).connect_lazy().unwrap();
    assert_eq!(db.stats(), PoolStats::default());

    let connection: Connection = db.acquire().await.unwrap();
    let PoolStats { open, idle, waiting, .. } = db.stats();
    assert_eq!((open, idle, waiting, opened.load(Ordering::SeqCst)), (1, 0, 0, 1));
    connection.execute("create temporary table notes (id int)").await.unwrap();
    connection
        .transaction(|tx| async move { tx.execute("insert into notes values (1)").await })
        .await
        .unwrap();
    assert_eq!(connection.query::<i32>("select id from notes").await.unwrap(), [1]);
    connection.close().await.unwrap();
    assert!(db.execute("select id from notes").await.is_err());
}

#[derive(Debug, PartialEq)]
enum Refusal {
    Database(String),
    Mine,
}

impl From<siqqle::Error> for Refusal {
    fn from(error: siqqle::Error) -> Self {
        Self::Database(error.to_string())
    }
}

async fn remove_alone(db: &dyn DynExecutor<Driver>, id: i64) -> siqqle::Result<()> {
    let tx = db.begin().await?;
    remove(&tx, id).await?;
    tx.commit().await
}

#[tokio::test]
async fn transactions_nest_and_fail_with_an_error_of_ours() {
    let (_database, db) = database().await;
    remove_alone(&db, 3).await.unwrap();
    let options = TransactionOptions::new().isolation(Isolation::Snapshot);
    let refused = db.try_transaction_with(options, |tx| async move {
        remove_alone(&tx, 2).await?;
        Err::<(), _>(Refusal::Mine)
    });
    assert_eq!(refused.timeout(MINUTE).await, Err(Refusal::Mine));
    let kept = db.try_transaction(|tx| async move { Ok::<_, Refusal>(logins(&tx).await?) });
    assert_eq!(kept.await.unwrap(), ["ada", "bo"]);
}

#[tokio::test]
async fn a_stream_owns_its_executor() {
    let (_database, db) = database().await;
    let streams: [RowStream<'static, String>; 3] = [
        db.owned_stream(|db| logins(db)),
        db.acquire().await.unwrap().into_stream(|connection| logins(connection)),
        db.begin().await.unwrap().into_stream(|tx| logins(tx)),
    ];
    drop(db);
    for stream in streams {
        assert_eq!(stream.try_collect::<Vec<_>>().await.unwrap(), ["ada", "bo", "cy"]);
    }
}

#[tokio::test]
async fn the_builder_compares_rows() {
    let (_database, db) = database().await;
    let after = select(["login"]).from("users").filter(row(["login", "id"]).gt(("bo", 1)));
    assert_eq!(db.query::<String>(after.order_by(col("id").asc())).await.unwrap(), ["bo", "cy"]);
}
