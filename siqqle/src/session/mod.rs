//! The workings of pools and transactions, alike for all drivers.

mod acquired;
mod any_executor;
mod cleanup;
mod connections;
mod held;
mod hooks;
mod idle;
mod pool;
mod span;
mod stats;
mod supervised;
mod take_back;
mod transaction_guard;
mod transaction_state;

pub use any_executor::AnyExecutor;
pub(crate) use any_executor::{Borrowed, ExecutorKind};
pub(crate) use held::HeldSession;
pub(crate) use hooks::Hooks;
pub(crate) use pool::PoolCore;
pub use stats::PoolStats;
pub(crate) use transaction_state::{Level, TransactionState};
