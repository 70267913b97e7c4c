//! A connection whose work is done by a worker, which always finishes what it started.
//!
//! SQLite blocks, so its worker is a thread. A future of the MySQL driver cannot be dropped half way
//! without losing the connection, so its worker is a future that the connection owns.

mod declared;
mod delivery;
mod events;
mod requests;

use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};

#[cfg(feature = "mysql")]
pub(crate) use declared::Parameter;
use declared::Remembered;
pub(crate) use declared::{Arguments, Parameters, PlainInsert, Template};
pub(crate) use delivery::{Delivery, Raw};
pub(crate) use events::Events;
use futures_util::future::BoxFuture;
use smallvec::SmallVec;

use crate::driver::failures::lost;
pub(crate) use crate::driver::failures::{ended_by_statement, left_open, rolled_back, stopped};
use crate::driver::{Cancel, Connection, Control, Endpoint, Health, Job};
use crate::request::Step;
use crate::runtime::yield_once;
use crate::{BoxError, Error, ErrorKind, Result, Value};

/// What a worker is asked to do. `V` is its driver's type of value.
pub(crate) enum Task<V: DriverValue> {
    Run { statements: Statements<V>, in_transaction: bool, is_for_stream: bool },
    Control(Control),
}

/// There is nearly always one.
pub(crate) type Statements<V> = SmallVec<[BoundStatement<V>; 1]>;

pub(crate) struct BoundStatement<V: DriverValue> {
    pub sql: Arc<str>,
    pub values: Vec<V>,
    pub notes: V::Notes,
}

/// A driver's type of value.
pub(crate) trait DriverValue: From<i64> + From<String> + Send + 'static {
    /// What else its worker needs to know of a declared statement.
    type Notes: Default + Send + Sync;
}

/// What a worker is told while it works. Both are cleared before each task.
#[derive(Default)]
pub(crate) struct Signals {
    stopped: AtomicBool,
    abandoned: AtomicBool,
}

/// The caller's side of a worker. Dropping it closes the connection.
pub(crate) trait Worker<V: DriverValue>: Send {
    /// Runs statements on the caller's thread, which may block, if that is any faster.
    fn run_here(
        &mut self,
        _statements: &mut [BoundStatement<V>],
        _in_transaction: bool,
        _: &mut Delivery<'_, '_>,
    ) -> Option<Result<u64>> {
        None
    }

    /// The same for a change to the transaction.
    fn control_here(&mut self, _: Control) -> Option<Result<()>> {
        None
    }

    fn submit(&mut self, task: Task<V>) -> Result<()>;

    /// Replaces `events` with the next ones of the task under way.
    fn poll_events(&mut self, events: &mut Events, context: &mut Context<'_>) -> Poll<Result<()>>;

    fn is_open(&self) -> bool;

    /// Waits until the connection is closed.
    fn close(self) -> BoxFuture<'static, ()>;
}

/// What a relay needs to know of its driver.
pub(crate) trait RelayedDriver: Cancel + 'static {
    type Value: DriverValue;
    type Template: Template<Value = Self::Value>;
    type Worker: Worker<Self::Value>;

    fn encode(value: &Value) -> Result<Self::Value, BoxError>;

    /// The form of a step that this connection's server takes.
    fn form_of<'s>(&self, step: &'s Step) -> Result<&'s Step> {
        Ok(step)
    }

    fn signals(&self) -> &Arc<Signals>;

    fn endpoint(&self) -> Endpoint<'_>;

    /// Ends the work under way without waiting, if dropping its worker would not.
    fn abort(&self) {}
}

pub(crate) struct Relay<B: RelayedDriver> {
    backend: Arc<B>,
    /// `None` once the connection is lost or closed.
    worker: Option<B::Worker>,
    arrived: Events,
    is_busy: bool,
    declared: Remembered<B::Template>,
}

impl Signals {
    /// A time limit or a token has fired.
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::SeqCst);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::SeqCst)
    }

    /// Whether nobody will read the rows.
    pub fn is_abandoned(&self) -> bool {
        self.abandoned.load(Ordering::SeqCst)
    }

    /// Fails if no further statement should start.
    pub fn check(&self) -> Result<()> {
        if self.is_stopped() { Err(stopped()) } else { Ok(()) }
    }
}

