//! One suite of behaviour for all drivers, and what is peculiar to MySQL and SQLite.

mod cancellation;
mod composition;
mod held;
mod helpers;
mod large_results;
mod locks;
#[cfg(feature = "mysql")]
mod mysql;
#[cfg(feature = "mysql")]
mod mysql_collations;
#[cfg(feature = "mysql")]
mod mysql_connecting;
#[cfg(feature = "mysql")]
mod mysql_writes;
mod parameters;
mod pool_options;
mod result_sets;
mod runtimes;
#[cfg(feature = "sqlite")]
mod sqlite;
#[cfg(feature = "sqlite")]
mod sqlite_blocking;
mod transactions;
mod values;

use std::time::{Duration, Instant};

use siqqle::{ErrorKind, Result};

/// The kind of the error, which there must be.
#[track_caller]
fn kind<T>(result: Result<T>) -> ErrorKind {
    result.map(drop).unwrap_err().kind()
}

/// Waits, letting other tasks run, until the condition holds.
async fn eventually(mut condition: impl AsyncFnMut() -> bool) {
    let began = Instant::now();
    while !condition().await {
        assert!(began.elapsed() < Duration::from_secs(60), "the condition never held");
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}
