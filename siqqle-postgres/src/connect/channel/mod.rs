//! The messages between the driver and its server, where siqqle can step in.
//!
//! Behind a transaction pooler the driver's named statements must not reach the server (`rewrite`,
//! `turns`). On any other connection they get names of their own (`names`), and siqqle runs them by
//! itself while the driver is idle (`direct`), and opens transactions without waiting (`unawaited`).
//! On both it runs COPY (`copy`), and sees what the driver drops (`events`).

mod copy;
mod direct;
mod events;
mod message;
mod names;
mod rewrite;
#[cfg(test)]
mod tests;
mod turns;
mod unawaited;

use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker, ready};

use bytes::{Buf, BytesMut};
pub use events::Events;
pub use message::STATEMENT;
use message::{HEADER, QUERY, put, whole_message};
use names::Names;
pub use names::STATEMENT_PREFIX;
use postgres_protocol::message::backend::{
    CLOSE_COMPLETE_TAG, COPY_IN_RESPONSE_TAG, NOTICE_RESPONSE_TAG, READY_FOR_QUERY_TAG,
};
use rewrite::Rewriter;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_util::io::poll_read_buf;
use turns::Turns;
pub use unawaited::SentBegin;
use unawaited::Unawaited;

use super::stream::Stream;

const READ_SIZE: usize = 16 * 1024;
/// A buffer that one large message has grown past this is given back.
const LARGEST_KEPT: usize = 1024 * 1024;

/// The driver has one handle for its stream. The socket closes with the last.
#[derive(Clone)]
pub struct Channel(Arc<Mutex<Traffic>>);

struct Traffic {
    socket: Stream,
    /// Only behind a pooler.
    rewriter: Option<Rewriter>,
    turns: Turns,
    /// The writer, while it waits for its turn.
    waiting: Option<Waker>,
    /// Whether the startup message, the only one without a tag, has passed.
    started: bool,
    /// How many of the answers that the server gives next are to direct requests.
    direct_answers_due: usize,
    unawaited: Unawaited,
    names: Names,
    events: Events,
    from_driver: BytesMut,
    to_server: BytesMut,
    from_server: BytesMut,
    to_driver: BytesMut,
}

impl Channel {
    pub(super) fn new(socket: Stream, is_pooled: bool) -> Self {
        Self(Arc::new(Mutex::new(Traffic {
            socket,
            rewriter: is_pooled.then(Rewriter::default),
            turns: Turns::default(),
            waiting: None,
            started: false,
            direct_answers_due: 0,
            unawaited: Unawaited::default(),
            names: Names::new(),
            events: Events::default(),
            from_driver: BytesMut::new(),
            to_server: BytesMut::new(),
            from_server: BytesMut::new(),
            to_driver: BytesMut::new(),
        })))
    }

    /// What has happened since this was last called, and whether a transaction is open.
    pub fn take_events(&self) -> (Events, bool) {
        let traffic = &mut *self.lock();
        (std::mem::take(&mut traffic.events), traffic.turns.is_in_transaction())
    }

    /// Behind a pooler, makes the next statement fail unless the server can parse `sql`.
    pub fn set_precondition(&self, sql: Option<&str>) {
        if let Some(rewriter) = &mut self.lock().rewriter {
            rewriter.precondition = sql.map(str::to_owned);
        }
    }

