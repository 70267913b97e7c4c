use std::fmt;
use std::marker::PhantomData;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::select;

use super::idle::close_unusable_while_open;
use super::lease::Lease;
use super::slots::{Loan, Slots};
use super::{Transaction, TransactionOptions};
use crate::command::{Request, Sink, Watch, spawn};
use crate::driver::Connector;
use crate::pool_limits::PoolLimits;
use crate::{Command, Driver, Error, ErrorKind, Result};

/// A pool of connections. Clones share it, and are cheap.
///
/// Get one from a driver's `connect`, such as [`postgres::connect`](crate::postgres::connect).
pub struct Pool<D> {
    pub(crate) core: Arc<PoolCore>,
    driver: PhantomData<D>,
}

pub(crate) struct PoolCore {
    slots: Arc<Slots>,
    acquire_timeout: Duration,
}

impl<D: Driver> Pool<D> {
    /// Opens one connection at once, so that a wrong address fails here and not in a query.
    pub(crate) fn open(
        setup: Result<(impl Connector + 'static, PoolLimits)>,
    ) -> Command<'static, Self> {
        Command::task(|watch| async move {
            let (connector, limits) = setup?;
            let core = PoolCore::new(Box::new(connector), limits)?;
            drop(watch.limit(core.slots.lend()).await.map_err(|error| core.blame_host(error))?);
            spawn(close_unusable_while_open(Arc::downgrade(&core.slots)));
            Ok(Self { core: Arc::new(core), driver: PhantomData })
        })
    }

    /// Starts a transaction. It rolls back if it is dropped before its `commit`.
    pub fn begin(&self) -> Command<'_, Transaction<D>> {
        self.begin_with(TransactionOptions::new())
    }

    /// Starts a transaction with an isolation level, or read-only.
    pub fn begin_with(&self, options: TransactionOptions) -> Command<'_, Transaction<D>> {
        Command::task(move |watch| async move {
            self.core.begin(options, &watch).await.map(Transaction::new)
        })
    }

    /// Refuses new work, waits for the work under way, and closes every connection.
    ///
    /// The wait is bounded by the pool's acquire timeout.
    pub fn close(&self) -> Command<'_, ()> {
        Command::task(move |watch| async move { watch.limit(self.core.close()).await })
    }
}

impl PoolCore {
    fn new(connector: Box<dyn Connector>, limits: PoolLimits) -> Result<Self> {
        if !(1..=usize::from(u16::MAX)).contains(&limits.max_size) {
            let message = format!("a pool's `max_size` must be from 1 to {}", u16::MAX);
            return Err(Error::new(ErrorKind::Config, message));
        }
        let slots = Arc::new(Slots::new(connector, limits));
        Ok(Self { slots, acquire_timeout: limits.acquire_timeout })
    }

    async fn acquire(&self, watch: &Watch) -> Result<Lease> {
        watch.check()?;
        Ok(Lease::new(match self.slots.lend_at_once() {
            Some(loan) => loan,
            None => Box::pin(self.wait_for_loan(watch)).await?,
        }))
    }

    async fn wait_for_loan(&self, watch: &Watch) -> Result<Loan> {
        let giving_up = watch.limit(async {
            tokio::time::sleep(self.acquire_timeout).await;
            Err(self.exhausted())
        });
        let (mut lending, mut giving_up) = (pin!(self.slots.lend()), pin!(giving_up));
        let loan = select(&mut lending, &mut giving_up).await.factor_first().0;
        loan.map_err(|error| self.blame_host(error))
    }

    /// Says so if a limit passed while a connection was being opened.
    #[cold]
    fn blame_host(&self, error: Error) -> Error {
        let kind = error.kind();
        if !matches!(kind, ErrorKind::Timeout | ErrorKind::PoolTimeout) || !self.slots.is_opening()
        {
            return error;
        }
        let host = self.slots.connector.attempted_host();
        let host = host.as_deref().unwrap_or("the server");
        let cause = format!(
            "a connection to {host} is still being opened; check that it answers, or lower `connect_timeout`"
        );
        if kind == ErrorKind::Timeout {
            return Error::new(kind, format!("{error}: {cause}"));
        }
        Error::new(kind, format!("no connection in {:?}: {cause}", self.acquire_timeout))
    }

    pub(super) async fn run(
        &self,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        watch: &Watch,
    ) -> Result<u64> {
        let mut lease = self.acquire(watch).await?;
        let mut is_second_try = false;
        loop {
            match lease.line().run(request, sink, watch).await {
                Err(error)
                    if error.is_worth_second_try() && !is_second_try && !sink.has_delivered() =>
                {
                    is_second_try = true;
                    // Stay if possible: only this connection has dropped its stale statement.
                    if !lease.is_reusable() {
                        drop(lease);
                        lease = self.acquire(watch).await?;
                    }
                }
                result => return result,
            }
        }
    }

    pub(super) async fn begin(&self, options: TransactionOptions, watch: &Watch) -> Result<Lease> {
        // Every idle connection may have been lost along with the first.
        let mut tries_left = self.slots.idle_count() + self.slots.lent_count() + 1;
        loop {
            let mut lease = self.acquire(watch).await?;
            tries_left -= 1;
            match lease.line().begin(options, watch).await {
                Err(error) if error.is_worth_second_try() && tries_left > 0 => {}
                result => return result.map(|()| lease),
            }
        }
    }

    pub fn connector(&self) -> &dyn Connector {
        &*self.slots.connector
    }

    async fn close(&self) -> Result<()> {
        let idle = self.slots.close();
        let closing = async {
            for slot in idle {
                slot.connection.close().await;
            }
            while self.slots.lent_count() > 0 {
                tokio::time::sleep(Duration::from_millis(5)).await;
            }
        };
        tokio::time::timeout(self.acquire_timeout, closing).await.map_err(|_| {
            let message =
                "the pool is closed, but a transaction or a stream still holds a connection";
            Error::new(ErrorKind::Timeout, message)
        })
    }

    #[cold]
    fn exhausted(&self) -> Error {
        let (size, limit) = (self.slots.size, self.acquire_timeout);
        let message = format!(
            "none of the pool's {size} connections became free in {limit:?}; end transactions and streams sooner, or raise `max_size`"
        );
        Error::new(ErrorKind::PoolTimeout, message)
    }
}

impl Drop for PoolCore {
    /// A transaction may outlive its pool, and must not keep the idle connections open.
    fn drop(&mut self) {
        self.slots.close();
    }
}

impl<D> Clone for Pool<D> {
    fn clone(&self) -> Self {
        Self { core: Arc::clone(&self.core), driver: PhantomData }
    }
}

impl<D: Driver> fmt::Debug for Pool<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let idle = self.core.slots.idle_count();
        f.debug_struct("Pool")
            .field("dialect", &D::DIALECT)
            .field("open", &(idle + self.core.slots.lent_count()))
            .field("idle", &idle)
            .finish_non_exhaustive()
    }
}
