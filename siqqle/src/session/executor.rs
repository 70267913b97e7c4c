use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;

use futures_util::future::BoxFuture;

use super::helpers::helpers;
use super::line::{Line, Status};
use super::pool::PoolCore;
use super::transaction_state::{Level, Shared};
use super::{Pool, Transaction, span};
use crate::command::{Request, Sink, Watch};
use crate::driver::Connection;
use crate::lexer::Syntax;
use crate::postgres::Postgres;
use crate::sql::Dialect;
use crate::{Driver, Result};

/// Something that statements run on: a [`Pool`], a [`Transaction`], or a `tokio_postgres` client
/// or transaction of your own.
///
/// Take `&impl Executor` to write a function that works on any of them.
///
/// ```no_run
/// async fn user_count(db: &impl siqqle::Executor) -> siqqle::Result<i64> {
///     db.execute_scalar("select count(*) from users").await
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "statements for `{D}` cannot run on `{Self}`",
    note = "pass a reference to a siqqle pool or transaction, or to a `tokio_postgres` client or transaction",
    note = "if this is a `Command`, an `.await?` is missing after `connect` or `begin`",
    note = "for a pool inside a wrapper, such as axum's `State`, dereference it: `&*state`",
    note = "for a client inside another pool's guard, dereference the guard: `&**guard`"
)]
pub trait Executor<D: Driver = Postgres>: Sync {
    #[doc(hidden)]
    fn target(&self) -> Target<'_>;

    helpers!();
}

/// An executor with its type forgotten.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub(crate) place: Place<'a>,
    pub(crate) dialect: Dialect,
}

#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    Pool(&'a PoolCore),
    Transaction(&'a Shared, Level),
    Borrowed(&'a dyn Borrowed),
}

/// A connection that the caller owns.
pub(crate) trait Borrowed: Sync {
    fn connection(&self) -> Box<dyn Connection + '_>;

    fn is_in_transaction(&self) -> BoxFuture<'_, Result<bool>>;
}

impl Target<'_> {
    pub(crate) fn syntax(self) -> Syntax {
        self.dialect.syntax()
    }

    pub(crate) async fn run(
        self,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        watch: &Watch,
        streaming: bool,
    ) -> Result<u64> {
        let span = span::open(request);
        let mut running = pin!(async {
            let affected = match self.place {
                Place::Pool(pool) => pool.run(request, sink, watch).await?,
                Place::Transaction(shared, level) => {
                    Box::pin(shared.run(level, request, sink, watch, streaming)).await?
                }
                Place::Borrowed(client) => {
                    Box::pin(run_borrowed(client, request, sink, watch)).await?
                }
            };
            sink.take_failure().map(|()| affected)
        });
        let result = poll_fn(|task| {
            let _inside = (!span.is_disabled()).then(|| span.enter());
            running.as_mut().poll(task)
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
    watch: &Watch,
) -> Result<u64> {
    let in_transaction = !request.is_single() && watch.limit(client.is_in_transaction()).await?;
    let mut connection = client.connection();
    let mut line = Line {
        connection: &mut *connection,
        status: &mut Status { in_transaction, ..Status::default() },
    };
    let result = line.run(request, sink, watch).await;
    // A cancel must be waited out here, since the caller's next statement is not ours to guard.
    let _ = line.stop_abandoned().await;
    result
}

impl<D: Driver> Executor<D> for Pool<D> {
    fn target(&self) -> Target<'_> {
        Target { place: Place::Pool(&self.core), dialect: D::DIALECT }
    }
}

impl<D: Driver> Executor<D> for Transaction<D> {
    fn target(&self) -> Target<'_> {
        Target { place: Place::Transaction(&self.shared, self.level), dialect: D::DIALECT }
    }
}

macro_rules! through_pointer {
    ($($pointer:ty $(: $bound:ident)?),*) => {$(
        impl<D: Driver, E: Executor<D> $(+ $bound)?> Executor<D> for $pointer {
            fn target(&self) -> Target<'_> {
                E::target(self)
            }
        }
    )*};
}
through_pointer!(&E, &mut E, Box<E>, Arc<E>: Send);
