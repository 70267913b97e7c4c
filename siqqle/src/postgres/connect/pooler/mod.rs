//! A stream on which no named statement reaches the server.
//!
//! A transaction pooler may run each transaction on another server connection, where a name
//! prepared earlier means nothing or something else. The driver names every statement, those of
//! its own type look-ups too, so the names are taken out of the protocol below it.

mod rewrite;
#[cfg(test)]
mod tests;
mod turns;

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};

use bytes::{Buf, BytesMut};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_util::io::poll_read_buf;

use super::stream::Io;
use rewrite::{HEADER, Rewriter};
use turns::Turns;

const READ_SIZE: usize = 16 * 1024;

pub struct Unnamed {
    socket: Box<dyn Io>,
    rewriter: Rewriter,
    turns: Turns,
    /// The writer, while it waits for its turn.
    waiting: Option<Waker>,
    /// Whether the startup message, the only one without a tag, has passed.
    started: bool,
    from_driver: BytesMut,
    to_server: BytesMut,
    from_server: BytesMut,
    to_driver: BytesMut,
}

impl Unnamed {
    pub fn new(socket: Box<dyn Io>) -> Self {
        Self {
            socket,
            rewriter: Rewriter::default(),
            turns: Turns::default(),
            waiting: None,
            started: false,
            from_driver: BytesMut::new(),
            to_server: BytesMut::new(),
            from_server: BytesMut::new(),
            to_driver: BytesMut::new(),
        }
    }

    /// Sends every whole message that the driver has written.
    fn poll_send(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let held_back = !self.rewrite_requests()?;
        while !self.to_server.is_empty() {
            match ready!(Pin::new(&mut self.socket).poll_write(context, &self.to_server))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                sent => self.to_server.advance(sent),
            }
        }
        if held_back {
            ready!(Pin::new(&mut self.socket).poll_flush(context))?;
            self.waiting = Some(context.waker().clone());
            return Poll::Pending;
        }
        Poll::Ready(Ok(()))
    }

    /// Returns whether it got through all of them.
    fn rewrite_requests(&mut self) -> io::Result<bool> {
        while let Some(size) = whole_message(&self.from_driver, self.started)? {
            let message = &self.from_driver[..size];
            if !std::mem::replace(&mut self.started, true) {
                self.to_server.extend_from_slice(message);
            } else if self.turns.may_send() {
                self.turns.sent(message[0], &message[HEADER..]);
                self.rewriter.request(message, &mut self.to_server)?;
            } else {
                return Ok(false);
            }
            self.from_driver.advance(size);
        }
        Ok(true)
    }

    fn rewrite_responses(&mut self) -> io::Result<()> {
        while let Some(size) = whole_message(&self.from_server, true)? {
            let message = &mut self.from_server[..size];
            self.turns.received(message[0], &message[HEADER..]);
            self.rewriter.response(message, &mut self.to_driver)?;
            self.from_server.advance(size);
        }
        if let Some(writer) = self.waiting.take_if(|_| self.turns.may_send()) {
            writer.wake();
        }
        Ok(())
    }
}

/// The size of the message that starts `bytes`, once all of it is there.
fn whole_message(bytes: &[u8], tagged: bool) -> io::Result<Option<usize>> {
    let tag = usize::from(tagged);
    let Some(length) = bytes.get(tag..).and_then(|rest| rest.first_chunk()) else {
        return Ok(None);
    };
    match usize::try_from(i32::from_be_bytes(*length)) {
        Ok(length @ 4..) => Ok(Some(tag + length).filter(|size| *size <= bytes.len())),
        _ => Err(rewrite::malformed()),
    }
}

impl AsyncRead for Unnamed {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        while this.to_driver.is_empty() {
            this.from_server.reserve(READ_SIZE);
            if ready!(poll_read_buf(Pin::new(&mut this.socket), context, &mut this.from_server))?
                == 0
            {
                return Poll::Ready(Ok(()));
            }
            this.rewrite_responses()?;
        }
        let size = this.to_driver.len().min(buffer.remaining());
        buffer.put_slice(&this.to_driver[..size]);
        this.to_driver.advance(size);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Unnamed {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let this = self.get_mut();
        ready!(this.poll_send(context))?;
        this.from_driver.extend_from_slice(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_send(context))?;
        Pin::new(&mut self.socket).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_send(context))?;
        Pin::new(&mut self.socket).poll_shutdown(context)
    }
}
