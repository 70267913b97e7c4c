//! The connections of a pool: who may have one, and those that nobody has.

use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::{Either, select};
use tokio::sync::{Semaphore, oneshot};

use super::line::{Line, Status};
use crate::command::{let_reactor_run, spawn};
use crate::driver::{Connection, Connector, Health};
use crate::pool_limits::PoolLimits;
use crate::{CancellationToken, Error, ErrorKind, Result};

/// After this long without use, a connection's socket is looked at before it is trusted.
const RECENT: Duration = Duration::from_millis(5);

pub(super) struct Slots {
    pub connector: Box<dyn Connector>,
    pub size: usize,
    max_lifetime: Option<Duration>,
    /// A connection is taken or opened only under a permit, so there are at most `size`.
    permits: Semaphore,
    /// The one used last is at the end. It has the warmest statement cache.
    idle: Mutex<Vec<Slot>>,
    /// Each connection that is still being opened holds a clone.
    opening: Arc<()>,
    closed: CancellationToken,
}

pub(super) struct Slot {
    pub connection: Box<dyn Connection>,
    pub status: Status,
    taken: Instant,
    expiry: Option<Instant>,
}

/// The right to one connection. Dropping it gives both back, and closes one that is not clean.
pub(super) struct Loan {
    slots: Arc<Slots>,
    pub slot: Option<Slot>,
}

impl Slot {
    pub fn line(&mut self) -> Line<'_> {
        Line { connection: &mut *self.connection, status: &mut self.status }
    }

    pub fn is_clean(&self) -> bool {
        self.status == Status::default()
    }

    pub fn is_reusable(&mut self) -> bool {
        let is_young = self.expiry.is_none_or(|expiry| Instant::now() < expiry);
        is_young && self.is_clean() && self.connection.health() == Health::Good
    }
}

impl Slots {
    pub fn new(connector: Box<dyn Connector>, limits: PoolLimits) -> Self {
        Self {
            connector,
            size: limits.max_size,
            max_lifetime: limits.max_lifetime,
            permits: Semaphore::new(limits.max_size),
            idle: Mutex::default(),
            opening: Arc::default(),
            closed: CancellationToken::new(),
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn idle_count(&self) -> usize {
        self.idle().len()
    }

    pub fn lent_count(&self) -> usize {
        self.size - self.permits.available_permits()
    }

    pub fn is_opening(&self) -> bool {
        Arc::strong_count(&self.opening) > 1
    }

    pub fn is_closed(&self) -> bool {
        self.permits.is_closed()
    }

    /// A connection that is free and was in use a moment ago. It never passes a waiting caller.
    pub fn lend_at_once(self: &Arc<Self>) -> Option<Loan> {
        let permit = self.permits.try_acquire().ok()?;
        let now = Instant::now();
        let mut slot = self.idle().pop_if(|slot| now < slot.taken + RECENT)?;
        slot.taken = now;
        if !slot.is_reusable() {
            return None;
        }
        permit.forget();
        Some(Loan { slots: Arc::clone(self), slot: Some(slot) })
    }

    /// Waits its turn, then takes the first idle connection that still works, or opens one.
    pub async fn lend(self: &Arc<Self>) -> Result<Loan> {
        let closed = |_| Error::new(ErrorKind::PoolClosed, "the pool is closed");
        self.permits.acquire().await.map_err(closed)?.forget();
        let mut loan = Loan { slots: Arc::clone(self), slot: None };
        loop {
            // The one before is closed here, which must not happen under the lock.
            let next = self.idle().pop();
            loan.slot = next;
            let Some(slot) = &mut loan.slot else { break };
            let now = Instant::now();
            if now >= slot.taken + RECENT {
                let_reactor_run().await;
            }
            if slot.is_reusable() {
                slot.taken = now;
                return Ok(loan);
            }
        }
        let (caller, opened) = oneshot::channel();
        spawn(Arc::clone(self).open(loan, caller));
        opened.await.unwrap_or_else(|_| {
            let message = "the runtime that was opening the connection has shut down";
            Err(Error::new(ErrorKind::Connection, message))
        })
    }

    /// It goes on if the caller gives up, and leaves its connection for the next. Otherwise callers
    /// with short limits would never get past a host that takes longer to fail.
    async fn open(self: Arc<Self>, mut loan: Loan, mut caller: oneshot::Sender<Result<Loan>>) {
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
            let taken = Instant::now();
            let expiry = self.max_lifetime.and_then(|age| taken.checked_add(age));
            loan.slot = Some(Slot { connection, status: Status::default(), taken, expiry });
            loan
        }));
    }

    /// Closes an idle connection that could not be lent, and says whether there was one.
    pub fn close_one_unusable(&self) -> bool {
        let Ok(_permit) = self.permits.try_acquire() else { return false };
        let unusable = self.idle().extract_if(.., |slot| !slot.is_reusable()).next();
        unusable.is_some()
    }

    /// Refuses those who wait and all who come later, and gives up the idle connections.
    pub fn close(&self) -> Vec<Slot> {
        self.permits.close();
        self.closed.cancel();
        std::mem::take(&mut self.idle())
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let mut idle = self.slots.idle();
        // Asked under the lock, so that `close` misses no connection.
        if !self.slots.permits.is_closed() {
            idle.extend(self.slot.take_if(|slot| slot.is_clean()));
        }
        drop(idle);
        // One that is not kept must be gone before another may be opened in its place.
        self.slot = None;
        self.slots.permits.add_permits(1);
    }
}
