//! Looks after the connections that nobody is using.

use std::sync::Weak;
use std::time::Duration;

use super::slots::Slots;

const INTERVAL: Duration = Duration::from_secs(1);

/// An idle connection is not read, so without this one that is too old, or that a server is
/// waiting to write to, would stay open for as long as no caller needs it.
pub(super) async fn close_unusable_while_open(slots: Weak<Slots>) {
    loop {
        tokio::time::sleep(INTERVAL).await;
        match slots.upgrade() {
            Some(slots) if !slots.is_closed() => while slots.close_one_unusable() {},
            _ => return,
        }
    }
}
