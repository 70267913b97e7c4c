//! The connections of a pool: who may have one, and those that nobody has.

use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::{Either, select};
use siqqle_core::pool_limits::PoolLimits;
use tokio::sync::{Semaphore, SemaphorePermit, oneshot};

use super::stats::{PoolStats, Waits};
use super::supervised::{Status, Supervised};
use crate::driver::{Connection, Connector, Health};
use crate::runtime::{let_reactor_run, random_part, spawn};
use crate::{CancellationToken, Error, ErrorKind, Result};

/// After this long without use, a connection's socket is looked at before it is trusted.
const RECENT: Duration = Duration::from_millis(5);

pub(super) struct Connections {
    pub connector: Box<dyn Connector>,
    pub limits: PoolLimits,
    /// A connection is taken or opened only under a permit, so there are at most `max_size`.
    permits: Semaphore,
    /// The one used last is at the end. It has the warmest statement cache.
    idle: Mutex<Vec<PooledConnection>>,
    /// Each connection that is still being opened holds a clone.
    opening: Arc<()>,
    /// Each connection that is open holds a clone.
    open: Arc<()>,
    waits: Waits,
    pub closed: CancellationToken,
}

pub(super) struct PooledConnection {
    pub connection: Box<dyn Connection>,
    pub status: Status,
    taken: Instant,
    /// When it was last given back. It is kept up only if there is an idle timeout.
    returned: Instant,
    expiry: Option<Instant>,
    _open: Arc<()>,
}

/// The right to one connection. Dropping it gives both back, and closes one that is not clean.
pub(super) struct Checkout {
    connections: Arc<Connections>,
    pub pooled: Option<PooledConnection>,
}

impl PooledConnection {
    pub fn supervised(&mut self) -> Supervised<'_> {
        Supervised { connection: &mut *self.connection, status: &mut self.status }
    }

    pub fn is_clean(&self) -> bool {
        self.status == Status::default()
    }

    pub fn is_reusable(&mut self) -> bool {
        let is_young = self.expiry.is_none_or(|expiry| Instant::now() < expiry);
        is_young && self.is_clean() && self.connection.health() == Health::Good
    }
}

