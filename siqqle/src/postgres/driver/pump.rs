//! Drives a connection's I/O from the task that uses it.
//!
//! With no task of its own a connection costs no hand-over for each message, and works from any
//! runtime or none.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use futures_util::task::AtomicWaker;

use crate::postgres::connect::Connection;
use crate::{Error, ErrorKind, Result};

/// How often the client and the connection may wake each other before other tasks get a turn.
const ROUNDS: usize = 16;

const IDLE: u8 = 0;
const POLLING: u8 = 1;
const WOKEN: u8 = 2;

pub(super) struct Pump {
    /// `None` once it has ended. Dropping it fails every request that waits on it.
    connection: Option<Connection>,
    last_words: Option<Error>,
    relay: Arc<Relay>,
    waker: Waker,
}

/// Passes wake-ups on to the task, except those that come while it is polling anyway.
#[derive(Default)]
struct Relay {
    state: AtomicU8,
    task: AtomicWaker,
}

impl Wake for Relay {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if self.state.swap(WOKEN, Ordering::AcqRel) == IDLE {
            self.task.wake();
        }
    }
}

impl Pump {
    pub fn new(connection: Connection) -> Self {
        let relay = Arc::<Relay>::default();
        Self {
            connection: Some(connection),
            last_words: None,
            waker: Arc::clone(&relay).into(),
            relay,
        }
    }

    /// Takes in what the socket already holds, and says whether it is still open.
    pub fn is_open(&mut self) -> bool {
        self.turn();
        self.connection.is_some()
    }

    fn turn(&mut self) {
        let Some(connection) = &mut self.connection else { return };
        if let Poll::Ready(end) = Pin::new(connection).poll(&mut Context::from_waker(&self.waker)) {
            self.last_words = end.err().map(Error::postgres);
            self.connection = None;
        }
    }

    pub async fn drive<T>(
        &mut self,
        mut work: Pin<&mut impl Future<Output = Result<T>>>,
    ) -> Result<T> {
        let mut has_started = false;
        let result = poll_fn(|task| {
            self.relay.task.register(task.waker());
            for _ in 0..ROUNDS {
                self.relay.state.swap(POLLING, Ordering::AcqRel);
                // Until the work has made its request, the connection has nothing to send.
                let is_first_round = !std::mem::replace(&mut has_started, true);
                if !is_first_round {
                    self.turn();
                }
                if let Poll::Ready(result) =
                    work.as_mut().poll(&mut Context::from_waker(&self.waker))
                {
                    return Poll::Ready(result);
                }
                if !is_first_round
                    && self
                        .relay
                        .state
                        .compare_exchange(POLLING, IDLE, Ordering::AcqRel, Ordering::Acquire)
                        .is_ok()
                {
                    return Poll::Pending;
                }
            }
            task.waker().wake_by_ref();
            Poll::Pending
        })
        .await;
        // The client knows only that the connection closed; the connection knows why.
        result.map_err(|error| match self.last_words.take() {
            Some(why) if error.kind() == ErrorKind::Connection && error.code().is_none() => {
                if error.is_worth_second_try() { why.worth_second_try() } else { why }
            }
            _ => error,
        })
    }

    /// Waits until the connection has said goodbye, which it does once its client is dropped.
    pub async fn finish(self) {
        if let Some(connection) = self.connection {
            let _ = connection.await;
        }
    }
}
