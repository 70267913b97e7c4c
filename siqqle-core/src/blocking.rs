//! Runs a future on a thread that blocks until it is done.
//!
//! While the future is polled, a socket may offer the thread a [`Watch`]. The thread then sleeps on
//! that socket itself, and no other thread has to notice the answer and wake it.

use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};

/// A way to sleep until something happens to one socket.
pub trait Watch: Send + Sync {
    /// Blocks until that, or an interruption. It may return for no reason.
    fn wait(&self);

    /// Ends the wait that is under way, or else the next.
    fn interrupt(&self);

    /// The thread watches no longer, so whoever waits for the socket must be woken.
    fn release(&self);
}

thread_local! {
    static IS_RUNNING: Cell<bool> = const { Cell::new(false) };
    /// What the waker of the innermost [`run`] points to, or 0 while another executor polls.
    static OWN_WAKER: Cell<usize> = const { Cell::new(0) };
    static WATCH: RefCell<Option<Arc<dyn Watch>>> = const { RefCell::new(None) };
    /// Kept from the last call, to spare the next an allocation.
    static SPARE: Cell<Option<(Arc<Sleeper>, Waker)>> = const { Cell::new(None) };
}

/// Blocks until `work` is done.
pub fn run<F: Future>(mut work: Pin<&mut F>) -> F::Output {
    let (sleeper, waker) = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(Sleeper::new);
    let _running = Running { was_running: IS_RUNNING.replace(true) };
    let _own = RestoreWaker(OWN_WAKER.replace(waker.data().addr()));
    loop {
        if let Poll::Ready(output) = work.as_mut().poll(&mut Context::from_waker(&waker)) {
            let _ = SPARE.try_with(|spare| spare.set(Some((sleeper, waker))));
            return output;
        }
        sleeper.sleep();
    }
}

/// Whether this thread is inside [`run`].
#[inline]
pub fn is_running() -> bool {
    IS_RUNNING.get()
}

/// Calls `poll`, and takes no offer meanwhile unless `waker` is that of [`run`]. Another executor
/// inside it would sleep in its own way, and nobody would watch.
#[inline]
pub fn polled_by<T>(waker: &Waker, poll: impl FnOnce() -> T) -> T {
    let own = OWN_WAKER.get();
    let is_foreign = own != 0 && own != waker.data().addr();
    let _restore = is_foreign.then(|| RestoreWaker(OWN_WAKER.replace(0)));
    poll()
}

struct RestoreWaker(usize);

impl Drop for RestoreWaker {
    fn drop(&mut self) {
        OWN_WAKER.set(self.0);
    }
}

/// Whether this thread would take an [`offer`]. It watches one socket at a time.
#[inline]
pub fn takes_offers() -> bool {
    OWN_WAKER.get() != 0 && WATCH.try_with(|watch| watch.borrow().is_none()).unwrap_or(false)
}

/// Gives whether this thread has taken `watch`. It releases it after its next sleep, or when its
/// work is done.
pub fn offer(watch: Arc<dyn Watch>) -> bool {
    let is_taken = takes_offers();
    if is_taken {
        WATCH.set(Some(watch));
    }
    is_taken
}

/// Whether this thread has taken `watch`, and not yet released it.
pub fn is_watching(watch: &impl Watch) -> bool {
    let is_it = |taken: &Arc<dyn Watch>| std::ptr::addr_eq(Arc::as_ptr(taken), watch);
    OWN_WAKER.get() != 0
        && WATCH.try_with(|taken| taken.borrow().as_ref().is_some_and(is_it)).unwrap_or(false)
}

fn take_watch() -> Option<Arc<dyn Watch>> {
    WATCH.try_with(RefCell::take).ok().flatten()
}

/// Ends a call, also one that panics.
struct Running {
    was_running: bool,
}

impl Drop for Running {
    #[inline]
    fn drop(&mut self) {
        IS_RUNNING.set(self.was_running);
        if let Some(watch) = take_watch() {
            watch.release();
        }
    }
}

// The values of `Sleeper::state`.
const AWAKE: u8 = 0;
const ASLEEP: u8 = 1;
const WOKEN: u8 = 2;

struct Sleeper {
    thread: Thread,
    state: AtomicU8,
    /// What it sleeps on. With none, the thread is parked.
    watch: Mutex<Option<Arc<dyn Watch>>>,
}

impl Sleeper {
    #[cold]
    fn new() -> (Arc<Self>, Waker) {
        let state = AtomicU8::new(AWAKE);
        let sleeper = Arc::new(Self { thread: thread::current(), state, watch: Mutex::new(None) });
        (Arc::clone(&sleeper), sleeper.into())
    }

    fn watch(&self) -> MutexGuard<'_, Option<Arc<dyn Watch>>> {
        self.watch.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns at once if it was woken since it last slept.
    fn sleep(&self) {
        let watch = take_watch();
        self.watch().clone_from(&watch);
        if self.state.compare_exchange(AWAKE, ASLEEP, Ordering::AcqRel, Ordering::Acquire).is_ok() {
            watch.as_deref().map_or_else(thread::park, Watch::wait);
        }
        if let Some(watch) = watch {
            *self.watch() = None;
            // So that the wake-up which the release brings interrupts nothing.
            self.state.swap(WOKEN, Ordering::AcqRel);
            watch.release();
        }
        self.state.swap(AWAKE, Ordering::AcqRel);
    }
}

impl Wake for Sleeper {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if self.state.swap(WOKEN, Ordering::AcqRel) == ASLEEP {
            let watch = self.watch().clone();
            watch.map_or_else(|| self.thread.unpark(), |watch| watch.interrupt());
        }
    }
}
