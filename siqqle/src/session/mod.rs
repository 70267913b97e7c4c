//! Where commands run: pools, transactions and the caller's own client.

mod executor;
mod helpers;
mod idle;
mod lease;
mod line;
mod options;
mod pool;
mod retry;
mod slots;
mod span;
mod transaction;
mod transaction_state;

pub(crate) use executor::{Borrowed, Place};
pub use executor::{Executor, Target};
pub use options::{Isolation, TransactionOptions};
pub use pool::Pool;
pub use transaction::Transaction;
