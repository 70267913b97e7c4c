//! Sends a request to whichever kind of executor it is for.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use siqqle_core::blocking;
use siqqle_core::lexer::Syntax;

use super::held::HeldSession;
use super::pool::PoolCore;
use super::span;
use super::supervised::{Status, Supervised};
use super::transaction_guard::Guard;
use super::transaction_state::{Level, TransactionState};
use crate::dialect::Dialect;
use crate::driver::Connection;
use crate::request::{Deadline, Request, Sink};
use crate::{Error, ErrorKind, Result, TransactionOptions};

/// An executor with its type forgotten.
#[derive(Clone, Copy)]
pub struct AnyExecutor<'a> {
    pub(crate) kind: ExecutorKind<'a>,
    pub(crate) dialect: Dialect,
}

#[derive(Clone, Copy)]
pub(crate) enum ExecutorKind<'a> {
    Pool(&'a PoolCore),
    Held(&'a HeldSession),
    Transaction(&'a Arc<TransactionState>, Level),
    Borrowed(&'a dyn Borrowed),
}

/// A connection that the caller owns.
pub(crate) trait Borrowed: Sync {
    fn connection(&self) -> Box<dyn Connection + '_>;

    fn is_in_transaction(&self) -> BoxFuture<'_, Result<bool>>;
}

impl AnyExecutor<'_> {
    pub(crate) fn syntax(self) -> Syntax {
        self.dialect.syntax()
    }

    /// Starts a transaction, or inside one a savepoint, which has no options.
    pub(crate) async fn begin(
        self,
        options: TransactionOptions,
        deadline: &Deadline,
    ) -> Result<(Arc<TransactionState>, Level)> {
        let guard = match self.kind {
            ExecutorKind::Pool(pool) => {
                Guard::Pooled(pool.begin(options, deadline).await?, options)
            }
            ExecutorKind::Held(session) => Guard::Held(session.begin(options, deadline).await?),
            ExecutorKind::Transaction(state, level) => {
                return Ok((Arc::clone(state), state.savepoint(level, deadline).await?));
            }
            ExecutorKind::Borrowed(_) => {
                let message = "`begin` cannot start a transaction on a `tokio_postgres` client or transaction, which siqqle only borrows; call its own `transaction()`, or pass a siqqle pool";
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
        };
        Ok((Arc::new(TransactionState::new(guard)), Level::default()))
    }

    pub(crate) async fn run(
        self,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        deadline: &Deadline,
        streaming: bool,
    ) -> Result<u64> {
        let span = span::open(request);
        let mut running = pin!(async {
            let affected = match self.kind {
                ExecutorKind::Pool(pool) => pool.run(request, sink, deadline).await?,
                ExecutorKind::Held(session) => {
                    Box::pin(session.run(request, sink, deadline, streaming)).await?
                }
                ExecutorKind::Transaction(state, level) => {
                    Box::pin(state.run(level, request, sink, deadline, streaming)).await?
                }
                ExecutorKind::Borrowed(client) => {
                    Box::pin(run_borrowed(client, request, sink, deadline)).await?
                }
            };
            sink.take_failure().map(|()| affected)
        });
        let result = poll_fn(|task| {
            let _inside = (!span.is_disabled()).then(|| span.enter());
            blocking::polled_by(task.waker(), || running.as_mut().poll(task))
        })
        .await;
        span::record_outcome(&span, &result);
        result.map_err(|error| request.explain(error, self.syntax()))
    }
}

async fn run_borrowed(
    client: &dyn Borrowed,
    request: &Request<'_>,
    sink: &mut Sink<'_>,
    deadline: &Deadline,
) -> Result<u64> {
    let in_transaction = !request.is_single() && deadline.limit(client.is_in_transaction()).await?;
    let mut connection = client.connection();
    let mut supervised = Supervised {
        connection: &mut *connection,
        status: &mut Status { in_transaction, ..Status::default() },
    };
    let result = supervised.run(request, sink, deadline).await;
    // A cancel must be waited out here, since the caller's next statement is not ours to guard.
    let _ = supervised.stop_abandoned().await;
    result
}
