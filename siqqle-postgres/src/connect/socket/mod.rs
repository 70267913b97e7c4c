//! A socket that is watched by whoever uses it: the caller's runtime, or a caller that blocks.

mod attached;
mod detached;
#[cfg(all(test, unix))]
mod tests;
mod watch;

use std::io::{self, Read};
use std::net::Shutdown;
#[cfg(unix)]
use std::os::fd::AsFd as AsSocket;
#[cfg(windows)]
use std::os::windows::io::AsSocket;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use attached::{Attached, Movable};
use detached::Detached;
use siqqle_core::blocking;
use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::runtime::Handle;
use watch::SocketWatch;

use super::silence::SilenceLimit;

pub struct Socket<S: Movable> {
    place: Place<S>,
    /// Made for the first caller that blocks.
    watch: Option<Arc<SocketWatch>>,
    silence_limit: Option<SilenceLimit>,
    /// Two sockets that wait to write would otherwise take the watch from each other without end.
    awaits_room: bool,
}

enum Place<S: Movable> {
    Attached(Attached<S>),
    Detached(Detached<S::Bare>),
    /// After a move that failed.
    Lost,
}

impl<S: Movable> Place<S> {
    fn socket(&self) -> io::Result<SockRef<'_>> {
        match self {
            Self::Attached(attached) => Ok(SockRef::from(&attached.stream)),
            Self::Detached(detached) => Ok(SockRef::from(&detached.socket)),
            Self::Lost => Err(lost()),
        }
    }

    /// Gives the socket, and the runtime that it would fall back on.
    fn leave(&mut self) -> io::Result<(S::Bare, Option<Handle>)> {
        match std::mem::replace(self, Self::Lost) {
            Self::Attached(attached) => Ok((attached.stream.detach()?, None)),
            Self::Detached(detached) => Ok((detached.socket, Some(detached.runtime))),
            Self::Lost => Err(lost()),
        }
    }

    /// Moves to the caller's runtime.
    #[cold]
    fn attach<T>(
        &mut self,
        on_the_way: impl FnOnce(&mut S::Bare) -> T,
    ) -> io::Result<(Pin<&mut S>, T)> {
        let (mut bare, fallback) = self.leave()?;
        let outcome = on_the_way(&mut bare);
        let runtime = Handle::try_current().ok().or(fallback).ok_or_else(lost)?;
        let _inside = runtime.enter();
        *self = Self::Attached(Attached::new(S::attach(bare)?));
        let Self::Attached(attached) = self else { return Err(lost()) };
        Ok((Pin::new(&mut attached.stream), outcome))
    }
}

impl<S: Movable> Socket<S> {
    /// `stream` belongs to the current runtime.
    pub fn new(stream: S, silence_limit: Option<SilenceLimit>) -> Self {
        Self {
            place: Place::Attached(Attached::new(stream)),
            watch: None,
            silence_limit,
            awaits_room: false,
        }
    }

    /// Leaves the runtime, so that an answer wakes this thread alone. If the system has no
    /// descriptors to spare for a watch, the runtime goes on watching.
    #[cold]
    fn detach(&mut self, context: &Context<'_>) -> io::Result<()> {
        if self.watch.is_none() {
            self.watch = SocketWatch::new(&self.place.socket()?).ok().map(Arc::new);
        }
        let watch = self.watch.clone().filter(|watch| watch.is_free());
        if let (Some(watch), Ok(runtime)) = (watch, Handle::try_current()) {
            self.place = Place::Detached(Detached::new(self.place.leave()?.0, runtime, watch));
            // The runtime has forgotten that the caller may be waiting to read.
            context.waker().wake_by_ref();
        }
        Ok(())
    }
}

impl<S: Movable> AsyncRead for Socket<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let settled = match &mut self.place {
            Place::Attached(attached) => {
                let polled = Pin::new(&mut attached.stream).poll_read(context, buffer);
                (!attached.should_move(&polled)).then_some(polled)
            }
            Place::Detached(detached) => detached.poll_read(context, buffer),
            Place::Lost => None,
        };
        if let Some(polled) = settled {
            return polled;
        }
        // The new runtime has yet to look at it, and the pool must see at once that it is closed.
        match self.place.attach(|bare| bare.read(buffer.initialize_unfilled()))? {
            (stream, Err(error)) if error.kind() == io::ErrorKind::WouldBlock => {
                stream.poll_read(context, buffer)
            }
            (_, read) => Poll::Ready(read.map(|size| buffer.advance(size))),
        }
    }
}

impl<S: Movable> AsyncWrite for Socket<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        if let Self { place, silence_limit: Some(limit), .. } = &mut *self {
            limit.adjust(|limit| set_user_timeout(&place.socket()?, limit))?;
        }
        // Only for a request, so that a mere look at an idle socket moves nothing.
        let may_detach = matches!(self.place, Place::Attached(_)) && !self.awaits_room;
        if cfg!(unix) && may_detach && blocking::takes_offers() {
            self.detach(context)?;
        }
        let settled = match &mut self.place {
            Place::Attached(attached) => {
                let polled = Pin::new(&mut attached.stream).poll_write(context, bytes);
                (!attached.should_move(&polled)).then_some(polled)
            }
            Place::Detached(detached) => detached.poll_write(context, bytes),
            Place::Lost => None,
        };
        let polled = match settled {
            Some(polled) => polled,
            None => self.place.attach(|_| ())?.0.poll_write(context, bytes),
        };
        self.awaits_room = polled.is_pending();
        polled
    }

    /// A socket has no buffer of its own.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(if matches!(self.place, Place::Lost) { Err(lost()) } else { Ok(()) })
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        match &mut self.place {
            Place::Attached(attached) => Pin::new(&mut attached.stream).poll_shutdown(context),
            place => Poll::Ready(place.socket()?.shutdown(Shutdown::Write)),
        }
    }
}

/// Sets `TCP_USER_TIMEOUT`, where there is such a thing.
pub fn set_user_timeout(_socket: &SockRef<'_>, _limit: Option<Duration>) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    _socket.set_tcp_user_timeout(_limit)?;
    Ok(())
}

fn lost() -> io::Error {
    io::ErrorKind::NotConnected.into()
}
