//! What a program runs its statements on: pools, connections, transactions, and the trait that
//! covers them.

mod connection;
mod dialect;
mod helpers;
mod hook_setters;
mod object;
mod owned_stream;
mod pool;
mod retry;
mod transaction;

use std::sync::Arc;

pub use connection::Connection;
use helpers::helpers;
pub(crate) use hook_setters::{after_connect_setter, password_setter};
pub use object::DynExecutor;
pub use pool::Pool;
pub use transaction::Transaction;

use crate::driver::{Driver, Postgres};
use crate::session::{AnyExecutor, ExecutorKind};
use crate::{Command, TransactionOptions};

/// Something that statements run on: a [`Pool`], a [`Connection`], a [`Transaction`], or a
/// `tokio_postgres` client or transaction of your own.
///
/// Take `&impl Executor` to write a function that works on any of them.
///
/// ```no_run
/// async fn user_count(db: &impl siqqle::Executor) -> siqqle::Result<i64> {
///     db.execute_scalar("select count(*) from users").await
/// }
/// ```
///
/// For a trait object, see [`DynExecutor`].
#[diagnostic::on_unimplemented(
    message = "statements for `{D}` cannot run on `{Self}`",
    note = "a declared query runs only on the engine that `build.rs` chose, and this call needs `{D}`; a pool of another engine does not fit",
    note = "pass a reference to a siqqle pool or transaction, or to a `tokio_postgres` client or transaction",
    note = "if this is a `Command`, an `.await?` is missing after `connect` or `begin`",
    note = "for a pool inside a wrapper, such as axum's `State`, dereference it: `&*state`",
    note = "for a client inside another pool's guard, dereference the guard: `&**guard`"
)]
pub trait Executor<D: Driver = Postgres>: Sync {
    #[doc(hidden)]
    fn erased(&self) -> AnyExecutor<'_>;

    /// Starts a transaction on a pool or a connection, and a savepoint inside a transaction.
    ///
    /// ```no_run
    /// async fn close_account(db: &impl siqqle::Executor) -> siqqle::Result<()> {
    ///     let tx = db.begin().await?;
    ///     tx.execute("delete from phones where user_id = 1").await?;
    ///     tx.execute("delete from users where id = 1").await?;
    ///     tx.commit().await
    /// }
    /// ```
    ///
    /// On a `tokio_postgres` client or transaction it is an
    /// [`Unsupported`](crate::ErrorKind::Unsupported) error.
    fn begin(&self) -> Command<'_, Transaction<D>> {
        Transaction::begin_on(self.erased(), TransactionOptions::new())
    }

    helpers!();
}

impl<D: Driver> Executor<D> for Pool<D> {
    fn erased(&self) -> AnyExecutor<'_> {
        AnyExecutor { kind: ExecutorKind::Pool(&self.core), dialect: D::DIALECT }
    }
}

impl<D: Driver> Executor<D> for Connection<D> {
    fn erased(&self) -> AnyExecutor<'_> {
        AnyExecutor { kind: ExecutorKind::Held(&self.session), dialect: D::DIALECT }
    }
}

impl<D: Driver> Executor<D> for Transaction<D> {
    fn erased(&self) -> AnyExecutor<'_> {
        AnyExecutor {
            kind: ExecutorKind::Transaction(&self.state, self.level),
            dialect: D::DIALECT,
        }
    }
}

macro_rules! through_pointer {
    ($($pointer:ty $(: $bound:ident)?),*) => {$(
        impl<D: Driver, E: Executor<D> $(+ $bound)?> Executor<D> for $pointer {
            fn erased(&self) -> AnyExecutor<'_> {
                E::erased(self)
            }
        }
    )*};
}
through_pointer!(&E, &mut E, Box<E>, Arc<E>: Send);
