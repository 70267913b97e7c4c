//! A stream on which no named statement reaches the server.
//!
//! A transaction pooler may run each transaction on another server connection, where a name
//! prepared earlier means nothing or something else. The driver names every statement, those of
//! its own type look-ups too, so the names are taken out of the protocol below it.

mod rewrite;

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Buf, BytesMut};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_util::io::poll_read_buf;

use super::stream::Io;
use rewrite::Rewriter;

const READ_SIZE: usize = 16 * 1024;

pub struct Unnamed {
    socket: Box<dyn Io>,
    rewriter: Rewriter,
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
            started: false,
            from_driver: BytesMut::new(),
            to_server: BytesMut::new(),
            from_server: BytesMut::new(),
            to_driver: BytesMut::new(),
        }
    }

    fn poll_send(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        while !self.to_server.is_empty() {
            match ready!(Pin::new(&mut self.socket).poll_write(context, &self.to_server))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                sent => self.to_server.advance(sent),
            }
        }
        Poll::Ready(Ok(()))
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
            while let Some(size) = whole_message(&this.from_server, true)? {
                this.rewriter.response(&mut this.from_server[..size], &mut this.to_driver)?;
                this.from_server.advance(size);
            }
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
        while let Some(size) = whole_message(&this.from_driver, this.started)? {
            let message = &this.from_driver[..size];
            if std::mem::replace(&mut this.started, true) {
                this.rewriter.request(message, &mut this.to_server)?;
            } else {
                this.to_server.extend_from_slice(message);
            }
            this.from_driver.advance(size);
        }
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
