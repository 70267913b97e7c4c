//! A socket that follows its user from one runtime to another.
//!
//! tokio ties a socket to the runtime that opened it. A current-thread runtime watches its sockets
//! only inside `block_on`, and one that was dropped never does, so a caller elsewhere would hang.

use std::io::{self, Read};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::runtime::{self, Handle, RuntimeFlavor};

use super::silence::SilenceLimit;

/// A tokio stream that can be taken off its runtime and put on the current one.
pub trait Movable: AsyncRead + AsyncWrite + Unpin + Sized {
    type Bare: Read;

    fn detach(self) -> io::Result<Self::Bare>;

    fn attach(bare: Self::Bare) -> io::Result<Self>;

    /// Sets `TCP_USER_TIMEOUT`, where there is such a thing.
    fn set_user_timeout(&self, limit: Option<Duration>) -> io::Result<()>;
}

macro_rules! movable {
    ($stream:ty, $bare:ty) => {
        impl Movable for $stream {
            type Bare = $bare;

            fn detach(self) -> io::Result<$bare> {
                self.into_std()
            }

            fn attach(bare: $bare) -> io::Result<Self> {
                Self::from_std(bare)
            }

            fn set_user_timeout(&self, _limit: Option<Duration>) -> io::Result<()> {
                #[cfg(target_os = "linux")]
                socket2::SockRef::from(self).set_tcp_user_timeout(_limit)?;
                Ok(())
            }
        }
    };
}
movable!(tokio::net::TcpStream, std::net::TcpStream);
#[cfg(unix)]
movable!(tokio::net::UnixStream, std::os::unix::net::UnixStream);

pub struct Socket<S> {
    /// `None` after a move that failed.
    stream: Option<S>,
    runtime: runtime::Id,
    /// Whether that runtime has threads of its own.
    is_always_watched: bool,
    silence_limit: Option<SilenceLimit>,
}

impl<S: Movable> Socket<S> {
    /// `stream` belongs to the current runtime.
    pub fn new(stream: S, silence_limit: Option<SilenceLimit>) -> Self {
        let runtime = Handle::current();
        let is_always_watched = runtime.runtime_flavor() != RuntimeFlavor::CurrentThread;
        Self { stream: Some(stream), runtime: runtime.id(), is_always_watched, silence_limit }
    }

    fn stream(&mut self) -> io::Result<Pin<&mut S>> {
        self.stream.as_mut().map(Pin::new).ok_or_else(|| io::ErrorKind::NotConnected.into())
    }

    /// Whether its runtime, and not the peer, may be why it did not get on.
    #[inline]
    fn should_move<T>(&self, polled: &Poll<io::Result<T>>) -> bool {
        let is_suspect = match polled {
            Poll::Ready(result) => result.is_err(),
            Poll::Pending => !self.is_always_watched,
        };
        is_suspect && Handle::try_current().is_ok_and(|current| current.id() != self.runtime)
    }

    #[cold]
    fn move_here<T>(&mut self, on_the_way: impl FnOnce(&mut S::Bare) -> T) -> io::Result<T> {
        let mut bare = self.stream.take().ok_or(io::ErrorKind::NotConnected)?.detach()?;
        let outcome = on_the_way(&mut bare);
        *self = Self::new(S::attach(bare)?, self.silence_limit.take());
        Ok(outcome)
    }
}

impl<S: Movable> AsyncRead for Socket<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let polled = self.stream()?.poll_read(context, buffer);
        if !self.should_move(&polled) {
            return polled;
        }
        // The new runtime has yet to look at it, and the pool must see at once that it is closed.
        match self.move_here(|bare| bare.read(buffer.initialize_unfilled()))? {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                self.stream()?.poll_read(context, buffer)
            }
            read => Poll::Ready(read.map(|size| buffer.advance(size))),
        }
    }
}

impl<S: Movable> AsyncWrite for Socket<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        if let Self { stream: Some(stream), silence_limit: Some(limit), .. } = &mut *self {
            limit.adjust(|limit| stream.set_user_timeout(limit))?;
        }
        let polled = self.stream()?.poll_write(context, bytes);
        if !self.should_move(&polled) {
            return polled;
        }
        self.move_here(|_| ())?;
        self.stream()?.poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.stream()?.poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.stream()?.poll_shutdown(context)
    }
}
