//! An executor as a trait object.

use std::sync::Arc;

use super::Executor;
use crate::driver::{Driver, Postgres};
use crate::session::AnyExecutor;

/// Any [`Executor`] as a trait object, for a field or a trait of your own that cannot be generic.
///
/// `dyn DynExecutor` is an executor again, and so is a reference, a `Box` or an `Arc` of it.
///
/// ```no_run
/// use std::sync::Arc;
/// use siqqle::{DynExecutor, Executor};
///
/// struct Users { db: Arc<dyn DynExecutor> }
///
/// async fn count(db: &dyn DynExecutor) -> siqqle::Result<i64> {
///     db.execute_scalar("select count(*) from users").await
/// }
///
/// # async fn example(pool: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// let users = Users { db: Arc::new(pool) };
/// let tx = users.db.begin().await?;
/// count(&tx).await?;
/// # Ok(()) }
/// ```
///
/// `dyn Executor` does not compile, because the helpers of that trait are generic.
#[diagnostic::on_unimplemented(
    message = "statements for `{D}` cannot run on `{Self}`",
    note = "pass a pool, a connection or a transaction of that engine"
)]
pub trait DynExecutor<D: Driver = Postgres>: Send + Sync {
    #[doc(hidden)]
    fn erased_object(&self) -> AnyExecutor<'_>;
}

impl<D: Driver, E: Executor<D> + Send> DynExecutor<D> for E {
    fn erased_object(&self) -> AnyExecutor<'_> {
        self.erased()
    }
}

impl<D: Driver> Executor<D> for dyn DynExecutor<D> + '_ {
    fn erased(&self) -> AnyExecutor<'_> {
        self.erased_object()
    }
}

macro_rules! through_pointer {
    ($($pointer:ty),*) => {$(
        impl<D: Driver> Executor<D> for $pointer {
            fn erased(&self) -> AnyExecutor<'_> {
                (**self).erased_object()
            }
        }
    )*};
}
through_pointer!(
    &(dyn DynExecutor<D> + '_),
    &mut (dyn DynExecutor<D> + '_),
    Box<dyn DynExecutor<D> + '_>,
    Arc<dyn DynExecutor<D> + '_>
);
