//! Gives a connection's work to its thread, unless the caller may block and so can do it.

use std::mem::take;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};

use futures_util::future::BoxFuture;
use rusqlite::types::Value as SqliteValue;
use tokio::sync::mpsc;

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
#[derive(Default)]
struct SharedConnection(Mutex<Option<SqliteConnection>>);

/// The caller's side.
pub(super) struct SqliteWorker {
    tasks: mpsc::UnboundedSender<Task<SqliteValue>>,
    events: mpsc::Receiver<Events>,
    connection: Arc<SharedConnection>,
}

/// The thread's side.
pub(super) struct WorkerThread {
    tasks: mpsc::UnboundedReceiver<Task<SqliteValue>>,
    outbox: Outbox,
    connection: Arc<SharedConnection>,
}

pub(super) struct Outbox {
    sender: mpsc::Sender<Events>,
    events: Events,
    is_for_stream: bool,
}

/// Where the rows of a task go.
pub(super) enum Output<'o, 'a, 's> {
    Relayed(&'o mut Outbox),
    Direct(&'o mut Delivery<'a, 's>),
}

impl SharedConnection {
    fn lock(&self) -> MutexGuard<'_, Option<SqliteConnection>> {
        // A panic in the caller's own decoder has reset the statement on its way out.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl SqliteWorker {
    pub fn new() -> (Self, WorkerThread) {
        let (tasks, queue) = mpsc::unbounded_channel();
        let (sender, events) = mpsc::channel(1);
        let connection = Arc::<SharedConnection>::default();
        let outbox = Outbox { sender, events: Events::default(), is_for_stream: false };
        let thread = WorkerThread { tasks: queue, outbox, connection: Arc::clone(&connection) };
        (Self { tasks, events, connection }, thread)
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
        Some(self.connection.lock().as_mut()?.run(statements, in_transaction, output))
    }

    fn control_here(&mut self, control: Control) -> Option<Result<()>> {
        Some(self.connection.lock().as_mut()?.control(control))
    }

    fn submit(&mut self, task: Task<SqliteValue>) -> Result<()> {
        self.tasks.send(task).map_err(|_| lost())
    }

    fn poll_events(&mut self, events: &mut Events, context: &mut Context<'_>) -> Poll<Result<()>> {
        self.events.poll_recv(context).map(|next| next.map(|it| *events = it).ok_or_else(lost))
    }

    fn is_open(&self) -> bool {
        !self.tasks.is_closed()
    }

    fn close(self) -> BoxFuture<'static, ()> {
        let Self { mut events, .. } = self;
        Box::pin(async move { while events.recv().await.is_some() {} })
    }
}

impl WorkerThread {
    /// Works until the caller's side is gone, and then hands the connection to `then`.
    pub fn serve(mut self, connection: SqliteConnection, then: impl FnOnce(rusqlite::Connection)) {
        *self.connection.lock() = Some(connection);
        while let Some(task) = self.tasks.blocking_recv() {
            self.outbox.events.outcome = Some(self.perform(task));
            if self.outbox.send().is_err() {
                break;
            }
        }
        // Closing the pool waits for the outbox to go, and the file must be closed by then.
        let connection = self.connection.lock().take();
        if let Some(connection) = connection {
            then(connection.into_plain());
        }
    }

    fn perform(&mut self, task: Task<SqliteValue>) -> Result<u64> {
        let mut connection = self.connection.lock();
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
        self.sender.blocking_send(take(&mut self.events)).map_err(|_| lost())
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
