//! A `tokio_postgres` client or transaction that the caller owns and drives.
//!
//! There is nowhere to keep a statement on it, so each call prepares its own.

use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio_postgres::{CancelToken, Client, NoTls, Transaction};

use super::cache::Cache;
use super::control;
use super::run::Runner;
use super::stale::forget_if_stale;
use crate::driver::{Cancel, Connection, Control, Endpoint, Health, Job};
use crate::session::{AnyExecutor, Borrowed, ExecutorKind};
use crate::sql::Dialect;
use crate::{Error, Executor, Result};

impl Executor for Client {
    fn erased(&self) -> AnyExecutor<'_> {
        AnyExecutor { kind: ExecutorKind::Borrowed(self), dialect: Dialect::Postgres }
    }
}

impl Executor for Transaction<'_> {
    fn erased(&self) -> AnyExecutor<'_> {
        self.client().erased()
    }
}

impl Borrowed for Client {
    fn connection(&self) -> Box<dyn Connection + '_> {
        Box::new(BorrowedConnection { client: self, undo: None })
    }

    fn is_in_transaction(&self) -> BoxFuture<'_, Result<bool>> {
        Box::pin(async {
            // The two are equal only in a transaction's first statement.
            let sql = "select pg_catalog.now() <> pg_catalog.statement_timestamp()";
            control::is_true(self, sql).await
        })
    }
}

struct BorrowedConnection<'a> {
    client: &'a Client,
    /// What takes back our half-done work, should we be dropped.
    undo: Option<Control>,
}

/// Deeper than any savepoint of ours, and named apart from the caller's.
const GUARD: usize = usize::MAX;

impl Connection for BorrowedConnection<'_> {
    fn run<'a>(&'a mut self, mut job: Job<'a, '_>) -> BoxFuture<'a, Result<u64>> {
        Box::pin(async move {
            // The caller's transaction does not know of our failures, and could commit half a batch.
            let is_guarded = job.in_transaction && self.undo.is_none();
            if is_guarded {
                self.undo = Some(Control::RollbackTo(GUARD));
                control::send(self.client, Control::Savepoint(GUARD)).await?;
            }
            let mut runner = Runner {
                client: self.client,
                cache: &mut Cache::new(0),
                health: &mut Health::Good,
                is_pooled: false,
                may_use_savepoints: job.in_transaction,
                channel: None,
            };
            let result = runner.run(&mut job).await;
            let affected = forget_if_stale(result, &job, self.client, runner.cache)?;
            if is_guarded {
                job.sink.take_failure()?;
                self.undo = None;
                control::send(self.client, Control::Release(GUARD)).await?;
            }
            Ok(affected)
        })
    }

    fn control(&mut self, control: Control) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            self.undo = Some(Control::Rollback);
            control::send(self.client, control).await?;
            self.undo.take_if(|_| !matches!(control, Control::Begin(_)));
            Ok(())
        })
    }

    fn settle(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(control::settle(self.client))
    }

    fn confirm_commit(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(control::confirm_commit(self.client))
    }

    fn canceller(&self) -> Arc<dyn Cancel> {
        Arc::new(self.client.cancel_token())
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

impl Drop for BorrowedConnection<'_> {
    fn drop(&mut self) {
        // The first poll queues the statement ahead of whatever the caller sends next.
        if let Some(undo) = self.undo {
            control::send(self.client, undo).now_or_never();
        }
    }
}

impl Cancel for CancelToken {
    fn cancel(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            self.cancel_query(NoTls).await.map_err(Error::postgres)?;
            // The driver does not wait for the server to take the request.
            tokio::time::sleep(std::time::Duration::from_millis(50)).await;
            Ok(())
        })
    }
}
