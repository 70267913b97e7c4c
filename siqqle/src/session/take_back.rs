//! Takes back a joined command as soon as it is dropped.
//!
//! If it was sent ahead it may hold locks. They must not wait for the transaction's next command,
//! since the caller may first wait for them on another connection.

use std::sync::Arc;

use super::cleanup::CLEANUP_LIMIT;
use super::transaction_state::{Level, TransactionState};
use crate::request::Deadline;
use crate::runtime::spawn;

pub(super) struct TakeBackOnDrop<'a> {
    /// Set while the command waits for its turn.
    pub state: Option<&'a Arc<TransactionState>>,
    pub level: Level,
}

impl Drop for TakeBackOnDrop<'_> {
    fn drop(&mut self) {
        let Some(state) = self.state.filter(|state| state.has_dropped_command()) else { return };
        let state = Arc::clone(state);
        let level = self.level;
        spawn(async move { state.take_back_dropped(level, &Deadline::after(CLEANUP_LIMIT)).await });
    }
}