impl<V: DriverValue> BoundStatement<V> {
    pub fn check_count(&self, parameters: usize) -> Result<()> {
        let values = self.values.len();
        let message = || format!("the statement has {parameters} parameters and {values} values");
        (parameters == values).then_some(()).ok_or_else(|| Error::new(ErrorKind::Usage, message()))
    }
}

impl<B: RelayedDriver> Relay<B> {
    pub fn new(backend: Arc<B>, worker: B::Worker) -> Self {
        Self {
            backend,
            worker: Some(worker),
            arrived: Events::default(),
            is_busy: false,
            declared: Remembered::new(),
        }
    }

    /// The worker, ready for a new task.
    fn idle_worker(&mut self) -> Result<&mut B::Worker> {
        let signals = self.backend.signals();
        signals.stopped.store(false, Ordering::Release);
        signals.abandoned.store(false, Ordering::Release);
        self.worker.as_mut().ok_or_else(lost)
    }

    fn submit(&mut self, task: Task<B::Value>) -> Result<()> {
        self.idle_worker()?.submit(task)?;
        self.is_busy = true;
        Ok(())
    }

    /// Passes on the rows of the task under way, and gives its outcome.
    async fn receive(&mut self, mut delivery: Option<&mut Delivery<'_, '_>>) -> Result<u64> {
        // A reader that was dropped may have left the last events.
        let outcome = loop {
            if let Some(outcome) = self.arrived.outcome.take() {
                break outcome;
            }
            let Some(worker) = &mut self.worker else { break Err(lost()) };
            if let Err(error) = poll_fn(|task| worker.poll_events(&mut self.arrived, task)).await {
                break Err(error);
            }
            if let Some(delivery) = &mut delivery {
                self.arrived.deliver(delivery).await;
            }
            self.arrived.clear();
            // With rows always at hand, a time limit would never be looked at.
            if self.arrived.outcome.is_none() {
                yield_once().await;
            }
        };
        self.conclude(outcome)
    }

    fn conclude<T>(&mut self, outcome: Result<T>) -> Result<T> {
        self.is_busy = false;
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Connection) {
            self.worker = None;
        }
        outcome
    }
}

impl<B: RelayedDriver> Connection for Relay<B> {
    fn run<'a>(&'a mut self, job: Job<'a, '_>) -> BoxFuture<'a, Result<u64>> {
        Box::pin(self.run_request(job))
    }

    fn control(&mut self, control: Control) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            self.submit(Task::Control(control))?;
            self.receive(None).await.map(drop)
        })
    }

    fn control_blocking(&mut self, control: Control) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            match self.idle_worker()?.control_here(control) {
                Some(outcome) => self.conclude(outcome),
                None => self.control(control).await,
            }
        })
    }

    fn settle(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            if self.is_busy {
                self.backend.signals().abandoned.store(true, Ordering::SeqCst);
                self.receive(None).await?;
            }
            Ok(())
        })
    }

    fn canceller(&self) -> Arc<dyn Cancel> {
        self.backend.clone()
    }

    fn health(&mut self) -> Health {
        if self.worker.as_ref().is_some_and(Worker::is_open) { Health::Good } else { Health::Lost }
    }

    fn endpoint(&self) -> Endpoint<'_> {
        self.backend.endpoint()
    }

    fn close(mut self: Box<Self>) -> BoxFuture<'static, ()> {
        let closing = self.worker.take().map(Worker::close);
        Box::pin(async move {
            if let Some(closing) = closing {
                closing.await;
            }
            // Until here it stops a task that is under way, if it is dropped.
            drop(self);
        })
    }
}

impl<B: RelayedDriver> Drop for Relay<B> {
    fn drop(&mut self) {
        if self.is_busy {
            self.backend.signals().stop();
            self.backend.abort();
        }
    }
}

/// The bytes that a value holds beyond its own size.
#[inline]
fn length_of(value: &Value) -> usize {
    match value {
        Value::Text(text) | Value::Json(text) => text.len(),
        Value::Bytes(bytes) => bytes.len(),
        Value::Array(elements) => {
            elements.iter().map(|it| size_of::<Value>() + length_of(it)).sum()
        }
        _ => 0,
    }
}
