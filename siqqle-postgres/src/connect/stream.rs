//! The bytes under the driver: any socket, with or without TLS.

use std::convert::Infallible;
use std::future::{Ready, ready};
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_postgres::tls::{ChannelBinding, TlsConnect, TlsStream};

use super::silence::Unanswered;

pub trait Io: AsyncRead + AsyncWrite + Send + Sync + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Sync + Unpin> Io for T {}

pub struct Stream {
    io: Box<dyn Io>,
    encrypted: bool,
    /// The hash of the server's certificate, which SCRAM binds the login to.
    end_point: Option<Vec<u8>>,
    reads_in_a_row: u8,
    pub(super) unanswered: Unanswered,
}

/// Rows are read, or skipped, for as long as more are there. Without a pause the task would never
/// come back from an endless statement, to see that the time is up.
const READS_BEFORE_PAUSE: u8 = 32;

impl Stream {
    pub(super) fn plain(io: impl Io + 'static) -> Self {
        Self {
            io: Box::new(io),
            encrypted: false,
            end_point: None,
            reads_in_a_row: 0,
            unanswered: Unanswered::default(),
        }
    }

    #[cfg(feature = "rustls")]
    pub(super) fn encrypted(io: impl Io + 'static, end_point: Option<Vec<u8>>) -> Self {
        Self { encrypted: true, end_point, ..Self::plain(io) }
    }

    pub(super) fn counting(self, unanswered: Unanswered) -> Self {
        Self { unanswered, ..self }
    }

    /// The same stream as the driver sees it, with `layer` between the two.
    pub(super) fn behind<L: Io + Clone + 'static>(
        mut self,
        layer: impl FnOnce(Self) -> L,
    ) -> (Self, L) {
        let encrypted = self.encrypted;
        let end_point = self.end_point.take();
        let layer = layer(self);
        (Self { encrypted, end_point, ..Self::plain(layer.clone()) }, layer)
    }

    pub(super) fn is_encrypted(&self) -> bool {
        self.encrypted
    }
}

/// Gives the driver a [`Stream`] as if it had just been through a TLS handshake.
///
/// TLS is negotiated before the driver sees the stream, so that the channel sits above
/// it. The driver asks only a stream that came this way for its channel binding.
pub struct AlreadySecured;

impl TlsConnect<Stream> for AlreadySecured {
    type Stream = Stream;
    type Error = Infallible;
    type Future = Ready<Result<Stream, Infallible>>;

    fn connect(self, stream: Stream) -> Self::Future {
        ready(Ok(stream))
    }
}

impl TlsStream for Stream {
    fn channel_binding(&self) -> ChannelBinding {
        self.end_point.clone().map_or(ChannelBinding::none(), ChannelBinding::tls_server_end_point)
    }
}

impl AsyncRead for Stream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let read = if self.reads_in_a_row < READS_BEFORE_PAUSE {
            Pin::new(&mut self.io).poll_read(context, buffer)
        } else {
            context.waker().wake_by_ref();
            Poll::Pending
        };
        self.reads_in_a_row = if read.is_ready() { self.reads_in_a_row + 1 } else { 0 };
        read
    }
}

impl AsyncWrite for Stream {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.io).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_shutdown(context)
    }
}
