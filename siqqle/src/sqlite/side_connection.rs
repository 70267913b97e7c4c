//! A connection outside the pool, on which a closure can use SQLite's own interface.

use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};

use super::connector::{SqliteBackend, SqliteConnector};
use super::error::classify;
use crate::relay::{RelayedDriver, Signals};
use crate::{Error, ErrorKind, Result};

/// How many of SQLite's steps pass between two looks at whether to stop.
const STEPS_BETWEEN_LOOKS: i32 = 1000;

type Job = Box<dyn FnOnce(&mut rusqlite::Connection) + Send>;

/// Dropping it stops what runs, and rolls back.
pub(super) struct SideConnection {
    jobs: mpsc::UnboundedSender<Job>,
    /// Its sender goes once the file is closed.
    closed: oneshot::Receiver<()>,
    stopper: StopOnDrop,
}

struct StopOnDrop(Arc<SqliteBackend>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.signals().stop();
        self.0.abort();
    }
}

impl SideConnection {
    /// It is opened as the pool's are, `after_connect` and all.
    pub async fn open(connector: &SqliteConnector) -> Result<Self> {
        let (jobs, mut queue) = mpsc::unbounded_channel::<Job>();
        let (closing, closed) = oneshot::channel();
        let serve = move |mut connection| {
            while let Some(job) = queue.blocking_recv() {
                job(&mut connection);
            }
            drop(connection);
            drop(closing);
        };
        let (relay, backend) = connector.start(serve).await?;
        drop(relay);
        let side = Self { jobs, closed, stopper: StopOnDrop(backend) };
        let signals = side.signals();
        // An interrupt that comes between two statements is lost.
        let is_stopped = move || signals.is_stopped();
        side.run(|it| it.progress_handler(STEPS_BETWEEN_LOOKS, Some(is_stopped)).map_err(classify))
            .await?;
        Ok(side)
    }

    pub fn signals(&self) -> Arc<Signals> {
        Arc::clone(self.stopper.0.signals())
    }

    /// The work goes on if the future is dropped, until this connection is.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut rusqlite::Connection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (report, outcome) = oneshot::channel();
        let _ = self.jobs.send(Box::new(move |connection| _ = report.send(work(connection))));
        let ended = |_| Error::new(ErrorKind::Connection, "the connection's thread ended");
        outcome.await.map_err(ended)?
    }

    /// Waits until the file is closed, and its locks are gone.
    pub async fn close(self) {
        let Self { jobs, closed, stopper } = self;
        drop((jobs, stopper));
        let _ = closed.await;
    }
}
