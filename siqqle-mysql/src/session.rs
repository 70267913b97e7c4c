//! A connection for siqqle's own work, on which no wait lasts for ever.

use std::sync::Arc;
use std::time::Duration;

use mysql_async::prelude::Queryable;
use mysql_async::{Column, Conn, DriverError, Row, ServerError, Value};

use crate::collation;
use crate::connect::connect;
use crate::error::{Cause, Error, Result};
use crate::options::ConnectOptions;

/// The states and codes with which a server ends a session.
const BROKEN_LINK: &str = "08S01";
const SESSION_ENDED: [u16; 3] = [1053, 1927, 4031];

/// What a server that is still there said to a statement.
pub type Answer<T> = std::result::Result<T, ServerError>;

/// A connection for reading the catalog, preparing statements and running scripts.
pub struct Session {
    connection: Conn,
    address: String,
    /// How long an answer may take.
    pub patience: Duration,
}

impl Session {
    /// Connects. Three times the options' connect timeout bounds each wait for an answer.
    pub async fn open(options: &ConnectOptions) -> Result<Self> {
        let (connection, _) = connect(options, None).await?;
        Ok(Self::on(connection, options))
    }

    /// The same on a connection that was opened with `options` and no cache of statements.
    pub fn on(connection: Conn, options: &ConnectOptions) -> Self {
        let patience = options.connect_timeout.saturating_mul(3);
        Self { connection, address: options.address(), patience }
    }

    /// The rows of a statement of ours, as text. NULL is `None`.
    pub async fn rows(&mut self, sql: &str) -> Result<Vec<Vec<Option<String>>>> {
        let rows = self.ask(async |connection| connection.query::<Row, _>(sql).await).await?;
        let rows = rows.map_err(|error| self.failure(mysql_async::Error::Server(error).into()))?;
        let text = |value| match value {
            Value::Bytes(bytes) => Some(String::from_utf8_lossy(&bytes).into_owned()),
            _ => None,
        };
        Ok(rows.into_iter().map(|row| row.unwrap().into_iter().map(text).collect()).collect())
    }

    /// The same for rows of `N` columns, where NULL is empty.
    pub async fn texts<const N: usize>(&mut self, sql: &str) -> Result<Vec<[String; N]>> {
        let fixed = |row: Vec<Option<String>>| {
            let mut cells = row.into_iter();
            std::array::from_fn(|_| cells.next().flatten().unwrap_or_default())
        };
        Ok(self.rows(sql).await?.into_iter().map(fixed).collect())
    }

    /// The first of those rows, or an empty one.
    pub async fn first<const N: usize>(&mut self, sql: &str) -> Result<[String; N]> {
        let first = self.texts(sql).await?.into_iter().next();
        Ok(first.unwrap_or_else(|| std::array::from_fn(|_| String::new())))
    }

    /// Runs a user's text, which may hold several statements, and keeps no row.
    pub async fn run(&mut self, sql: &str) -> Result<Answer<()>> {
        self.ask(async |connection| {
            let mut results = connection.query_iter(sql).await?;
            while results.columns().is_some() {
                while results.next().await?.is_some() {}
            }
            // An error in place of a later result shows only when one more row is asked for.
            results.next().await.map(drop)
        })
        .await
    }

    /// Prepares a statement as the driver would, and gives its columns without running it.
    pub(crate) async fn prepare(&mut self, sql: &str) -> Result<Answer<Arc<[Column]>>> {
        self.ask(async |connection| {
            let mut prepared = connection.prep(sql).await;
            if let Err(error) = &prepared
                && let Some(own) = collation::yield_to_column(connection, error).await?
            {
                prepared = connection.prep(sql).await;
                collation::set(connection, &own).await?;
            }
            let statement = prepared?;
            let columns = statement.columns();
            connection.close(statement).await?;
            Ok(columns)
        })
        .await
    }

    /// Says goodbye, so that the server counts no aborted connection.
    pub async fn close(self) {
        let _ = tokio::time::timeout(self.patience, self.connection.disconnect()).await;
    }

    async fn ask<T>(
        &mut self,
        work: impl AsyncFnOnce(&mut Conn) -> mysql_async::Result<T>,
    ) -> Result<Answer<T>> {
        match tokio::time::timeout(self.patience, work(&mut self.connection)).await {
            Ok(Ok(value)) => Ok(Ok(value)),
            Ok(Err(mysql_async::Error::Server(error)))
                if error.state != BROKEN_LINK && !SESSION_ENDED.contains(&error.code) =>
            {
                Ok(Err(error))
            }
            Ok(Err(mysql_async::Error::Driver(DriverError::MixedParams))) => {
                let message = "the driver takes a colon in the statement for a parameter".into();
                Ok(Err(ServerError { code: 0, message, state: String::new() }))
            }
            Ok(Err(error)) => Err(self.failure(error.into())),
            Err(_) => Err(self.failure(Cause::Silence(self.patience))),
        }
    }

    fn failure(&self, cause: Cause) -> Error {
        Error { context: format!("cannot ask {}", self.address), cause }
    }
}
