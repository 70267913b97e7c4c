//! A connection that keeps its work when a caller drops it.
//!
//! A future of the driver cannot be dropped half way without losing its place in the answer. So the
//! future owns the session, the connection owns the future, and whoever calls next polls it.

use std::future::poll_fn;
use std::mem::{swap, take};
use std::panic::AssertUnwindSafe;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use mssql_tds::connection::tds_client::TdsClient;
use tracing::subscriber::NoSubscriber;
use tracing::{Dispatch, dispatcher};

use super::address::Address;
use super::results::{Arrived, Event, Inbox};
use super::session::{Session, Task};
use super::{parameters, statement};
use crate::driver::failures::lost;
use crate::driver::{Cancel, Connection, Control, Endpoint, Health, Job};
use crate::request::{Request, Sink};
use crate::runtime::yield_once;
use crate::wire::Cells;
use crate::{CancellationToken, Error, ErrorKind, Result};

/// With neither a session nor work, it is lost.
pub(super) struct MsSqlConnection {
    session: Option<Box<Session>>,
    work: Option<BoxFuture<'static, Result<Finished>>>,
    /// The outcome of work whose last rows are still being delivered.
    outcome: Option<Result<u64>>,
    inbox: Inbox,
    /// Kept for its room.
    spare: Arrived,
    canceller: Arc<Canceller>,
    address: Address,
    database: String,
}

type Finished = (Box<Session>, Result<u64>);

/// The token of the latest task, so that a late cancel never reaches the next.
#[derive(Default)]
struct Canceller(Mutex<CancellationToken>);

impl Canceller {
    fn token(&self) -> MutexGuard<'_, CancellationToken> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Cancel for Canceller {
    fn cancel(&self) -> BoxFuture<'_, Result<()>> {
        self.token().cancel();
        Box::pin(async { Ok(()) })
    }
}

/// Keeps the driver's panics, and its events, from the program. It logs each row at the level
/// `info`, and with it the server's messages, which quote values.
pub(super) async fn contained<F: Future>(work: Pin<Box<F>>) -> Result<F::Output> {
    let mut work = AssertUnwindSafe(work).catch_unwind();
    let quietly = poll_fn(|context| {
        // Setting a dispatcher where there is none would turn off the events that go to `log`.
        if dispatcher::get_default(|current| current.is::<NoSubscriber>()) {
            return work.poll_unpin(context);
        }
        dispatcher::with_default(&Dispatch::none(), || work.poll_unpin(context))
    });
    let message = "the driver could not read the server's answer";
    quietly.await.map_err(|_| Error::new(ErrorKind::Connection, message))
}

impl MsSqlConnection {
    pub fn new(client: TdsClient, address: Address) -> Self {
        let inbox = Inbox::default();
        Self {
            database: client.database().to_owned(),
            session: Some(Box::new(Session::new(client, inbox.clone()))),
            work: None,
            outcome: None,
            inbox,
            spare: Arrived::default(),
            canceller: Arc::default(),
            address,
        }
    }

    fn start(&mut self, task: Task) -> Result<()> {
        let mut session = self.session.take().ok_or_else(lost)?;
        let token = CancellationToken::new();
        *self.canceller.token() = token.clone();
        self.outcome = None;
        self.work = Some(Box::pin(contained(Box::pin(async move {
            let outcome = session.perform(task, token).await;
            (session, outcome)
        }))));
        Ok(())
    }

    /// Runs the work to its end, and passes on its rows.
    async fn finish(&mut self, mut sink: Option<&mut Sink<'_>>) -> Result<u64> {
        while self.work.is_some() {
            self.advance().await;
            self.spare.clear();
            swap(&mut self.spare, &mut self.inbox.lock());
            if let Some(sink) = &mut sink {
                deliver(&self.spare, sink).await;
            }
            // With rows always at hand, a time limit would never be looked at.
            if self.work.is_some() {
                yield_once().await;
            }
        }
        self.spare.clear();
        take(&mut self.outcome).unwrap_or(Ok(0))
    }

    /// Waits until the work has ended or has rows to give.
    async fn advance(&mut self) {
        let Some(work) = &mut self.work else { return };
        let finished = poll_fn(|context| match work.poll_unpin(context) {
            Poll::Pending if self.inbox.lock().events.is_empty() => Poll::Pending,
            Poll::Pending => Poll::Ready(None),
            Poll::Ready(finished) => Poll::Ready(Some(finished)),
        });
        let Some(finished) = finished.await else { return };
        self.work = None;
        self.outcome = Some(finished.and_then(|(session, outcome)| {
            self.session = Some(session).filter(|session| !session.client.is_connection_dead());
            outcome
        }));
    }
}

async fn deliver(arrived: &Arrived, sink: &mut Sink<'_>) {
    for event in &arrived.events {
        match event {
            Event::Start(columns) => sink.start(columns),
            Event::End => sink.end(),
            Event::Row(range) => {
                sink.row(&Cells::SqlServer(&arrived.values[range.clone()]));
                if sink.is_full() {
                    sink.room().await;
                }
            }
        }
    }
}

impl Connection for MsSqlConnection {
    fn run<'a>(&'a mut self, job: Job<'a, '_>) -> BoxFuture<'a, Result<u64>> {
        Box::pin(async move {
            let steps = match job.request {
                Request::One(step) => std::slice::from_ref(step),
                Request::Batch(steps) => steps,
                Request::Bulk(_) | Request::Copy(_) => {
                    let message = "SQL Server runs only statements that are built at run time";
                    return Err(Error::new(ErrorKind::Unsupported, message));
                }
            };
            let session = self.session.as_ref().ok_or_else(|| lost().worth_second_try())?;
            let collation = session.client.get_collation();
            let statements = steps.iter().map(|step| parameters::bind(step, collation));
            let statements = statements.collect::<Result<_>>()?;
            job.stop.check()?;
            self.start(Task::Run { statements, in_transaction: job.in_transaction })?;
            self.finish(Some(job.sink)).await
        })
    }

    fn control(&mut self, control: Control) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            self.start(Task::Control(control))?;
            self.finish(None).await.map(drop)
        })
    }

    fn settle(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async { self.finish(None).await.map(drop) })
    }

    fn needs_transaction_to_stop(&self, request: &Request<'_>) -> bool {
        statement::is_plain_write(request.sql())
    }

    fn canceller(&self) -> Arc<dyn Cancel> {
        self.canceller.clone()
    }

    fn health(&mut self) -> Health {
        if self.session.is_some() || self.work.is_some() { Health::Good } else { Health::Lost }
    }

    fn endpoint(&self) -> Endpoint<'_> {
        Endpoint {
            system: "microsoft.sql_server",
            host: Some(&self.address.host),
            port: self.address.port(),
            database: Some(&self.database),
        }
    }

    fn close(self: Box<Self>) -> BoxFuture<'static, ()> {
        let Some(mut session) = self.session else { return Box::pin(async {}) };
        let closing = Box::pin(async move { session.client.close_connection().await });
        Box::pin(contained(closing).map(drop))
    }
}
