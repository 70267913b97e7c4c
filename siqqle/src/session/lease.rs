//! A connection on loan from the pool, and its clean-up when it comes back unfinished.

use std::sync::Arc;
use std::time::Duration;

use deadpool::managed::{Manager, Metrics, Object, RecycleError, RecycleResult};

use super::line::{Line, Status};
use crate::command::{Watch, let_reactor_run, spawn};
use crate::driver::{Connection, Connector, Control, Health};
use crate::{Error, Result};

/// After this long without use, a connection's socket is looked at before it is trusted.
const RECENT: Duration = Duration::from_millis(5);
const ROLLBACK_LIMIT: Duration = Duration::from_secs(5);

pub(super) struct Slots {
    pub connector: Box<dyn Connector>,
    /// Cloned into each slot, so that closing can tell when the last is gone.
    pub alive: Arc<()>,
}

pub(super) struct Slot {
    pub connection: Box<dyn Connection>,
    status: Status,
    _alive: Arc<()>,
}

impl Slot {
    fn line(&mut self) -> Line<'_> {
        Line { connection: &mut *self.connection, status: &mut self.status }
    }

    fn is_clean(&self) -> bool {
        self.status == Status::default()
    }

    fn is_reusable(&mut self) -> bool {
        self.is_clean() && self.connection.health() == Health::Good
    }
}

impl Manager for Slots {
    type Type = Slot;
    type Error = Error;

    async fn create(&self) -> Result<Slot> {
        let connection = self.connector.connect().await?;
        Ok(Slot { connection, status: Status::default(), _alive: Arc::clone(&self.alive) })
    }

    async fn recycle(&self, slot: &mut Slot, metrics: &Metrics) -> RecycleResult<Error> {
        if metrics.last_used() > RECENT {
            let_reactor_run().await;
        }
        if slot.is_reusable() {
            return Ok(());
        }
        Err(RecycleError::message("the connection is lost or in an unknown state"))
    }
}

pub(super) struct Lease(Option<Object<Slots>>);

impl Lease {
    pub fn new(object: Object<Slots>) -> Self {
        Self(Some(object))
    }

    pub fn is_reusable(&mut self) -> bool {
        self.0.as_mut().is_some_and(|slot| slot.is_reusable())
    }

    pub fn line(&mut self) -> Line<'_> {
        self.0.as_mut().expect("only `drop` takes the connection").line()
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(object) = self.0.take().filter(|slot| !slot.is_clean()) {
            spawn(Unclean(Some(object)).clean());
        }
    }
}

/// Closes the connection when dropped, unless it has become clean. The server then rolls back.
struct Unclean(Option<Object<Slots>>);

impl Unclean {
    async fn clean(mut self) {
        let Some(mut line) = self.0.as_mut().map(|slot| slot.line()) else { return };
        // A failure leaves the status as it is.
        let _ = if line.status.in_transaction {
            line.roll_back(Control::Rollback, &Watch::after(ROLLBACK_LIMIT)).await
        } else {
            line.stop_abandoned().await
        };
    }
}

impl Drop for Unclean {
    fn drop(&mut self) {
        if let Some(object) = self.0.take().filter(|slot| !slot.is_clean()) {
            drop(Object::take(object));
        }
    }
}
