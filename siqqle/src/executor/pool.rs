use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::{Connection, Executor, Transaction};
use crate::driver::Connector;
use crate::session::PoolCore;
use crate::{Command, Driver, PoolStats, Result, TransactionOptions};

/// A pool of connections. Clones share it, and are cheap.
///
/// Get one from a driver's `connect`, such as [`postgres::connect`](crate::postgres::connect), or
/// from its [`PoolOptions`](crate::postgres::PoolOptions). Open one for the whole program and pass
/// clones around: it needs no `Arc` and no `Mutex`, and works from any runtime or none.
///
/// ```no_run
/// # async fn example(url: &str) -> siqqle::Result<()> {
/// let db = siqqle::postgres::PoolOptions::parse(url)?.max_size(20).min_size(2).connect().await?;
/// let users: i64 = db.execute_scalar("select count(*) from users").await?;
/// # Ok(()) }
/// ```
///
/// It is the same type on every driver. In a signature, write the driver's alias, such as
/// [`postgres::Pool`](crate::postgres::Pool), or `&impl` [`Executor`] to take a transaction too.
///
/// # Which connection does a call get?
///
/// Any that is free, for as long as the call runs. So two calls may be in different sessions, and
/// whatever one leaves in its session meets a later caller.
///
/// | For | Use |
/// | --- | --- |
/// | statements that stand or fall together | [`begin`](Self::begin) or [`transaction`](Self::transaction) |
/// | an advisory lock, a temporary table or a `set` | [`acquire`](Self::acquire) |
/// | a setting on every connection | [`after_connect`](crate::postgres::PoolOptions::after_connect) |
/// | rows that outlive the handler | [`owned_stream`](Self::owned_stream) |
///
/// # What if all are in use?
///
/// Calls wait in the order in which they came, for up to the acquire timeout, and then fail with
/// [`PoolTimeout`](crate::ErrorKind::PoolTimeout). A transaction, a stream and a [`Connection`] each
/// keep a connection until they end. So a task that has one and also calls the pool needs two, and
/// enough such tasks wait for each other. [`stats`](Self::stats) shows the waiting.
///
/// # How large should it be?
///
/// The `max_size` of all your processes together must stay below the server's limit. Start from the
/// default of 10, and raise it if calls wait while the server has time to spare.
///
/// # What if the server restarts?
///
/// Calls under way fail with [`Connection`](crate::ErrorKind::Connection), as do new ones until the
/// server is back. Then the same pool carries on. No write that may have run is ever repeated.
///
/// # What if a future is dropped?
///
/// Its statement is stopped and its transaction rolled back, in the background. Only then is its
/// connection lent again. [`Command`](Command#what-if-it-is-dropped) says what becomes of a write.
///
/// # Can the program start before its database?
///
/// `connect` opens one connection at once, so that a wrong address fails there.
/// [`connect_lazy`](crate::postgres::PoolOptions::connect_lazy) opens none, and is not async:
///
/// ```
/// let db = siqqle::postgres::PoolOptions::parse("postgres://localhost/app")?.connect_lazy()?;
/// assert_eq!(db.stats().open, 0);
/// # Ok::<(), siqqle::Error>(())
/// ```
///
/// # Does it work behind PgBouncer?
///
/// Yes. In [transaction mode](crate::manual::production#transaction-poolers), add `pgbouncer=true` to
/// the URL. What needs a session is then an error: `acquire`, `listen` and `after_connect`.
///
/// # Must it be closed?
///
/// No: its connections close with its last clone. [`close`](Self::close) also waits for the work under
/// way, and says goodbye to the server.
///
/// [The pool](crate::manual::pool) lists every setting with its default.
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

    pub(crate) fn lazy(connector: impl Connector + 'static) -> Result<Self> {
        Ok(Self { core: Arc::new(PoolCore::lazy(Box::new(connector))?), driver: PhantomData })
    }

    /// Starts a transaction. It rolls back if it is dropped before its `commit`.
    ///
    /// On PostgreSQL it [seldom waits](crate::manual::production#when-a-transaction-begins) for the
    /// server's answer, so a failure to begin may be the error of the first statement.
    pub fn begin(&self) -> Command<'_, Transaction<D>> {
        self.begin_with(TransactionOptions::new())
    }

    /// Starts a transaction with an isolation level, or read-only.
    pub fn begin_with(&self, options: TransactionOptions) -> Command<'_, Transaction<D>> {
        Transaction::begin_on(self.erased(), options)
    }

    /// Holds one session, for advisory locks, temporary tables and `set`.
    ///
    /// It counts towards `max_size`. Its connection is closed afterwards, so each use costs the pool a
    /// new one. Behind a transaction pooler it is an [`Unsupported`](crate::ErrorKind::Unsupported)
    /// error.
    pub fn acquire(&self) -> Command<'_, Connection<D>> {
        Command::task(move |deadline| async move {
            self.core.hold(&deadline).await.map(Connection::new)
        })
    }

    /// The counters for metrics. It does not ask the server.
    pub fn stats(&self) -> PoolStats {
        self.core.stats()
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
        let stats = self.stats();
        f.debug_struct("Pool")
            .field("dialect", &D::DIALECT)
            .field("open", &stats.open)
            .field("idle", &stats.idle)
            .finish_non_exhaustive()
    }
}
