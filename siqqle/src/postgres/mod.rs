//! PostgreSQL: connecting, pools and transactions.

pub(crate) mod connect;
mod options;

pub use options::PoolOptions;
