//! Rows one at a time.

use std::fmt;
use std::future::poll_fn;
use std::mem::take;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};

use futures_util::Stream;
use futures_util::future::BoxFuture;

use super::gather::Boxed;
use super::{Call, Command};
use crate::request::{Bounds, Deadline, Rows};
use crate::{Error, Result, RowView, runtime};

/// How many rows are decoded ahead of the reader.
const ROWS_AHEAD: usize = 128;

/// The rows of a statement as they arrive, from [`Command::stream`](super::Command::stream).
///
/// It holds its connection until it ends or is dropped, and ends after an error.
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// let mut logins = db.query::<String>("select login from users").stream();
/// while let Some(login) = logins.next().await {
///     println!("{}", login?);
/// }
/// # Ok(()) }
/// ```
#[must_use = "a stream does nothing until it is read"]
pub struct RowStream<'a, R> {
    /// Gives the rows that are left when the statement ends.
    running: Option<BoxFuture<'a, Result<Vec<R>>>>,
    inbox: Option<Inbox<'a, R>>,
    /// Where a stream inside `running` leaves its rows.
    passed_on: Option<Arc<Mutex<std::vec::IntoIter<R>>>>,
    ready: std::vec::IntoIter<R>,
    failure: Option<Error>,
}

/// The same rows for blocking code, from [`RowStream::wait`].
#[must_use = "an iterator does nothing until it is read"]
#[derive(Debug)]
pub struct BlockingRows<'a, R>(RowStream<'a, R>);

/// Shared by the stream and the future inside it, which never run at once.
struct Inbox<'a, R>(Arc<Mutex<Pending<'a, R>>>);

struct Pending<'a, R> {
    gather: Boxed<'a, Vec<R>>,
    count: usize,
    name: Option<&'static str>,
    deadline: Deadline,
    /// A row did not decode, so the rest need not be waited for.
    failure: Option<Error>,
    /// A bound has fired, so rows are dropped while the server is being stopped.
    stopped: Option<Error>,
}

impl<'a, R> Inbox<'a, R> {
    fn lock(&self) -> MutexGuard<'_, Pending<'a, R>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<R> Rows for Inbox<'_, R> {
    fn row(&mut self, row: RowView<'_>) -> Result<()> {
        let pending = &mut *self.lock();
        if pending.count == 0 && pending.stopped.is_none() {
            pending.stopped = pending.deadline.check().err();
        }
        if pending.stopped.is_none() {
            pending.count += 1;
            pending.failure =
                pending.gather.row(row).err().map(|error| error.in_query(pending.name));
        }
        Ok(())
    }

    fn is_full(&mut self) -> bool {
        let pending = self.lock();
        pending.count >= ROWS_AHEAD || pending.failure.is_some()
    }

    #[cfg(any(feature = "mysql", feature = "sqlite"))]
    fn is_stream(&self) -> bool {
        true
    }
}

impl<'a, R: Send + 'a> RowStream<'a, R> {
    pub(super) fn live(mut call: Call<'a>, gather: Boxed<'a, Vec<R>>, bounds: Bounds) -> Self {
        let name = call.name();
        let pending = Pending {
            gather,
            count: 0,
            name,
            deadline: Deadline::default(),
            failure: None,
            stopped: None,
        };
        let shared = Arc::new(Mutex::new(pending));
        let mut inbox = Inbox(Arc::clone(&shared));
        let running = Box::pin(async move {
            let deadline = bounds.start();
            inbox.lock().deadline = deadline.clone();
            call.run(&mut inbox, &deadline, true).await?;
            inbox.lock().stopped.take().map_or(Ok(Vec::new()), |error| Err(error.in_query(name)))
        });
        Self { inbox: Some(Inbox(shared)), ..Self::buffered(running) }
    }

    pub(super) fn buffered(all: BoxFuture<'a, Result<Vec<R>>>) -> Self {
        let ready = Vec::new().into_iter();
        Self { running: Some(all), inbox: None, passed_on: None, ready, failure: None }
    }
}

