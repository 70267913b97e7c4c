//! Runs futures for callers that have no runtime, and work that outlives its caller.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::pin::pin;
use std::sync::{OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use siqqle_core::blocking;
use tokio::runtime::{Builder, Handle, RuntimeFlavor};

use crate::{Error, ErrorKind, Result};

/// How long the caller's runtime may take to show that it runs without this thread.
const PROOF_OF_LIFE: Duration = Duration::from_secs(3);

thread_local! {
    static IS_BACKGROUND: Cell<bool> = const { Cell::new(false) };
}

/// A runtime on a thread of its own, which watches timers for every blocking caller, and the sockets
/// that they do not watch themselves.
fn background() -> Result<&'static Handle> {
    static RUNTIME: OnceLock<std::io::Result<Handle>> = OnceLock::new();
    let started = RUNTIME.get_or_init(|| {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let handle = runtime.handle().clone();
        let idle = move || {
            IS_BACKGROUND.set(true);
            runtime.block_on(std::future::pending::<()>());
        };
        thread::Builder::new().name("siqqle".to_owned()).spawn(idle)?;
        Ok(handle)
    });
    started.as_ref().map_err(|error| {
        Error::new(ErrorKind::Connection, format!("cannot start a thread for I/O: {error}"))
    })
}

pub(crate) fn block_on<T>(work: impl Future<Output = T>) -> Result<T> {
    let background = background()?;
    refuse_to_starve(background)?;
    let _inside = background.enter();
    Ok(blocking::run(pin!(tokio::task::unconstrained(work))))
}

/// Connections may belong to the caller's runtime. If blocking this thread stops that runtime,
/// they would never wake us.
fn refuse_to_starve(background: &Handle) -> Result<()> {
    // A pool's callback may run there.
    if IS_BACKGROUND.get() {
        return Err(would_block());
    }
    let Some(current) =
        Handle::try_current().ok().filter(|current| current.id() != background.id())
    else {
        return Ok(());
    };
    let (alive, proof) = mpsc::channel();
    current.spawn(async move { alive.send(()) });
    if proof.recv_timeout(PROOF_OF_LIFE) == Err(mpsc::RecvTimeoutError::Timeout) {
        return Err(would_block());
    }
    Ok(())
}

fn would_block() -> Error {
    let message = "`.wait()` would block the async runtime on this thread; use `.await`, or call it inside `spawn_blocking`";
    Error::new(ErrorKind::Usage, message)
}

/// Runs work that must go on without its caller. A current-thread runtime stops with its caller, so
/// the work goes to ours unless the caller's has threads.
pub(crate) fn spawn(work: impl Future<Output = ()> + Send + 'static) {
    let has_threads = |runtime: &Handle| runtime.runtime_flavor() != RuntimeFlavor::CurrentThread;
    let current = Handle::try_current().ok();
    let preferred = current.clone().filter(has_threads).or_else(|| background().ok().cloned());
    if let Some(runtime) = preferred.or(current) {
        runtime.spawn(work);
    }
}

/// Runs work that must go on even if the caller's runtime is shutting down.
pub(crate) fn spawn_in_background(work: impl Future<Output = ()> + Send + 'static) {
    match background() {
        Ok(runtime) => drop(runtime.spawn(work)),
        Err(_) => spawn(work),
    }
}

/// A random part of `whole`, so that what began together drifts apart.
pub(crate) fn random_part(whole: Duration) -> Duration {
    whole / 1000 * (RandomState::new().hash_one(()) % 1000) as u32
}

/// Gives a single-threaded runtime the chance to notice sockets that have closed.
pub(crate) async fn let_reactor_run() {
    // Under `block_on` no scheduler would come back to a task that yields to it.
    if !blocking::is_running() {
        tokio::task::yield_now().await;
    }
}

/// Returns to whatever polls this future, with or without a scheduler.
#[cfg(any(feature = "mssql", feature = "mysql", feature = "sqlite"))]
pub(crate) async fn yield_once() {
    use std::task::Poll;

    let mut has_yielded = false;
    std::future::poll_fn(|context| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
