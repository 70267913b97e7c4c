//! Blocking use of a connection to a scratch server.

use siqqle_core::scratch::{Context, Result, on_own_thread};
use tokio_postgres::Client;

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