    fn lock(&self) -> MutexGuard<'_, Traffic> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Traffic {
    /// Sends every whole message that has been written.
    fn poll_send(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let held_back = !self.take_requests(context)?;
        self.socket.unanswered.add(self.to_server.len());
        while !self.to_server.is_empty() {
            match ready!(Pin::new(&mut self.socket).poll_write(context, &self.to_server))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                sent => consume(&mut self.to_server, sent),
            }
        }
        ready!(Pin::new(&mut self.socket).poll_flush(context))?;
        if held_back {
            self.waiting = Some(context.waker().clone());
            return Poll::Pending;
        }
        Poll::Ready(Ok(()))
    }

    /// Gives how many bytes came, which is 0 once the server has closed.
    fn poll_receive(&mut self, context: &mut Context<'_>) -> Poll<io::Result<usize>> {
        self.from_server.reserve(READ_SIZE);
        poll_read_buf(Pin::new(&mut self.socket), context, &mut self.from_server)
    }

    fn may_send(&self) -> bool {
        match self.rewriter {
            Some(_) => self.turns.may_send(),
            None if !self.unawaited.is_beginning() => true,
            // Only an empty query is sure to be harmless outside the transaction.
            None => {
                let is_query = matches!(self.from_driver[..], [QUERY, _, _, _, _, 1..=255, ..]);
                !is_query && !self.turns.awaits_answer()
            }
        }
    }

    /// Returns whether it got through all of them.
    fn take_requests(&mut self, context: &Context<'_>) -> io::Result<bool> {
        while let Some(size) = whole_message(&self.from_driver, self.started)? {
            if !self.may_send() {
                return Ok(false);
            }
            if self.from_driver[0] == QUERY {
                self.unawaited.drop_guard();
            }
            if self.answer_close()? {
                context.waker().wake_by_ref();
                continue;
            }
            self.unawaited.write_preface(&mut self.to_server);
            let message = &self.from_driver[..size];
            let is_tagged = std::mem::replace(&mut self.started, true);
            if is_tagged {
                self.turns.sent(message[0], &message[HEADER..]);
            }
            match &mut self.rewriter {
                _ if !is_tagged => self.to_server.extend_from_slice(message),
                Some(rewriter) => rewriter.request(message, &mut self.to_server)?,
                None => self.names.request(message, &mut self.to_server)?,
            }
            consume(&mut self.from_driver, size);
        }
        Ok(true)
    }

    /// Answers in the server's place if the next request only closes a statement behind a pooler.
    fn answer_close(&mut self) -> io::Result<bool> {
        let Some(rewriter) = self.rewriter.as_mut().filter(|_| self.turns.is_ready()) else {
            return Ok(false);
        };
        let Some(size) = rewriter.take_close(&self.from_driver)? else { return Ok(false) };
        consume(&mut self.from_driver, size);
        put(&mut self.to_driver, CLOSE_COMPLETE_TAG, &[])?;
        put(&mut self.to_driver, READY_FOR_QUERY_TAG, &[&[self.turns.status()]])?;
        Ok(true)
    }

    fn pass_on_responses(&mut self) -> io::Result<()> {
        while let Some(size) = whole_message(&self.from_server, true)? {
            let message = &mut self.from_server[..size];
            if self.unawaited.takes(message[0], &message[HEADER..])? {
                consume(&mut self.from_server, size);
                continue;
            }
            // A direct COPY has no Sync for the server to skip.
            if self.direct_answers_due == 0 || message[0] != COPY_IN_RESPONSE_TAG {
                self.turns.received(message[0], &message[HEADER..]);
            }
            self.events.note(message[0], &message[HEADER..]);
            match &mut self.rewriter {
                // The rest of a direct answer, which failed or was abandoned.
                _ if self.direct_answers_due > 0 => match message[0] {
                    NOTICE_RESPONSE_TAG => events::log_notice(&message[HEADER..]),
                    tag => self.direct_answers_due -= usize::from(tag == READY_FOR_QUERY_TAG),
                },
                Some(rewriter) => rewriter.response(message, &mut self.to_driver)?,
                None => self.to_driver.extend_from_slice(message),
            }
            consume(&mut self.from_server, size);
        }
        if self.turns.is_ready() {
            self.socket.unanswered.clear();
        }
        if self.may_send()
            && let Some(writer) = self.waiting.take()
        {
            writer.wake();
        }
        Ok(())
    }
}

#[inline]
fn consume(buffer: &mut BytesMut, size: usize) {
    if size < buffer.len() {
        return buffer.advance(size);
    }
    buffer.clear();
    // Its capacity does not count the room before its start.
    if buffer.try_reclaim(LARGEST_KEPT) {
        *buffer = BytesMut::new();
    }
}

impl AsyncRead for Channel {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let traffic = &mut *self.lock();
        traffic.pass_on_responses()?;
        while traffic.to_driver.is_empty() {
            if ready!(traffic.poll_receive(context))? == 0 {
                return Poll::Ready(Ok(()));
            }
            traffic.pass_on_responses()?;
        }
        let size = traffic.to_driver.len().min(buffer.remaining());
        buffer.put_slice(&traffic.to_driver[..size]);
        consume(&mut traffic.to_driver, size);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Channel {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let traffic = &mut *self.lock();
        ready!(traffic.poll_send(context))?;
        traffic.from_driver.extend_from_slice(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.lock().poll_send(context)
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let traffic = &mut *self.lock();
        ready!(traffic.poll_send(context))?;
        Pin::new(&mut traffic.socket).poll_shutdown(context)
    }
}
