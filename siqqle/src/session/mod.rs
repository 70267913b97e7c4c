//! The workings of pools and transactions, alike for all drivers.

mod any_executor;
mod cleanup;
mod connections;
mod idle;
mod pool;
mod span;
mod supervised;
mod transaction_state;

pub use any_executor::AnyExecutor;
pub(crate) use any_executor::{Borrowed, ExecutorKind};
pub(crate) use cleanup::CleanupGuard;
pub(crate) use pool::PoolCore;
pub(crate) use transaction_state::{Level, TransactionState};
