//! A connection on loan from the pool, and its clean-up when it comes back unfinished.

use std::time::Duration;

use super::line::Line;
use super::slots::{Loan, Slot};
use crate::command::{Watch, spawn};
use crate::driver::Control;

const ROLLBACK_LIMIT: Duration = Duration::from_secs(5);

pub(super) struct Lease(Option<Loan>);

impl Lease {
    pub fn new(loan: Loan) -> Self {
        Self(Some(loan))
    }

    fn slot(&mut self) -> &mut Slot {
        let slot = self.0.as_mut().and_then(|loan| loan.slot.as_mut());
        slot.expect("a loan is given with its connection, and only `drop` takes it")
    }

    pub fn is_reusable(&mut self) -> bool {
        self.slot().is_reusable()
    }

    pub fn line(&mut self) -> Line<'_> {
        self.slot().line()
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if !self.slot().is_clean()
            && let Some(loan) = self.0.take()
        {
            spawn(clean(loan));
        }
    }
}

/// If this fails or is dropped, the connection is closed. The server then rolls back.
async fn clean(mut loan: Loan) {
    let Some(mut line) = loan.slot.as_mut().map(Slot::line) else { return };
    let _ = if line.status.in_transaction {
        line.roll_back(Control::Rollback, &Watch::after(ROLLBACK_LIMIT)).await
    } else {
        line.stop_abandoned().await
    };
}
