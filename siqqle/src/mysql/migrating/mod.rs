//! Applies migrations to MySQL.
//!
//! Each file gets a new connection, which also holds the lock. So the lock lasts for as long as the
//! server works on the file, even if this process is killed.
//!
//! | Module | Job |
//! | --- | --- |
//! | `session` | a connection outside the pool, and its lock |
//! | `history` | the history table |
//! | `script` | what a file's statements do to a transaction |
//! | `apply` | runs a file |

mod apply;
mod history;
mod script;
mod session;

use futures_util::future::BoxFuture;
use script::Script;
use session::Session;
use siqqle_core::schema::Migration;

use super::PoolOptions;
use crate::Result;
use crate::driver::{History, Migrator, Progress};

pub(super) struct MySqlMigrator {
    options: PoolOptions,
    session: Option<Session>,
    has_checked_files: bool,
}

impl MySqlMigrator {
    pub fn new(options: PoolOptions) -> Self {
        Self { options, session: None, has_checked_files: false }
    }

    async fn session(&mut self) -> Result<&mut Session> {
        let session = match self.session.take() {
            Some(session) => session,
            None => Session::open(&self.options).await?,
        };
        Ok(self.session.insert(session))
    }

    async fn apply(&mut self, pending: &[&Migration]) -> Result<Progress> {
        let mut scripts = pending.iter().map(|migration| Script::new(migration));
        let Some(script) = scripts.next().transpose()? else { return Ok(Progress::StartAgain) };
        if !std::mem::replace(&mut self.has_checked_files, true) {
            scripts.try_for_each(|later| later.map(drop))?;
        }
        apply::run(self.session().await?, &script).await.map(|()| Progress::Applied)
    }
}

impl Migrator for MySqlMigrator {
    fn read(&mut self) -> BoxFuture<'_, Result<History>> {
        Box::pin(async {
            let session = self.session().await?;
            let is_at_rest = session.try_lock().await?;
            let mut history = history::read(session).await?;
            history.entries.retain(|entry| entry.is_finished || is_at_rest);
            Ok(history)
        })
    }

    fn try_lock(&mut self) -> BoxFuture<'_, Result<Option<History>>> {
        Box::pin(async {
            let session = self.session().await?;
            if session.try_lock().await? {
                history::read(session).await.map(Some)
            } else {
                Ok(None)
            }
        })
    }

    fn record<'a>(&'a mut self, files: &'a [&Migration]) -> BoxFuture<'a, Result<()>> {
        Box::pin(async {
            let session = self.session().await?;
            history::create(session).await?;
            let insert = history::insert(&session.table, files, true);
            session.run(&insert).await?;
            self.close().await;
            Ok(())
        })
    }

    fn apply_first<'a>(&'a mut self, pending: &'a [&Migration]) -> BoxFuture<'a, Result<Progress>> {
        Box::pin(async {
            let progress = self.apply(pending).await;
            self.close().await;
            progress
        })
    }

    fn close(&mut self) -> BoxFuture<'_, ()> {
        Box::pin(async {
            if let Some(session) = self.session.take() {
                session.close().await;
            }
        })
    }
}
