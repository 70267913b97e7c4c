//! A connection whose work is done by a task or a thread of its own.
//!
//! SQLite blocks, and a future of the MySQL driver cannot be dropped half way without losing the
//! connection. So each has a worker that always finishes what it started, and relays the rows.

mod declared;
mod event_buffer;
mod requests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[cfg(feature = "mysql")]
pub(crate) use declared::Parameter;
pub(crate) use declared::{Arguments, Parameters, Template};
use declared::{Remembered, ResultReader};
pub(crate) use event_buffer::EventBuffer;
use futures_util::future::BoxFuture;
use tokio::sync::mpsc;

use crate::driver::failures::lost;
pub(crate) use crate::driver::failures::{ended_by_statement, left_open, rolled_back, stopped};
use crate::driver::{Cancel, Connection, Control, Endpoint, Health, Job};
use crate::request::{Sink, Step};
use crate::runtime::yield_once;
use crate::wire::{Cells, Columns};
use crate::{BoxError, Error, ErrorKind, Result, Value};

/// What a worker is asked to do. `V` is its driver's type of value.
pub(crate) enum Task<V: DriverValue> {
    Run { statements: Vec<BoundStatement<V>>, in_transaction: bool },
    Control(Control),
}

pub(crate) struct BoundStatement<V: DriverValue> {
    pub sql: Arc<str>,
    pub values: Vec<V>,
    pub notes: V::Notes,
}

/// A driver's type of value.
pub(crate) trait DriverValue: Send + 'static {
    /// What else its worker needs to know of a declared statement.
    type Notes: Default + Send + Sync;
}

enum Event {
    Start(Columns),
    Row(Vec<Value>),
    End,
    LastId(i64),
    Done(Result<u64>),
}

/// What a worker is told while it works. Both are cleared before each task.
#[derive(Default)]
pub(crate) struct Signals {
    stopped: AtomicBool,
    abandoned: AtomicBool,
}

/// The worker's ends of the channels.
pub(crate) struct Worker<V: DriverValue> {
    pub tasks: mpsc::UnboundedReceiver<Task<V>>,
    pub output: EventBuffer,
}

/// What a relay needs to know of its driver.
pub(crate) trait RelayedDriver: Cancel + 'static {
    type Value: DriverValue;
    type Template: Template<Value = Self::Value>;

    fn encode(value: &Value) -> Result<Self::Value, BoxError>;

    /// The form of a step that this connection's server takes.
    fn form_of<'s>(&self, step: &'s Step) -> Result<&'s Step> {
        Ok(step)
    }

    fn signals(&self) -> &Arc<Signals>;

    fn endpoint(&self) -> Endpoint<'_>;

    /// Ends the work under way without waiting, since the connection is being dropped.
    fn abort(&self);
}

pub(crate) struct Relay<B: RelayedDriver> {
    backend: Arc<B>,
    /// `None` once the connection is lost or closed.
    tasks: Option<mpsc::UnboundedSender<Task<B::Value>>>,
    events: mpsc::Receiver<Vec<Event>>,
    arrived: std::vec::IntoIter<Event>,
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
    pub fn new(backend: Arc<B>) -> (Self, Worker<B::Value>) {
        let (tasks, queue) = mpsc::unbounded_channel();
        let (sender, events) = mpsc::channel(1);
        let worker = Worker { tasks: queue, output: EventBuffer::new(sender) };
        let arrived = Vec::new().into_iter();
        let declared = Remembered::new();
        (Self { backend, tasks: Some(tasks), events, arrived, is_busy: false, declared }, worker)
    }

    fn submit(&mut self, task: Task<B::Value>) -> Result<()> {
        let signals = self.backend.signals();
        signals.stopped.store(false, Ordering::SeqCst);
        signals.abandoned.store(false, Ordering::SeqCst);
        let sent = self.tasks.as_ref().and_then(|tasks| tasks.send(task).ok());
        self.is_busy = sent.is_some();
        sent.ok_or_else(lost)
    }

    /// Passes on the rows of the task under way, and gives its outcome.
    async fn receive(
        &mut self,
        mut sink: Option<&mut Sink<'_>>,
        mut reader: Option<ResultReader<'_>>,
    ) -> Result<u64> {
        let outcome = loop {
            match (self.arrived.next(), &mut sink) {
                (Some(Event::Done(outcome)), _) => break outcome,
                (Some(_), None) => {}
                (Some(Event::Start(columns)), Some(sink)) => match &mut reader {
                    Some(reader) => reader.start(&columns, sink),
                    None => sink.start(&columns),
                },
                (Some(Event::LastId(id)), Some(sink)) => {
                    if let Some(wanted) = sink.last_id() {
                        *wanted = Some(id);
                    }
                }
                (Some(Event::End), Some(sink)) => sink.end(),
                (Some(Event::Row(mut values)), Some(sink)) => {
                    match &mut reader {
                        Some(reader) => reader.row(&mut values, sink),
                        None => sink.row(&Cells::Values(&values)),
                    }
                    if sink.is_full() {
                        sink.room().await;
                    }
                }
                (None, _) => {
                    // With rows always at hand, a time limit would never be looked at.
                    if !self.events.is_empty() {
                        yield_once().await;
                    }
                    let Some(events) = self.events.recv().await else { break Err(lost()) };
                    self.arrived = events.into_iter();
                }
            }
        };
        self.is_busy = false;
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Connection) {
            self.tasks = None;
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
            self.receive(None, None).await.map(drop)
        })
    }

    fn settle(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            if self.is_busy {
                self.backend.signals().abandoned.store(true, Ordering::SeqCst);
                self.receive(None, None).await?;
            }
            Ok(())
        })
    }

    fn canceller(&self) -> Arc<dyn Cancel> {
        self.backend.clone()
    }

    fn health(&mut self) -> Health {
        let is_open = self.tasks.as_ref().is_some_and(|tasks| !tasks.is_closed());
        if is_open { Health::Good } else { Health::Lost }
    }

    fn endpoint(&self) -> Endpoint<'_> {
        self.backend.endpoint()
    }

    fn close(mut self: Box<Self>) -> BoxFuture<'static, ()> {
        self.tasks = None;
        Box::pin(async move { while self.events.recv().await.is_some() {} })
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
pub(crate) fn length_of(value: &Value) -> usize {
    match value {
        Value::Text(text) | Value::Json(text) => text.len(),
        Value::Bytes(bytes) => bytes.len(),
        Value::Array(elements) => {
            elements.iter().map(|it| size_of::<Value>() + length_of(it)).sum()
        }
        _ => 0,
    }
}
