//! SQLite: opening a database, pools and transactions.
//!
//! Each connection has a thread of its own, so no async thread ever waits for the disk.

mod checking;
mod connection;
mod connector;
mod declared;
mod error;
mod last_id;
mod migrating;
mod options;
mod results;
mod side_connection;
mod values;
mod worker;

use connector::SqliteConnector;
pub use options::PoolOptions;

use crate::sql::Dialect;
use crate::{Command, Driver, Result};

/// The SQLite driver.
///
/// A query that is declared for SQLite takes an `Executor<Sqlite>`, which no other engine's pool is:
///
/// ```compile_fail,E0277
/// fn users(db: &impl siqqle::Executor<siqqle::sqlite::Sqlite>) {}
///
/// fn list(db: &siqqle::postgres::Pool) {
///     users(db)
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Sqlite {}

/// A pool of SQLite connections.
pub type Pool = crate::Pool<Sqlite>;

/// One held SQLite session.
pub type Connection = crate::Connection<Sqlite>;

/// A SQLite transaction.
pub type Transaction = crate::Transaction<Sqlite>;

impl crate::driver::Sealed for Sqlite {}

impl Driver for Sqlite {
    const DIALECT: Dialect = Dialect::Sqlite;
}

/// Opens a pool with the default limits: see [`PoolOptions::parse`] for what it takes.
///
/// ```
/// let db = siqqle::sqlite::connect(":memory:").wait()?;
/// assert_eq!(db.execute_scalar::<i32>("select 1 + 1").wait()?, 2);
/// # Ok::<(), siqqle::Error>(())
/// ```
pub fn connect(connection_string: &str) -> Command<'static, Pool> {
    Pool::open(PoolOptions::parse(connection_string).map(SqliteConnector::new))
}

impl PoolOptions {
    /// Opens a pool with these options.
    pub fn connect(self) -> Command<'static, Pool> {
        Pool::open(Ok(SqliteConnector::new(self)))
    }

    /// Makes a pool with these options that connects when it is first used, so that a program can
    /// start before its database. It needs no runtime.
    ///
    /// # Errors
    ///
    /// When the options contradict each other.
    pub fn connect_lazy(self) -> Result<Pool> {
        Pool::lazy(SqliteConnector::new(self))
    }
}
