//! Gives a connection's work to its thread, unless the caller may block and so can do it.

use std::mem::{replace, take};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};

use futures_util::future::BoxFuture;
use rusqlite::types::Value as SqliteValue;
use tokio::sync::mpsc;
use tokio::sync::mpsc::error::TrySendError;

use super::connection::SqliteConnection;
use crate::Result;
use crate::driver::Control;
use crate::driver::failures::lost;
use crate::relay::{BoundStatement, Delivery, Events, Raw, Task, Worker};
use crate::wire::Columns;

/// `like` recurses for each wildcard. Only the connection's own thread is sure to have the stack for
/// a longer pattern.
const LONG_PATTERN: usize = 8 << 10;

/// Only one side uses it at a time, so nobody waits for the lock. It is empty before the connection
/// is open and after its thread has ended.
type SharedConnection = Arc<Mutex<Option<SqliteConnection>>>;

/// Buffers that have been read, for the thread to fill again.
type Spare = Arc<Mutex<Events>>;

/// The caller's side.
pub(super) struct SqliteWorker {
    tasks: Sender<Task<SqliteValue>>,
    events: mpsc::Receiver<Events>,
    spare: Spare,
    connection: SharedConnection,
}

/// The thread's side.
pub(super) struct WorkerThread {
    tasks: Receiver<Task<SqliteValue>>,
    outbox: Outbox,
    connection: SharedConnection,
}

pub(super) struct Outbox {
    sender: mpsc::Sender<Events>,
    events: Events,
    spare: Spare,
    is_for_stream: bool,
}

/// Where the rows of a task go.
pub(super) enum Output<'o, 'a, 's> {
    Relayed(&'o mut Outbox),
    Direct(&'o mut Delivery<'a, 's>),
}

/// A panic in the caller's own decoder has reset the statement on its way out.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl SqliteWorker {
    pub fn new() -> (Self, WorkerThread) {
        let (tasks, queue) = channel();
        let (sender, events) = mpsc::channel(1);
        let connection = SharedConnection::default();
        let spare = Spare::default();
        let outbox = Outbox {
            sender,
            events: Events::default(),
            spare: Arc::clone(&spare),
            is_for_stream: false,
        };
        let thread = WorkerThread { tasks: queue, outbox, connection: Arc::clone(&connection) };
        (Self { tasks, events, spare, connection }, thread)
    }
}

impl Worker<SqliteValue> for SqliteWorker {
    fn run_here(
        &mut self,
        statements: &mut [BoundStatement<SqliteValue>],
        in_transaction: bool,
        delivery: &mut Delivery<'_, '_>,
    ) -> Option<Result<u64>> {
        let is_long = |value: &_| matches!(value, SqliteValue::Text(it) if it.len() > LONG_PATTERN);
        if statements.iter().flat_map(|it| &it.values).any(is_long) {
            return None;
        }
        let output = &mut Output::Direct(delivery);
        Some(lock(&self.connection).as_mut()?.run(statements, in_transaction, output))
    }

    fn control_here(&mut self, control: Control) -> Option<Result<()>> {
        Some(lock(&self.connection).as_mut()?.control(control))
    }

    fn submit(&mut self, task: Task<SqliteValue>) -> Result<()> {
        self.tasks.send(task).map_err(|_| lost())
    }

    fn poll_events(&mut self, events: &mut Events, context: &mut Context<'_>) -> Poll<Result<()>> {
        let next = ready!(self.events.poll_recv(context)).ok_or_else(lost)?;
        *lock(&self.spare) = replace(events, next);
        Poll::Ready(Ok(()))
    }

    fn is_open(&self) -> bool {
        !self.events.is_closed()
    }

    fn close(self) -> BoxFuture<'static, ()> {
        let Self { mut events, .. } = self;
        Box::pin(async move { while events.recv().await.is_some() {} })
    }
}

impl WorkerThread {
    /// Works until the caller's side is gone, and then hands the connection to `then`.
    pub fn serve(mut self, connection: SqliteConnection, then: impl FnOnce(rusqlite::Connection)) {
        *lock(&self.connection) = Some(connection);
        while let Ok(task) = self.tasks.recv() {
            self.outbox.events.outcome = Some(self.perform(task));
            if self.outbox.send().is_err() {
                break;
            }
        }
        // Closing the pool waits for the outbox to go, and the file must be closed by then.
        let connection = lock(&self.connection).take();
        if let Some(connection) = connection {
            then(connection.into_plain());
        }
    }

    fn perform(&mut self, task: Task<SqliteValue>) -> Result<u64> {
        let mut connection = lock(&self.connection);
        let connection = connection.as_mut().ok_or_else(lost)?;
        match task {
            Task::Run { mut statements, in_transaction, is_for_stream } => {
                self.outbox.is_for_stream = is_for_stream;
                self.outbox.events.open(is_for_stream);
                let output = &mut Output::Relayed(&mut self.outbox);
                connection.run(&mut statements, in_transaction, output)
            }
            Task::Control(control) => connection.control(control).map(|()| 0),
        }
        .map_err(|error| connection.blame_stop(error))
    }
}

impl Outbox {
    /// Blocks until there is room. It fails if the connection was dropped.
    fn send(&mut self) -> Result<()> {
        let events = replace(&mut self.events, take(&mut lock(&self.spare)));
        self.events.clear();
        match self.sender.try_send(events) {
            Err(TrySendError::Full(events)) => self.sender.blocking_send(events).is_ok(),
            sent => sent.is_ok(),
        }
        .then_some(())
        .ok_or_else(lost)
    }
}

impl Output<'_, '_, '_> {
    pub fn start(&mut self, columns: &Columns) {
        match self {
            Self::Relayed(outbox) => outbox.events.start(columns),
            Self::Direct(delivery) => delivery.start(columns),
        }
    }

    #[inline]
    pub fn row<'r>(&mut self, width: usize, value_at: impl Fn(usize) -> Raw<'r>) -> Result<()> {
        match self {
            Self::Relayed(outbox) => {
                outbox.events.row(width, value_at);
                if outbox.events.is_due() {
                    outbox.send()?;
                    outbox.events.open(outbox.is_for_stream);
                }
            }
            Self::Direct(delivery) => delivery.row(width, value_at),
        }
        Ok(())
    }

    pub fn end(&mut self) {
        match self {
            Self::Relayed(outbox) => outbox.events.end(),
            Self::Direct(delivery) => delivery.sink.end(),
        }
    }

    pub fn last_id(&mut self, id: Option<i64>) {
        match self {
            Self::Relayed(outbox) => outbox.events.last_id(id),
            Self::Direct(delivery) => delivery.last_id(id),
        }
    }
}
