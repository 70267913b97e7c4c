//! Polls a connection's work from the task that waits for it.
//!
//! The future outlives each caller, so one that is dropped leaves its work for the next to finish.

use std::future::poll_fn;
use std::mem::swap;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use mysql_async::Value as MySqlValue;
use tokio::sync::oneshot;

use crate::Result;
use crate::driver::failures::lost;
use crate::relay::{Events, Task, Worker};

type Work = BoxFuture<'static, ()>;

/// The two sides never run at once, and neither needs a waker for the other.
#[derive(Default)]
struct Mailbox(Mutex<Letters>);

#[derive(Default)]
struct Letters {
    task: Option<Task<MySqlValue>>,
    events: Events,
    has_events: bool,
    is_closed: bool,
}

/// The caller's side.
pub(super) struct MySqlWorker {
    /// `None` once it has ended.
    work: Option<Work>,
    mailbox: Arc<Mailbox>,
    /// Leads to a task on the socket's runtime, which says goodbye to the server. That task is gone
    /// if the runtime is.
    closer: Option<oneshot::Sender<Work>>,
    is_busy: bool,
}

/// The connection's side.
pub(super) struct Outbox {
    pub events: Events,
    mailbox: Arc<Mailbox>,
    is_for_stream: bool,
}

impl Mailbox {
    fn lock(&self) -> MutexGuard<'_, Letters> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl MySqlWorker {
    /// It must be called on the runtime that opened the connection.
    pub fn new<F: Future<Output = ()> + Send + 'static>(serve: impl FnOnce(Outbox) -> F) -> Self {
        let mailbox = Arc::<Mailbox>::default();
        let events = Events::default();
        let outbox = Outbox { events, mailbox: Arc::clone(&mailbox), is_for_stream: false };
        // A panic of the driver costs the connection, and no more.
        let work = AssertUnwindSafe(serve(outbox)).catch_unwind().map(drop).boxed();
        let (closer, handed_over) = oneshot::channel::<Work>();
        tokio::spawn(async {
            if let Ok(work) = handed_over.await {
                work.await;
            }
        });
        Self { work: Some(work), mailbox, closer: Some(closer), is_busy: false }
    }

    /// What is left to do is to disconnect. A connection that is at work is only dropped.
    fn end(&mut self) -> Option<Work> {
        self.mailbox.lock().is_closed = true;
        self.work.take().filter(|_| !self.is_busy)
    }
}

impl Worker<MySqlValue> for MySqlWorker {
    fn submit(&mut self, task: Task<MySqlValue>) -> Result<()> {
        if !self.is_open() {
            return Err(lost());
        }
        self.mailbox.lock().task = Some(task);
        self.is_busy = true;
        Ok(())
    }

    fn poll_events(&mut self, events: &mut Events, context: &mut Context<'_>) -> Poll<Result<()>> {
        self.work.take_if(|work| work.as_mut().poll(context).is_ready());
        let mut letters = self.mailbox.lock();
        if std::mem::take(&mut letters.has_events) {
            swap(events, &mut letters.events);
            self.is_busy = events.outcome.is_none();
            Poll::Ready(Ok(()))
        } else if self.work.is_some() {
            Poll::Pending
        } else {
            Poll::Ready(Err(lost()))
        }
    }

    fn is_open(&self) -> bool {
        let has_runtime = self.closer.as_ref().is_some_and(|closer| !closer.is_closed());
        has_runtime && self.work.is_some() && !self.mailbox.lock().is_closed
    }

    fn close(mut self) -> BoxFuture<'static, ()> {
        self.end().unwrap_or_else(|| Box::pin(async {}))
    }
}

impl Drop for MySqlWorker {
    fn drop(&mut self) {
        if let Some((work, closer)) = self.end().zip(self.closer.take()) {
            let _ = closer.send(work);
        }
    }
}

impl Outbox {
    /// `None` once the connection is to be closed.
    pub async fn next_task(&mut self) -> Option<Task<MySqlValue>> {
        let task = poll_fn(|_| {
            let mut letters = self.mailbox.lock();
            match letters.task.take() {
                None if !letters.is_closed => Poll::Pending,
                task => Poll::Ready(task),
            }
        });
        let task = task.await?;
        self.is_for_stream = matches!(task, Task::Run { is_for_stream: true, .. });
        self.events.open(self.is_for_stream);
        Some(task)
    }

    /// Passes the events on, and waits until more are wanted.
    pub async fn send(&mut self) {
        self.post();
        poll_fn(|_| if self.mailbox.lock().has_events { Poll::Pending } else { Poll::Ready(()) })
            .await;
        self.events.open(self.is_for_stream);
    }

    /// Ends the task.
    pub fn finish(&mut self, outcome: Result<u64>) {
        self.events.outcome = Some(outcome);
        self.post();
    }

    pub fn refuse_tasks(&self) {
        self.mailbox.lock().is_closed = true;
    }

    fn post(&mut self) {
        let mut letters = self.mailbox.lock();
        swap(&mut self.events, &mut letters.events);
        letters.has_events = true;
    }
}
