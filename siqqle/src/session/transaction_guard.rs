//! The connection of a transaction.

use super::cleanup::CleanupGuard;
use super::held::Turn;
use super::supervised::Supervised;
use crate::request::Deadline;
use crate::{Result, TransactionOptions};

/// Dropping it rolls back what is still open.
pub(super) enum Guard {
    Pooled(CleanupGuard, TransactionOptions),
    Held(Turn),
}

impl Guard {
    pub fn supervised(&mut self) -> Result<Supervised<'_>> {
        match self {
            Self::Pooled(guard, _) => Ok(guard.supervised()),
            Self::Held(turn) => turn.supervised(),
        }
    }

    /// Opens the transaction on a new connection, after this one was lost with its BEGIN. A held
    /// session has none to take its place, and always waits for BEGIN.
    pub async fn reopen(self, deadline: &Deadline) -> Result<Self> {
        let Self::Pooled(lost, options) = self else { return Ok(self) };
        let mut guard = CleanupGuard::new(deadline.limit(lost.into_checkout().renew()).await?);
        guard.supervised().begin(options, deadline).await?;
        Ok(Self::Pooled(guard, options))
    }
}
