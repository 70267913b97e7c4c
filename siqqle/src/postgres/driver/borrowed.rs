//! A `tokio_postgres` client or transaction that the caller owns and drives.
//!
//! There is nowhere to keep a statement on it, so each call prepares its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio_postgres::{CancelToken, Client, NoTls, SimpleQueryMessage, Transaction};

use super::cache::Cache;
use super::control;
use super::run::Session;
use super::stale::forget_if_stale;
use crate::driver::{Cancel, Connection, Control, Endpoint, Health, Job};
use crate::session::{Borrowed, Place, Target};
use crate::sql::Dialect;
use crate::{Error, Executor, Result};

impl Executor for Client {
    fn target(&self) -> Target<'_> {
        Target { place: Place::Borrowed(self), dialect: Dialect::Postgres }
    }
}

impl Executor for Transaction<'_> {
    fn target(&self) -> Target<'_> {
        self.client().target()
    }
}

impl Borrowed for Client {
    fn connection(&self) -> Box<dyn Connection + '_> {
        Box::new(Guest { client: self, undo: None, was_cancelled: Arc::default() })
    }

    fn is_in_transaction(&self) -> BoxFuture<'_, Result<bool>> {
        Box::pin(async {
            // The two are equal only in a transaction's first statement.
            let sql = "select pg_catalog.now() <> pg_catalog.statement_timestamp()";
            is_true(self, sql).await
        })
    }
}

async fn is_true(client: &Client, sql: &str) -> Result<bool> {
    let messages = client.simple_query(sql).await.map_err(Error::postgres)?;
    Ok(messages
        .iter()
        .any(|message| matches!(message, SimpleQueryMessage::Row(row) if row.get(0) == Some("t"))))
}

struct Guest<'a> {
    client: &'a Client,
    /// What takes back our half-done work, should we be dropped.
    undo: Option<Control>,
    was_cancelled: Arc<AtomicBool>,
}

struct GuestCanceller {
    token: CancelToken,
    was_cancelled: Arc<AtomicBool>,
}

impl Guest<'_> {
    /// Our cancel may have cut the wait for a standby short. The server's warning went to the
    /// client's owner, so all that we can learn is whether it waits for one at all.
    async fn confirm_commit(&self) -> Result<()> {
        let waits_for_standby = "
            select pg_catalog.now() = pg_catalog.statement_timestamp()
               and pg_catalog.current_setting('synchronous_standby_names') <> ''
               and pg_catalog.current_setting('synchronous_commit') not in ('off', 'local')";
        let was_cancelled = self.was_cancelled.load(Ordering::Relaxed);
        if was_cancelled && is_true(self.client, waits_for_standby).await.unwrap_or(true) {
            return Err(control::unreplicated());
        }
        Ok(())
    }
}

/// Deeper than any savepoint of ours, and named apart from the caller's.
const GUARD: usize = usize::MAX;

impl Connection for Guest<'_> {
    fn run<'a>(&'a mut self, mut job: Job<'a, '_>) -> BoxFuture<'a, Result<u64>> {
        Box::pin(async move {
            // The caller's transaction does not know of our failures, and could commit half a batch.
            let is_guarded = job.in_transaction && self.undo.is_none();
            if is_guarded {
                self.undo = Some(Control::RollbackTo(GUARD));
                control::send(self.client, Control::Savepoint(GUARD)).await?;
            }
            let mut session = Session {
                client: self.client,
                cache: &mut Cache::new(0),
                health: &mut Health::Good,
                // The driver's names are the same in every process. Should there be a pooler, the
                // next transaction could find another program's statement under ours.
                is_pooled: !job.in_transaction,
                may_use_savepoints: job.in_transaction,
                channel: None,
            };
            let result = session.run(&mut job).await;
            let affected = forget_if_stale(result, &job, self.client, session.cache)?;
            if is_guarded {
                job.sink.take_failure()?;
                self.undo = None;
                control::send(self.client, Control::Release(GUARD)).await?;
            } else if !job.in_transaction {
                self.confirm_commit().await?;
            }
            Ok(affected)
        })
    }

    fn control(&mut self, control: Control) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            self.undo = Some(Control::Rollback);
            control::send(self.client, control).await?;
            self.undo.take_if(|_| !matches!(control, Control::Begin(_)));
            if let Control::Commit = control { self.confirm_commit().await } else { Ok(()) }
        })
    }

    fn settle(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(control::settle(self.client))
    }

    fn canceller(&self) -> Arc<dyn Cancel> {
        let was_cancelled = Arc::clone(&self.was_cancelled);
        Arc::new(GuestCanceller { token: self.client.cancel_token(), was_cancelled })
    }

    fn health(&mut self) -> Health {
        if self.client.is_closed() { Health::Lost } else { Health::Good }
    }

    fn endpoint(&self) -> Endpoint<'_> {
        Endpoint { system: "postgresql", ..Endpoint::default() }
    }

    fn close(self: Box<Self>) -> BoxFuture<'static, ()> {
        Box::pin(async {})
    }
}

impl Drop for Guest<'_> {
    fn drop(&mut self) {
        // The first poll queues the statement ahead of whatever the caller sends next.
        if let Some(undo) = self.undo {
            control::send(self.client, undo).now_or_never();
        }
    }
}

impl Cancel for GuestCanceller {
    fn cancel(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            self.was_cancelled.store(true, Ordering::Relaxed);
            self.token.cancel_query(NoTls).await.map_err(Error::postgres)?;
            // The driver does not wait for the server to take the request.
            tokio::time::sleep(std::time::Duration::from_millis(50)).await;
            Ok(())
        })
    }
}
