//! Lets a blocking caller sleep on one socket, until that is ready or the caller is woken.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Waker;

use mio::{Events, Interest, Token};
use siqqle_core::blocking::{self, Watch};
use socket2::SockRef;

const SOCKET: Token = Token(0);
const INTERRUPTION: Token = Token(1);

/// The system tells of each change to the socket once, so one thread at a time has the watch.
pub struct SocketWatch {
    poll: Mutex<(mio::Poll, Events)>,
    interruption: mio::Waker,
    waiters: Mutex<Waiters>,
    /// How many changes the system has told of.
    changes: AtomicUsize,
    /// The socket is closed or broken, or the system cannot watch it. No more may be told.
    has_ended: AtomicBool,
    /// Left off until it is needed, since a Unix socket reports room whenever its peer reads.
    watches_room: AtomicBool,
}

#[derive(Default)]
struct Waiters {
    is_taken: bool,
    reader: Option<Waker>,
    writer: Option<Waker>,
}

impl SocketWatch {
    pub fn new(socket: &SockRef<'_>) -> io::Result<Self> {
        let poll = mio::Poll::new()?;
        with_source(socket, |it| poll.registry().register(it, SOCKET, Interest::READABLE))?;
        Ok(Self {
            interruption: mio::Waker::new(poll.registry(), INTERRUPTION)?,
            poll: Mutex::new((poll, Events::with_capacity(4))),
            waiters: Mutex::default(),
            changes: AtomicUsize::new(0),
            has_ended: AtomicBool::new(false),
            watches_room: AtomicBool::new(false),
        })
    }

    pub fn changes(&self) -> usize {
        self.changes.load(Ordering::Acquire)
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended.load(Ordering::Acquire)
    }

    pub fn is_free(&self) -> bool {
        !self.has_ended() && !lock(&self.waiters).is_taken
    }

    /// Has this thread wake `waker` when there is more to read, and gives whether it will.
    /// `changes` is from before the socket was found empty.
    pub fn await_data(self: &Arc<Self>, waker: &Waker, changes: usize) -> bool {
        self.enlist(waker, changes, |waiters| &mut waiters.reader)
    }

    /// The same for room to write.
    pub fn await_room(
        self: &Arc<Self>,
        socket: &SockRef<'_>,
        waker: &Waker,
        changes: usize,
    ) -> bool {
        if !self.enlist(waker, changes, |waiters| &mut waiters.writer) {
            return false;
        }
        if !self.watches_room.load(Ordering::Relaxed) {
            // This thread has the watch, so none sleeps with the lock.
            let (poll, _) = &*lock(&self.poll);
            let both = Interest::READABLE | Interest::WRITABLE;
            let added = with_source(socket, |it| poll.registry().reregister(it, SOCKET, both));
            self.watches_room.store(added.is_ok(), Ordering::Relaxed);
            self.has_ended.fetch_or(added.is_err(), Ordering::AcqRel);
        }
        !self.has_ended()
    }

    fn enlist(
        self: &Arc<Self>,
        waker: &Waker,
        changes: usize,
        place: impl FnOnce(&mut Waiters) -> &mut Option<Waker>,
    ) -> bool {
        let mut waiters = lock(&self.waiters);
        let is_ours = match waiters.is_taken {
            _ if self.has_ended() => false,
            true => blocking::is_watching(&**self),
            false => blocking::offer(Arc::<Self>::clone(self)),
        };
        if !is_ours {
            return false;
        }
        waiters.is_taken = true;
        let _replaced = place(&mut waiters).replace(waker.clone());
        drop(waiters);
        // The thread that had the watch before was told of a change in our place.
        if self.changes() != changes {
            waker.wake_by_ref();
        }
        true
    }
}

impl Watch for SocketWatch {
    fn wait(&self) {
        let (poll, events) = &mut *lock(&self.poll);
        if let Err(error) = poll.poll(events, None) {
            self.has_ended.fetch_or(error.kind() != io::ErrorKind::Interrupted, Ordering::AcqRel);
            return;
        }
        for event in events.iter().filter(|event| event.token() == SOCKET) {
            if event.is_read_closed() || event.is_error() {
                self.has_ended.store(true, Ordering::Release);
            }
            self.changes.fetch_add(1, Ordering::AcqRel);
        }
    }

    fn interrupt(&self) {
        // It fails only if its descriptor is closed, and that is ours.
        let _ = self.interruption.wake();
    }

    fn release(&self) {
        let Waiters { reader, writer, .. } = std::mem::take(&mut *lock(&self.waiters));
        reader.into_iter().chain(writer).for_each(Waker::wake);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(unix)]
fn with_source(
    socket: &SockRef<'_>,
    register: impl FnOnce(&mut dyn mio::event::Source) -> io::Result<()>,
) -> io::Result<()> {
    register(&mut mio::unix::SourceFd(&std::os::fd::AsRawFd::as_raw_fd(&**socket)))
}

#[cfg(not(unix))]
fn with_source(
    _: &SockRef<'_>,
    _: impl FnOnce(&mut dyn mio::event::Source) -> io::Result<()>,
) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
