use std::fmt;
use std::marker::PhantomData;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use deadpool::managed::{self, PoolError, QueueMode};
use futures_util::future::{Either, select};

use super::lease::{Lease, Slots};
use super::{Transaction, TransactionOptions};
use crate::command::{Request, Sink, Watch};
use crate::driver::Connector;
use crate::pool_limits::PoolLimits;
use crate::{Command, Driver, Error, ErrorKind, Result};

/// A pool of connections. Clones share it, and are cheap.
///
/// Get one from a driver's `connect`, such as [`postgres::connect`](crate::postgres::connect).
pub struct Pool<D> {
    pub(crate) core: PoolCore,
    driver: PhantomData<D>,
}

#[derive(Clone)]
pub(crate) struct PoolCore {
    slots: managed::Pool<Slots>,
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
            drop(watch.limit(async { core.slots.get().await.map_err(from_pool_error) }).await?);
            Ok(Self { core, driver: PhantomData })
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
        let config_error = |message: String| Error::new(ErrorKind::Config, message);
        if !(1..=usize::from(u16::MAX)).contains(&limits.max_size) {
            return Err(config_error(format!(
                "a pool's `max_size` must be from 1 to {}",
                u16::MAX
            )));
        }
        // The connection used last has the warmest statement cache.
        let slots = managed::Pool::builder(Slots { connector, alive: Arc::default() })
            .max_size(limits.max_size)
            .queue_mode(QueueMode::Lifo)
            .build()
            .map_err(|error| config_error(error.to_string()))?;
        Ok(Self { slots, acquire_timeout: limits.acquire_timeout })
    }

    async fn acquire(&self, watch: &Watch) -> Result<Lease> {
        watch.check()?;
        // Mostly a connection is free. Then this is never polled, and sets no timer.
        let giving_up = async {
            let waiting = async {
                tokio::time::sleep(self.acquire_timeout).await;
                Err(self.exhausted())
            };
            Box::pin(watch.limit(waiting)).await
        };
        match select(pin!(self.slots.get()), pin!(giving_up)).await {
            Either::Left((slot, _)) => slot.map(Lease::new).map_err(from_pool_error),
            Either::Right((failure, _)) => failure,
        }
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
                        lease = Box::pin(self.acquire(watch)).await?;
                    }
                }
                result => return result,
            }
        }
    }

    pub(super) async fn begin(&self, options: TransactionOptions, watch: &Watch) -> Result<Lease> {
        // Every idle connection may have been lost along with the first.
        let mut tries_left = self.slots.status().size + 1;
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
        &*self.slots.manager().connector
    }

    async fn close(&self) -> Result<()> {
        let idle = self.slots.retain(|_, _| false).removed;
        self.slots.close();
        let closing = async {
            for slot in idle {
                slot.connection.close().await;
            }
            while Arc::strong_count(&self.slots.manager().alive) > 1 {
                self.slots.retain(|_, _| false);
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
        let (size, limit) = (self.slots.status().max_size, self.acquire_timeout);
        let message = format!(
            "none of the pool's {size} connections became free in {limit:?}; end transactions and streams sooner, or raise `max_size`"
        );
        Error::new(ErrorKind::PoolTimeout, message)
    }
}

fn from_pool_error(error: PoolError<Error>) -> Error {
    match error {
        PoolError::Backend(error) => error,
        PoolError::Closed => Error::new(ErrorKind::PoolClosed, "the pool is closed"),
        other => Error::new(ErrorKind::Connection, other.to_string()),
    }
}

impl<D> Clone for Pool<D> {
    fn clone(&self) -> Self {
        Self { core: self.core.clone(), driver: PhantomData }
    }
}

impl<D: Driver> fmt::Debug for Pool<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let status = self.core.slots.status();
        f.debug_struct("Pool")
            .field("dialect", &D::DIALECT)
            .field("open", &status.size)
            .field("idle", &status.available)
            .finish_non_exhaustive()
    }
}
