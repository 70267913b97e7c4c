//! A socket that no runtime watches, since a blocking caller does so itself.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use socket2::SockRef;
use tokio::io::ReadBuf;
use tokio::runtime::Handle;

use super::AsSocket;
use super::watch::SocketWatch;

/// A socket that was empty this recently is not asked again. A runtime's thread would take as long
/// to pass on news of it.
const JUST_NOW: Duration = Duration::from_micros(20);

// The bounds of one read. Its room must be zeroed first, so it follows the size of the last.
const LEAST_ROOM: usize = 2 * 1024;
const MOST_ROOM: usize = 256 * 1024;

/// Its reads and writes give `None` if they have to wait and this thread cannot watch.
pub struct Detached<B> {
    pub socket: B,
    /// Where it goes for a caller that neither blocks nor has a runtime.
    pub runtime: Handle,
    watch: Arc<SocketWatch>,
    /// When it was last found empty, and the watch's count of changes before that.
    emptied: Option<(Instant, usize)>,
    room: usize,
}

impl<B: Read + Write + AsSocket> Detached<B> {
    pub fn new(socket: B, runtime: Handle, watch: Arc<SocketWatch>) -> Self {
        Self { socket, runtime, watch, emptied: None, room: LEAST_ROOM }
    }

    pub fn poll_read(
        &mut self,
        context: &Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Option<Poll<io::Result<()>>> {
        let changes = self.watch.changes();
        let is_current = |(when, seen): (Instant, _)| seen == changes && when.elapsed() < JUST_NOW;
        if !self.emptied.is_some_and(is_current) || self.watch.has_ended() {
            let room = buffer.initialize_unfilled_to(self.room.min(buffer.remaining()));
            let read = self.socket.read(room);
            let is_empty = match &read {
                Ok(size) => (1..room.len()).contains(size),
                Err(error) => would_block(error),
            };
            self.emptied = is_empty.then(|| (Instant::now(), changes));
            if !read.as_ref().is_err_and(would_block) {
                return Some(Poll::Ready(read.map(|size| {
                    self.room = (size * 4).clamp(LEAST_ROOM, MOST_ROOM);
                    buffer.advance(size);
                })));
            }
        }
        self.watch.await_data(context.waker(), changes).then_some(Poll::Pending)
    }

    pub fn poll_write(
        &mut self,
        context: &Context<'_>,
        bytes: &[u8],
    ) -> Option<Poll<io::Result<usize>>> {
        let changes = self.watch.changes();
        match self.socket.write(bytes) {
            Err(error) if would_block(&error) => {
                let socket = SockRef::from(&self.socket);
                self.watch.await_room(&socket, context.waker(), changes).then_some(Poll::Pending)
            }
            written => Some(Poll::Ready(written)),
        }
    }
}

fn would_block(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::WouldBlock
}
