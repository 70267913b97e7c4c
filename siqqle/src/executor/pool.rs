use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::Transaction;
use crate::driver::Connector;
use crate::session::PoolCore;
use crate::{Command, Driver, Result, TransactionOptions};

/// A pool of connections. Clones share it, and are cheap.
///
/// Get one from a driver's `connect`, such as [`postgres::connect`](crate::postgres::connect).
pub struct Pool<D> {
    pub(crate) core: Arc<PoolCore>,
    driver: PhantomData<D>,
}

impl<D: Driver> Pool<D> {
    /// Opens one connection at once, so that a wrong address fails here and not in a query.
    pub(crate) fn open(connector: Result<impl Connector + 'static>) -> Command<'static, Self> {
        Command::task(|deadline| async move {
            let core = PoolCore::open(Box::new(connector?), &deadline).await?;
            Ok(Self { core: Arc::new(core), driver: PhantomData })
        })
    }

    /// Starts a transaction. It rolls back if it is dropped before its `commit`.
    pub fn begin(&self) -> Command<'_, Transaction<D>> {
        self.begin_with(TransactionOptions::new())
    }

    /// Starts a transaction with an isolation level, or read-only.
    pub fn begin_with(&self, options: TransactionOptions) -> Command<'_, Transaction<D>> {
        Command::task(move |deadline| async move {
            self.core.begin(options, &deadline).await.map(Transaction::new)
        })
    }

    /// Refuses new work, waits for the work under way, and closes every connection.
    ///
    /// The wait is bounded by the pool's acquire timeout.
    pub fn close(&self) -> Command<'_, ()> {
        Command::task(move |deadline| async move { deadline.limit(self.core.close()).await })
    }
}

impl<D> Clone for Pool<D> {
    fn clone(&self) -> Self {
        Self { core: Arc::clone(&self.core), driver: PhantomData }
    }
}

impl<D: Driver> fmt::Debug for Pool<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool")
            .field("dialect", &D::DIALECT)
            .field("open", &self.core.open_count())
            .field("idle", &self.core.idle_count())
            .finish_non_exhaustive()
    }
}
