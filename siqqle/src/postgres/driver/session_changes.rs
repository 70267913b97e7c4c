//! Undoes what a statement did to the session of a pooled connection.

use siqqle_postgres::connect::Events;

use super::control;
use super::own::OwnConnection;
use crate::{Error, ErrorKind, Result};

impl OwnConnection {
    /// Deals with what a statement did to its session, which only the server can tell.
    pub async fn restore(
        &mut self,
        result: Result<u64>,
        events: Events,
        is_in_transaction: bool,
        was_in_transaction: bool,
    ) -> Result<u64> {
        if events.unreplicated_commit {
            return Err(control::unreplicated());
        } else if was_in_transaction && !is_in_transaction {
            let message = "the statement ended its transaction, so what ran before it may or may not be stored; use `commit()` or `rollback()`";
            return Err(Error::new(ErrorKind::OutcomeUnknown, message));
        }
        // Unless all of this gets done, the session is not fit for another caller.
        let health = self.health;
        self.retire();
        let affected = result?;
        if is_in_transaction && !was_in_transaction {
            self.execute("ROLLBACK").await?;
            self.health = health;
            return Err(Error::controls_transaction());
        }
        // Nobody can receive here, and an idle listener keeps the server's queue from emptying.
        match if self.listens(events) { self.execute("UNLISTEN *").await } else { Ok(()) } {
            Ok(()) => self.health = health,
            Err(error) if is_in_transaction => return Err(error),
            Err(_) => {}
        }
        // Notifications that were on their way meanwhile mean nothing.
        self.poller.channel().map(|channel| channel.take_events());
        Ok(affected)
    }

    /// Behind a pooler, a notification is for whoever had the server before.
    pub fn listens(&self, events: Events) -> bool {
        events.listened || (events.notified && !self.is_pooled())
    }
}
