//! Opens connections.

use futures_util::future::BoxFuture;
use mssql_tds::connection::tds_client::TdsClient;
use mssql_tds::connection_provider::tds_connection_provider::TdsConnectionProvider;
use siqqle_core::pool_limits::PoolLimits;

use super::PoolOptions;
use super::connection::{MsSqlConnection, contained};
use super::error::login_failure;
use crate::driver::{Connection, Connector};
use crate::{Error, ErrorKind, Result};

impl PoolOptions {
    /// The driver finds an instance's port and follows redirects.
    async fn log_in(&self, password: Option<String>) -> Result<TdsClient> {
        let settings = &self.settings;
        let context = settings.context(password).map_err(|it| Error::new(ErrorKind::Config, it))?;
        let server = settings.address.to_string();
        let logging_in = contained(Box::pin(async {
            TdsConnectionProvider.create_client(context, &server, None).await.map_err(login_failure)
        }));
        let limit = settings.connect_timeout;
        let silence = |_| Error::new(ErrorKind::Connection, format!("no answer in {limit:?}"));
        tokio::time::timeout(limit, logging_in).await.map_err(silence)??
    }
}

impl Connector for PoolOptions {
    fn limits(&self) -> PoolLimits {
        self.settings.pool
    }

    fn connect(&self) -> BoxFuture<'_, Result<Box<dyn Connection>>> {
        Box::pin(async {
            let limit = self.settings.pool.acquire_timeout;
            let client = self.log_in(self.hooks.password(limit).await?).await.map_err(|error| {
                let context = format!("cannot connect to {}", self.settings.address);
                error.reclassify(ErrorKind::Connection, &context)
            })?;
            let connection = MsSqlConnection::new(client, self.settings.address.clone());
            Ok(Box::new(self.hooks.after_connect(connection, limit).await?) as _)
        })
    }

    fn attempted_host(&self) -> Option<String> {
        Some(self.settings.address.to_string())
    }
}
