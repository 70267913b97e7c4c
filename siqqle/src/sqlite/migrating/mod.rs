//! Applies migrations to SQLite.
//!
//! The lock is the database's write lock. Each file gets a new connection, so that none meets the
//! pragmas of the one before.
//!
//! | Module | Job |
//! | --- | --- |
//! | `history` | what the history table holds |
//! | `running` | tells a file that is running outside a transaction from one that was cut short |
//! | `script` | how a file can run |
//! | `apply` | runs it |
//! | `references` | finds rows that a file has left without their parent |

mod apply;
mod history;
mod references;
mod running;
mod script;

use std::time::Duration;

use apply::Attempt;
use futures_util::future::BoxFuture;
use running::Running;
pub(super) use running::RunningInMemory;
use rusqlite::Connection;
use script::Script;
use siqqle_core::schema::Migration;

use super::connector::{SqliteConnector, wait_for_lock};
use super::error::classify;
use super::side_connection::SideConnection;
use crate::driver::{History, Migrator, Progress};
use crate::{ErrorKind, Result};

/// How long one try for the lock waits: enough for a gap between the program's own writes.
const TRY_FOR: Duration = Duration::from_millis(100);

pub(super) struct SqliteMigrator {
    connector: SqliteConnector,
    all: &'static [Migration],
    side: Option<SideConnection>,
}

impl SqliteMigrator {
    pub fn new(connector: SqliteConnector, all: &'static [Migration]) -> Self {
        Self { connector, all, side: None }
    }

    async fn side(&mut self) -> Result<&SideConnection> {
        let side = match self.side.take() {
            Some(side) => side,
            None => SideConnection::open(&self.connector).await?,
        };
        Ok(self.side.insert(side))
    }

    async fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Connection, &Running) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let in_memory = self.connector.running_in_memory();
        let side = self.side().await?;
        side.run(move |connection| {
            let running = Running::of(connection, in_memory);
            work(connection, &running)
        })
        .await
    }

    async fn apply(&mut self, migration: Migration) -> Result<Progress> {
        let signals = self.side().await?.signals();
        let applied = self.run(move |connection, running| {
            let script = Script::new(migration)?;
            Attempt { connection, running, signals: &signals, script: &script }.run()
        });
        applied.await.map(|()| Progress::Applied)
    }
}

/// With nothing to apply it takes no lock, so a database that is only read or is busy passes.
fn lock(connection: &Connection, running: &Running, all: &[Migration]) -> Result<Option<History>> {
    let Some(history) = history::read_at_rest(connection, running)? else { return Ok(None) };
    if all.iter().all(|it| history.entries.iter().any(|entry| entry.version == it.version)) {
        return Ok(Some(history));
    }
    connection.execute_batch("begin immediate").map_err(history::explain)?;
    history::read_at_rest(connection, running)
}

impl Migrator for SqliteMigrator {
    fn read(&mut self) -> BoxFuture<'_, Result<History>> {
        Box::pin(self.run(|connection, running| {
            match history::read_at_rest(connection, running)? {
                Some(history) => Ok(history),
                None => {
                    let mut history = history::read(connection, running)?;
                    history.entries.retain(|entry| entry.is_finished);
                    Ok(history)
                }
            }
        }))
    }

    fn try_lock(&mut self) -> BoxFuture<'_, Result<Option<History>>> {
        Box::pin(async {
            let all = self.all;
            let busy_timeout = self.connector.busy_timeout();
            let signals = self.side().await?.signals();
            let locked = self.run(move |connection, running| {
                let wait = |limit| Some(wait_for_lock(signals.clone(), limit));
                connection.busy_handler(wait(TRY_FOR)).map_err(classify)?;
                let locked = lock(connection, running, all);
                connection.busy_handler(wait(busy_timeout)).map_err(classify)?;
                locked
            });
            match locked.await {
                Ok(Some(history)) => return Ok(Some(history)),
                Err(error) if error.kind() != ErrorKind::Timeout => return Err(error),
                _ => self.close().await,
            }
            Ok(None)
        })
    }

    fn record<'a>(&'a mut self, files: &'a [&Migration]) -> BoxFuture<'a, Result<()>> {
        let files: Vec<Migration> = files.iter().copied().copied().collect();
        Box::pin(self.run(move |connection, _| {
            let recorded = history::create(connection).and_then(|()| {
                files.iter().try_for_each(|it| history::insert(connection, it, true, None))
            });
            recorded.and_then(|()| connection.execute_batch("commit")).map_err(history::explain)
        }))
    }

    fn apply_first<'a>(&'a mut self, pending: &'a [&Migration]) -> BoxFuture<'a, Result<Progress>> {
        Box::pin(async {
            let progress = match pending.first() {
                Some(first) => self.apply(**first).await,
                None => Ok(Progress::StartAgain),
            };
            self.close().await;
            progress
        })
    }

    fn close(&mut self) -> BoxFuture<'_, ()> {
        Box::pin(async {
            if let Some(side) = self.side.take() {
                side.close().await;
            }
        })
    }
}
