//! SQL Server and Azure SQL: connecting, pools and transactions.
//!
//! It is tested against an emulator, not yet against SQL Server.

mod address;
mod connection;
mod connection_string;
mod connector;
mod error;
mod options;
mod parameters;
mod results;
mod session;
mod settings;
mod statement;
mod transaction;
mod values;

pub use options::PoolOptions;

use crate::sql::Dialect;
use crate::{Command, Driver, Result};

/// The SQL Server driver.
#[derive(Clone, Copy, Debug)]
pub enum MsSql {}

/// A pool of SQL Server connections.
pub type Pool = crate::Pool<MsSql>;

/// One held SQL Server session.
pub type Connection = crate::Connection<MsSql>;

/// A SQL Server transaction.
pub type Transaction = crate::Transaction<MsSql>;

impl crate::driver::Sealed for MsSql {}

impl Driver for MsSql {
    const DIALECT: Dialect = Dialect::SqlServer;
}

/// Opens a pool with the default limits, from a connection string: see [`PoolOptions::parse`].
///
/// ```no_run
/// # async fn example() -> siqqle::Result<()> {
/// let db = siqqle::mssql::connect("Server=db,1433;Database=app;User ID=app;Password=secret").await?;
/// # Ok(()) }
/// ```
pub fn connect(connection_string: &str) -> Command<'static, Pool> {
    Pool::open(PoolOptions::parse(connection_string))
}

impl PoolOptions {
    /// Opens a pool with these options.
    pub fn connect(self) -> Command<'static, Pool> {
        Pool::open(Ok(self))
    }

    /// Makes a pool with these options that connects when it is first used, so that a program can
    /// start before its database. It needs no runtime.
    ///
    /// # Errors
    ///
    /// When the options contradict each other.
    pub fn connect_lazy(self) -> Result<Pool> {
        Pool::lazy(self)
    }
}