impl Connections {
    pub fn new(connector: Box<dyn Connector>, limits: PoolLimits) -> Self {
        Self {
            connector,
            limits,
            permits: Semaphore::new(limits.max_size),
            idle: Mutex::default(),
            opening: Arc::default(),
            open: Arc::default(),
            waits: Waits::default(),
            closed: CancellationToken::new(),
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<PooledConnection>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn open_count(&self) -> usize {
        Arc::strong_count(&self.open) - 1
    }

    pub fn stats(&self) -> PoolStats {
        let waits = *self.waits.counters();
        let idle = self.idle();
        PoolStats { open: self.open_count(), idle: idle.len(), ..waits }
    }

    pub fn lent_count(&self) -> usize {
        self.limits.max_size - self.permits.available_permits()
    }

    pub fn is_opening(&self) -> bool {
        Arc::strong_count(&self.opening) > 1
    }

    pub fn is_closed(&self) -> bool {
        self.permits.is_closed()
    }

    /// A connection that is free and was in use a moment ago. It never passes a waiting caller.
    pub fn lend_at_once(self: &Arc<Self>) -> Option<Checkout> {
        let permit = self.permits.try_acquire().ok()?;
        let now = Instant::now();
        let mut pooled = self.idle().pop_if(|pooled| now < pooled.taken + RECENT)?;
        pooled.taken = now;
        if !pooled.is_reusable() {
            return None;
        }
        permit.forget();
        Some(Checkout { connections: Arc::clone(self), pooled: Some(pooled) })
    }

    /// Waits its turn, then takes the first idle connection that still works, or opens one.
    pub async fn lend(self: &Arc<Self>) -> Result<Checkout> {
        let (wait, mut checkout) = match self.permits.try_acquire() {
            Ok(permit) => (None, self.checkout(permit)),
            Err(_) => (Some(self.waits.begin()), self.take_turn().await?),
        };
        loop {
            // The one before is closed here, which must not happen under the lock.
            let next = self.idle().pop();
            checkout.pooled = next;
            let Some(pooled) = &mut checkout.pooled else { break };
            let now = Instant::now();
            if now >= pooled.taken + RECENT {
                let_reactor_run().await;
            }
            if pooled.is_reusable() {
                pooled.taken = now;
                return Ok(checkout);
            }
        }
        let _wait = wait.unwrap_or_else(|| self.waits.begin());
        self.fill(checkout).await
    }

    /// Opens a connection and leaves it idle, while nobody else has the pool.
    pub async fn open_first(self: &Arc<Self>) -> Result<()> {
        self.fill(self.take_turn().await?).await.map(drop)
    }

    async fn take_turn(self: &Arc<Self>) -> Result<Checkout> {
        let closed = |_| Error::new(ErrorKind::PoolClosed, "the pool is closed");
        Ok(self.checkout(self.permits.acquire().await.map_err(closed)?))
    }

    fn checkout(self: &Arc<Self>, permit: SemaphorePermit<'_>) -> Checkout {
        permit.forget();
        Checkout { connections: Arc::clone(self), pooled: None }
    }

    /// Opens a connection for a checkout that has none.
    async fn fill(self: &Arc<Self>, checkout: Checkout) -> Result<Checkout> {
        let (caller, opened) = oneshot::channel();
        spawn(Arc::clone(self).open(checkout, caller));
        opened.await.unwrap_or_else(|_| {
            let message = "the runtime that was opening the connection has shut down";
            Err(Error::new(ErrorKind::Connection, message))
        })
    }

    /// It goes on if the caller gives up, and leaves its connection for the next. Otherwise callers
    /// with short limits would never get past a host that takes longer to fail.
    async fn open(
        self: Arc<Self>,
        mut checkout: Checkout,
        mut caller: oneshot::Sender<Result<Checkout>>,
    ) {
        let opening = Arc::clone(&self.opening);
        let unwanted = async {
            caller.closed().await;
            self.closed.cancelled().await;
        };
        let connection = match select(self.connector.connect(), pin!(unwanted)).await {
            Either::Left((connection, _)) => Some(connection),
            Either::Right(_) => None,
        };
        drop(opening);
        let Some(connection) = connection else { return };
        let _ = caller.send(connection.map(|connection| {
            checkout.pooled = Some(self.adopt(connection));
            checkout
        }));
    }

    fn adopt(&self, connection: Box<dyn Connection>) -> PooledConnection {
        let now = Instant::now();
        let lifetime = self.limits.max_lifetime.map(|age| age - random_part(age / 10));
        PooledConnection {
            connection,
            status: Status::default(),
            taken: now,
            returned: now,
            expiry: lifetime.and_then(|age| now.checked_add(age)),
            _open: Arc::clone(&self.open),
        }
    }

    /// Opens a connection if there are fewer than `min_size`, and says whether it did.
    pub async fn open_one_missing(self: &Arc<Self>) -> Result<bool> {
        let Some(checkout) = self.reserve_missing() else { return Ok(false) };
        // Dropping the wait is what lets a closed pool give the attempt up.
        self.closed
            .run_until_cancelled(self.fill(checkout))
            .await
            .transpose()
            .map(|it| it.is_some())
    }

    /// Whoever has a permit counts as a connection, since they may be about to open one.
    fn reserve_missing(self: &Arc<Self>) -> Option<Checkout> {
        let idle = self.idle();
        let permit = self.permits.try_acquire().ok()?;
        (idle.len() + self.lent_count() <= self.limits.min_size).then(|| self.checkout(permit))
    }

    /// Closes an idle connection that could not be lent or is not needed, and says whether there
    /// was one.
    pub fn close_one_unwanted(&self) -> bool {
        let Ok(_permit) = self.permits.try_acquire() else { return false };
        let has_spare = self.open_count() > self.limits.min_size;
        let idle_limit = self.limits.idle_timeout.filter(|_| has_spare);
        let is_unwanted = |pooled: &mut PooledConnection| {
            !pooled.is_reusable() || idle_limit.is_some_and(|it| pooled.returned.elapsed() >= it)
        };
        let unwanted = self.idle().extract_if(.., is_unwanted).next();
        unwanted.is_some()
    }

    /// Refuses those who wait and all who come later, and gives up the idle connections.
    pub fn close(&self) -> Vec<PooledConnection> {
        self.permits.close();
        self.closed.cancel();
        self.take_idle()
    }

    pub fn take_idle(&self) -> Vec<PooledConnection> {
        std::mem::take(&mut self.idle())
    }
}

impl Checkout {
    /// Closes the connection and opens another, without giving up the place in the pool.
    pub async fn renew(mut self) -> Result<Self> {
        self.pooled = None;
        let connections = Arc::clone(&self.connections);
        let limit = connections.limits.acquire_timeout;
        tokio::time::timeout(limit, connections.fill(self)).await.unwrap_or_else(|_| {
            let message = format!("the connection was lost, and no other was opened in {limit:?}");
            Err(Error::new(ErrorKind::PoolTimeout, message))
        })
    }
}

impl Drop for Checkout {
    fn drop(&mut self) {
        if self.connections.limits.idle_timeout.is_some()
            && let Some(pooled) = &mut self.pooled
        {
            pooled.returned = Instant::now();
        }
        let mut idle = self.connections.idle();
        // Asked under the lock, so that `close` misses no connection.
        if !self.connections.permits.is_closed() {
            idle.extend(self.pooled.take_if(|pooled| pooled.is_clean()));
        }
        drop(idle);
        // One that is not kept must be gone before another may be opened in its place.
        self.pooled = None;
        self.connections.permits.add_permits(1);
    }
}