impl<R: Send + 'static> RowStream<'static, R> {
    /// Streams a command that borrows `owner`, and after its last row runs `finish` on that.
    pub(crate) fn owning<O, F>(
        owner: O,
        command: impl FnOnce(&O) -> Command<'_, Vec<R>> + Send + 'static,
        finish: impl FnOnce(O) -> F + Send + 'static,
    ) -> Self
    where
        O: Send + Sync + 'static,
        F: Future<Output = Result<()>> + Send,
    {
        let passed_on = Arc::new(Mutex::new(Vec::new().into_iter()));
        let outbox = Arc::clone(&passed_on);
        let running = Box::pin(async move {
            let mut inner = command(&owner).stream();
            // It is polled only when all rows that it passed on have been read.
            let passing_on = poll_fn(move |context| {
                inner.advance(context);
                let mut outbox = outbox.lock().unwrap_or_else(PoisonError::into_inner);
                *outbox = take(&mut inner.ready);
                // `finish` waits until the last row has been read.
                if inner.running.is_some() || outbox.len() > 0 {
                    return Poll::Pending;
                }
                Poll::Ready(inner.failure.take().map_or(Ok(()), Err))
            });
            passing_on.await?;
            finish(owner).await.map(|()| Vec::new())
        });
        Self { passed_on: Some(passed_on), ..Self::buffered(running) }
    }
}

impl<'a, R> RowStream<'a, R> {
    /// The next row. This is `StreamExt::next`, without the import.
    pub async fn next(&mut self) -> Option<Result<R>> {
        poll_fn(|context| Pin::new(&mut *self).poll_next(context)).await
    }

    /// Reads it from blocking code, as an iterator. The caller needs no runtime.
    pub fn wait(self) -> BlockingRows<'a, R> {
        BlockingRows(self)
    }

    fn advance(&mut self, context: &mut Context<'_>) {
        let Some(running) = &mut self.running else { return };
        let mut rows = Ok(Vec::new());
        if let Poll::Ready(last) = running.as_mut().poll(context) {
            rows = last;
            self.running = None;
        }
        match rows {
            Ok(rows) => self.ready = rows.into_iter(),
            Err(error) => self.failure = Some(error),
        }
        if let Some(rows) = &self.passed_on {
            self.ready = take(&mut rows.lock().unwrap_or_else(PoisonError::into_inner));
        }
        let Some(inbox) = &self.inbox else { return };
        let mut pending = inbox.lock();
        pending.count = 0;
        let arrived = pending.gather.take(0).map(|rows| self.ready = rows.into_iter());
        if let Some(error) = pending.failure.take().or(arrived.err()) {
            drop(pending);
            self.failure = Some(error);
            self.running = None;
        }
    }
}

impl<R> Unpin for RowStream<'_, R> {}

impl<R> Stream for RowStream<'_, R> {
    type Item = Result<R>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<R>>> {
        if self.ready.len() == 0 {
            self.advance(context);
        }
        match self.ready.next() {
            Some(row) => Poll::Ready(Some(Ok(row))),
            None if self.running.is_some() => Poll::Pending,
            None => Poll::Ready(self.failure.take().map(Err)),
        }
    }
}

impl<R> Iterator for BlockingRows<'_, R> {
    type Item = Result<R>;

    fn next(&mut self) -> Option<Result<R>> {
        if self.0.ready.len() > 0 || self.0.running.is_none() {
            return self.0.ready.next().map(Ok).or_else(|| self.0.failure.take().map(Err));
        }
        runtime::block_on(self.0.next()).unwrap_or_else(|error| {
            self.0.running = None;
            Some(Err(error))
        })
    }
}

impl<R> fmt::Debug for RowStream<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RowStream")
            .field("running", &self.running.is_some())
            .finish_non_exhaustive()
    }
}
