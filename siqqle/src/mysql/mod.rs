//! MySQL and MariaDB: connecting, pools and transactions.

mod checking;
mod connection;
mod connector;
mod declared;
mod endings;
mod error;
mod migrating;
mod options;
mod prepared;
mod results;
mod statement;
mod values;
mod worker;

pub use options::PoolOptions;
use siqqle_mysql::collation;

use crate::sql::Dialect;
use crate::{Command, Driver, Result};

/// The MySQL driver.
#[derive(Clone, Copy, Debug)]
pub enum MySql {}

/// A pool of MySQL connections.
pub type Pool = crate::Pool<MySql>;

/// One held MySQL session.
pub type Connection = crate::Connection<MySql>;

/// A MySQL transaction.
pub type Transaction = crate::Transaction<MySql>;

impl crate::driver::Sealed for MySql {}

impl Driver for MySql {
    const DIALECT: Dialect = Dialect::MySql;
}

/// Opens a pool with the default limits, from a URL: see [`PoolOptions::parse`].
///
/// ```no_run
/// # async fn example() -> siqqle::Result<()> {
/// let db = siqqle::mysql::connect("mysql://app@localhost/app").await?;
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
