//! Lifts the default `tcp_user_timeout` while a large request is under way.
//!
//! Linux counts against that limit also the time in which a living peer has no room for more. A
//! server that waits for a lock reads nothing, so a large request would end its connection.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

/// This much fits in any peer's receive buffer.
const SMALL: usize = 32 * 1024;

/// How many bytes the server has been sent since it last had everything answered. The channel
/// counts them, and the socket, which may be under TLS, reads the count.
#[derive(Clone, Default)]
pub struct Unanswered(Arc<AtomicUsize>);

impl Unanswered {
    pub fn add(&self, bytes: usize) {
        self.0.store(self.0.load(Ordering::Relaxed).saturating_add(bytes), Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.store(0, Ordering::Relaxed);
    }
}

pub struct SilenceLimit {
    limit: Duration,
    is_lifted: bool,
    unanswered: Unanswered,
}

impl SilenceLimit {
    /// For a socket that has `limit` set.
    pub fn new(limit: Duration, unanswered: Unanswered) -> Self {
        Self { limit, is_lifted: false, unanswered }
    }

    /// Calls `set` if the socket needs another limit for what is about to be written.
    #[inline]
    pub fn adjust(
        &mut self,
        set: impl FnOnce(Option<Duration>) -> io::Result<()>,
    ) -> io::Result<()> {
        let is_large = self.unanswered.0.load(Ordering::Relaxed) > SMALL;
        if std::mem::replace(&mut self.is_lifted, is_large) == is_large {
            return Ok(());
        }
        set((!is_large).then_some(self.limit))
    }
}
