//! Looks after the connections that nobody is using.

use std::sync::Weak;
use std::time::Duration;

use super::connections::Connections;

const INTERVAL: Duration = Duration::from_secs(1);

/// An idle connection is not read, so without this one that is too old, or that a server is
/// waiting to write to, would stay open for as long as no caller needs it.
pub(super) async fn close_unusable_while_open(connections: Weak<Connections>) {
    loop {
        tokio::time::sleep(INTERVAL).await;
        match connections.upgrade() {
            Some(connections) if !connections.is_closed() => {
                while connections.close_one_unusable() {}
            }
            _ => return,
        }
    }
}
