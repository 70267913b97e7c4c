//! Cleans a connection up in the background if its user leaves work unfinished on it.

use std::time::Duration;

use super::connections::{Checkout, PooledConnection};
use super::supervised::Supervised;
use crate::driver::Control;
use crate::request::Deadline;
use crate::runtime::spawn;

const ROLLBACK_LIMIT: Duration = Duration::from_secs(5);

pub(crate) struct CleanupGuard(Option<Checkout>);

impl CleanupGuard {
    pub(super) fn new(checkout: Checkout) -> Self {
        Self(Some(checkout))
    }

    fn pooled(&mut self) -> &mut PooledConnection {
        let pooled = self.0.as_mut().and_then(|checkout| checkout.pooled.as_mut());
        pooled.expect("a checkout is given with its connection, and only `drop` takes it")
    }

    pub fn is_reusable(&mut self) -> bool {
        self.pooled().is_reusable()
    }

    pub(super) fn supervised(&mut self) -> Supervised<'_> {
        self.pooled().supervised()
    }
}

impl Drop for CleanupGuard {
    fn drop(&mut self) {
        if !self.pooled().is_clean()
            && let Some(checkout) = self.0.take()
        {
            spawn(clean(checkout));
        }
    }
}

/// If this fails or is dropped, the connection is closed. The server then rolls back.
async fn clean(mut checkout: Checkout) {
    let Some(mut supervised) = checkout.pooled.as_mut().map(PooledConnection::supervised) else {
        return;
    };
    let _ = if supervised.status.in_transaction {
        supervised.roll_back(Control::Rollback, &Deadline::after(ROLLBACK_LIMIT)).await
    } else {
        supervised.stop_abandoned().await
    };
}
