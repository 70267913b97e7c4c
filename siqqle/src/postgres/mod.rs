//! PostgreSQL: connecting, pools and transactions.

pub(crate) mod connect;
#[cfg(any(feature = "default", not(feature = "__build")))]
pub(crate) mod driver;
mod options;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod pool;

pub use options::PoolOptions;
#[cfg(any(feature = "default", not(feature = "__build")))]
pub use pool::{Pool, Postgres, Transaction, connect};
