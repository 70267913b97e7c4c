//! Looks at a database without going through the code under test.

use std::thread;
use std::time::{Duration, Instant};

use tokio_postgres::{Client, NoTls, SimpleQueryMessage};

/// Lists the user's tables with their schemas.
pub const TABLES: &str = "
    select schemaname || '.' || tablename from pg_tables
    where schemaname not in ('pg_catalog', 'information_schema') order by 1";

/// A plain driver connection, driven by a task of the current runtime.
pub async fn plain_client(url: &str) -> Client {
    try_plain_client(url).await.expect("the server accepts a connection")
}

/// Runs `sql` on a new connection and returns the rows: values joined by `|`, rows by a space.
/// It blocks, inside or outside a runtime.
#[track_caller]
pub fn ask(url: &str, sql: &str) -> String {
    try_ask(url, sql).unwrap_or_else(|error| panic!("{sql}: {error:?}"))
}

/// [`ask`], for when it may fail.
pub fn try_ask(url: &str, sql: &str) -> Result<String, tokio_postgres::Error> {
    let work = async { try_plain_client(url).await?.simple_query(sql).await };
    let runtime = || tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let messages = thread::scope(|scope| scope.spawn(|| runtime().block_on(work)).join().unwrap())?;
    let rows = messages.iter().filter_map(|message| {
        let SimpleQueryMessage::Row(row) = message else { return None };
        let values: Vec<_> = (0..row.len()).map(|index| row.get(index).unwrap_or("null")).collect();
        Some(values.join("|"))
    });
    Ok(rows.collect::<Vec<_>>().join(" "))
}

/// Blocks until `condition` holds, and panics if that takes a minute.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(60), "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

async fn try_plain_client(url: &str) -> Result<Client, tokio_postgres::Error> {
    // The embedded server's URL sizes our pool, which the driver knows nothing of.
    let url = url.replace("&pool_max_size=1", "");
    let (client, connection) = tokio_postgres::connect(&url, NoTls).await?;
    tokio::spawn(connection);
    Ok(client)
}
