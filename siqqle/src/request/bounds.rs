//! A command's time limit and cancellation tokens.

use std::future::{pending, poll_fn};
use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use futures_util::future::{Either, select};
use tokio::time::Instant;

use crate::{CancellationToken, Error, ErrorKind, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct Bounds {
    pub timeout: Option<Duration>,
    pub tokens: Vec<CancellationToken>,
}

/// Bounds whose clock is running.
#[derive(Clone, Default)]
pub(crate) struct Deadline {
    bounds: Bounds,
    instant: Option<Instant>,
    /// The caller's thread waits for this command alone.
    is_blocking: bool,
}

impl Bounds {
    /// What is left of running bounds, for a command that is part of another.
    pub fn left_of(deadline: &Deadline) -> Self {
        let timeout =
            deadline.instant.map(|instant| instant.saturating_duration_since(Instant::now()));
        Self { timeout, tokens: deadline.bounds.tokens.clone() }
    }

    pub fn start(self) -> Deadline {
        Deadline {
            instant: self.timeout.and_then(|limit| Instant::now().checked_add(limit)),
            bounds: self,
            is_blocking: false,
        }
    }

    pub fn start_blocking(self) -> Deadline {
        Deadline { is_blocking: true, ..self.start() }
    }
}

impl Deadline {
    pub fn after(limit: Duration) -> Self {
        Bounds { timeout: Some(limit), tokens: Vec::new() }.start()
    }

    pub fn is_unbounded(&self) -> bool {
        self.instant.is_none() && self.bounds.tokens.is_empty()
    }

    /// Whether nothing could need the caller's thread before the work has ended.
    pub fn may_block(&self) -> bool {
        self.is_blocking && self.is_unbounded()
    }

    /// Fails if a bound has fired.
    pub fn check(&self) -> Result<()> {
        if self.bounds.tokens.iter().any(CancellationToken::is_cancelled) {
            Err(cancelled())
        } else if self.instant.is_some_and(|instant| instant <= Instant::now()) {
            Err(self.timed_out())
        } else {
            Ok(())
        }
    }

    /// Waits until a bound fires.
    pub async fn fired(&self) -> Error {
        let mut tokens: Vec<_> =
            self.bounds.tokens.iter().map(|token| Box::pin(token.cancelled())).collect();
        let any_token = poll_fn(|context| {
            let fired = tokens.iter_mut().any(|token| token.as_mut().poll(context).is_ready());
            if fired { Poll::Ready(()) } else { Poll::Pending }
        });
        let clock = async {
            match self.instant {
                Some(instant) => tokio::time::sleep_until(instant).await,
                None => pending().await,
            }
        };
        // Work that reads without pause uses up the task's budget, and the clock would never be read.
        match tokio::task::unconstrained(select(any_token, pin!(clock))).await {
            Either::Left(_) => cancelled(),
            Either::Right(_) => self.timed_out(),
        }
    }

    /// Runs `work` until a bound fires, and then drops it. For work that the server has no part in.
    pub async fn limit<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        if self.is_unbounded() {
            return work.await;
        }
        self.check()?;
        match select(pin!(work), Box::pin(self.fired())).await {
            Either::Left((result, _)) => result,
            Either::Right((error, _)) => Err(error),
        }
    }

    fn timed_out(&self) -> Error {
        let limit = self.bounds.timeout.unwrap_or_default();
        Error::new(ErrorKind::Timeout, format!("timed out after {limit:?}"))
    }
}

fn cancelled() -> Error {
    Error::new(ErrorKind::Cancelled, "cancelled by its token")
}
