//! A socket that follows its user from one runtime to another.
//!
//! tokio ties a socket to the runtime that opened it. A current-thread runtime watches its sockets
//! only inside `block_on`, and one that was dropped never does, so a caller elsewhere would hang.

use std::io::{self, Read, Write};
use std::task::Poll;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::runtime::{self, Handle, RuntimeFlavor};

use super::AsSocket;

/// A tokio stream that can be taken off its runtime and put on the current one.
pub trait Movable: AsyncRead + AsyncWrite + AsSocket + Unpin + Sized {
    type Bare: Read + Write + AsSocket + Unpin;

    fn detach(self) -> io::Result<Self::Bare>;

    fn attach(bare: Self::Bare) -> io::Result<Self>;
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
        }
    };
}
movable!(tokio::net::TcpStream, std::net::TcpStream);
#[cfg(unix)]
movable!(tokio::net::UnixStream, std::os::unix::net::UnixStream);

pub struct Attached<S> {
    pub stream: S,
    runtime: runtime::Id,
    /// Whether that runtime has threads of its own.
    is_always_watched: bool,
}

impl<S> Attached<S> {
    /// `stream` belongs to the current runtime.
    pub fn new(stream: S) -> Self {
        let runtime = Handle::current();
        let is_always_watched = runtime.runtime_flavor() != RuntimeFlavor::CurrentThread;
        Self { stream, runtime: runtime.id(), is_always_watched }
    }

    /// Whether its runtime, and not the peer, may be why it did not get on.
    #[inline]
    pub fn should_move<T>(&self, polled: &Poll<io::Result<T>>) -> bool {
        let is_suspect = match polled {
            Poll::Ready(result) => result.is_err(),
            Poll::Pending => !self.is_always_watched,
        };
        is_suspect && Handle::try_current().is_ok_and(|current| current.id() != self.runtime)
    }
}
