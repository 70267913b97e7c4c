//! Blocking use of a connection to a scratch server.

use std::panic::resume_unwind;
use std::thread;

use tokio_postgres::Client;

use super::error::{Context, Result};
use crate::connect;
use crate::connect::OpenConnection;
use crate::error::Error;
use crate::options::ConnectOptions;

/// The URL spells out what a `PG*` variable meant for another server could otherwise change.
pub fn url(host: &str, port: u16, database: &str) -> String {
    let host = host.replace('/', "%2F");
    format!(
        "postgresql://postgres@{host}:{port}/{database}\
         ?sslmode=disable&channel_binding=disable&target_session_attrs=any&options="
    )
}

/// Runs `work` on a thread of its own, so that the caller may be inside a runtime or outside one.
pub fn on_own_thread<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().spawn_scoped(scope, work).context("start a thread")?;
        thread.join().unwrap_or_else(|panic| resume_unwind(panic))
    })
}

/// Connects, runs `work` and disconnects.
pub fn with_client<T: Send>(
    url: &str,
    work: impl AsyncFnOnce(&Client) -> Result<T> + Send,
) -> Result<T> {
    on_own_thread(|| {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        runtime.context("start a runtime")?.block_on(async {
            let options = ConnectOptions::parse_without_environment(url)?;
            let OpenConnection { client, mut connection, .. } = connect::open(&options).await?;
            let outcome = connect::drive(&mut connection, work(&client)).await?;
            drop(client);
            let _ = connection.await;
            outcome
        })
    })
}

/// Runs statements one by one, each outside any transaction.
pub fn execute(url: &str, statements: &[String]) -> Result<()> {
    with_client(url, async |client| {
        for sql in statements {
            client.batch_execute(sql).await.map_err(Error::postgres)?;
        }
        Ok(())
    })
}
