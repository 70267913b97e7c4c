//! Tells a file that is running outside a transaction from one that was cut short.
//!
//! SQLite's own lock ends with each transaction. So the process locks a file beside the database,
//! which the system frees however the process ends.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rusqlite::Connection;
use siqqle_sqlite::beside;

/// How many files are running on a database in memory, which only one pool can reach.
pub(in crate::sqlite) type RunningInMemory = Arc<AtomicUsize>;

pub(super) enum Running {
    File(PathBuf),
    Memory(RunningInMemory),
}

/// A file counts as running until this is dropped.
pub(super) enum RunningGuard {
    File { path: PathBuf, _locked: File },
    Memory(RunningInMemory),
}

impl Running {
    /// SQLite has followed any links in its path, so that all processes agree on it.
    pub fn of(connection: &Connection, in_memory: Option<RunningInMemory>) -> Self {
        let file = || Self::File(connection.path().unwrap_or_default().into());
        in_memory.map_or_else(file, Self::Memory)
    }

    pub fn database(&self) -> Option<&Path> {
        match self {
            Self::File(database) => Some(database),
            Self::Memory(_) => None,
        }
    }

    /// Call it under the write lock, before the unfinished entry is committed.
    pub fn start(&self, version: i64) -> io::Result<RunningGuard> {
        match self {
            Self::File(database) => {
                let path = lock_path(database, version);
                let file = File::create(&path)?;
                file.lock()?;
                Ok(RunningGuard::File { path, _locked: file })
            }
            Self::Memory(count) => {
                count.fetch_add(1, Ordering::SeqCst);
                Ok(RunningGuard::Memory(Arc::clone(count)))
            }
        }
    }

    pub fn has(&self, version: i64) -> bool {
        match self {
            Self::File(database) => File::open(lock_path(database, version))
                .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock))),
            Self::Memory(count) => count.load(Ordering::SeqCst) > 0,
        }
    }
}

fn lock_path(database: &Path, version: i64) -> PathBuf {
    beside(database, &format!("-migration-{version}"))
}

impl Drop for RunningGuard {
    fn drop(&mut self) {
        match self {
            // One that stays is harmless, since it is not locked.
            Self::File { path, .. } => _ = fs::remove_file(path),
            Self::Memory(count) => _ = count.fetch_sub(1, Ordering::SeqCst),
        }
    }
}
