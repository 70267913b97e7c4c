//! The value that every call returns, and what it can be turned into.

pub(crate) mod gather;
mod result_sets;
mod stream;
mod try_command;

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::time::Duration;

use futures_util::future::BoxFuture;
use gather::{Adapted, Boxed, Gather};
pub use result_sets::ResultSets;
use siqqle_core::blocking;
pub use stream::{BlockingRows, RowStream};
pub use try_command::TryCommand;

use crate::request::{Bounds, Deadline, Request, Rows, Sink, Split};
use crate::row::Layout;
use crate::session::AnyExecutor;
use crate::{CancellationToken, Error, ErrorKind, FromRow, Result, runtime};

/// Work for the database that has not started. Every call returns one.
///
/// `.await` runs it, and [`wait`](Self::wait) runs it from blocking code. Before that, you can limit
/// it and say how to take its rows:
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// use std::time::Duration;
///
/// let oldest: String = db
///     .query("select login from users order by age desc limit 1")
///     .timeout(Duration::from_secs(2))
///     .first()
///     .await?;
///
/// let mut logins = db.query::<String>("select login from users").stream();
/// while let Some(login) = logins.next().await {
///     println!("{}", login?);
/// }
/// # Ok(()) }
/// ```
///
/// # How long may it take?
///
/// Only the wait for a connection has a limit by default. [`timeout`](Self::timeout) and
/// [`cancel_on`](Self::cancel_on) stop the statement on the server, and then report what became of it.
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// use std::time::Duration;
/// use siqqle::ErrorKind;
///
/// match db.execute("delete from sessions where expired").timeout(Duration::from_secs(2)).await {
///     Ok(rows) => println!("deleted {rows}"),
///     Err(error) if error.kind() == ErrorKind::Timeout => println!("too slow: {error}"),
///     Err(error) => return Err(error),
/// }
/// # Ok(()) }
/// ```
///
/// # What if it is dropped?
///
/// Before it has started, nothing is sent. But `select!`, `try_join!`, `tokio::time::timeout` and a web
/// server whose client has left all drop futures that are under way:
///
/// | Dropped while it runs on | Then |
/// | --- | --- |
/// | a [`Pool`](crate::Pool) | The statement is stopped in the background, and only then is its connection lent again. A write is stored whole or not at all, and you do not learn which |
/// | a [`Connection`](crate::Connection) | The same for a write, and the session goes on |
/// | a [`Transaction`](crate::Transaction) | The transaction can only roll back: its next statement and its `commit` give [`TransactionAborted`](crate::ErrorKind::TransactionAborted). In a savepoint, only the savepoint is lost |
///
/// A dropped `commit` may or may not store its transaction. A dropped [`stream`](Self::stream) that
/// only reads leaves its transaction usable. So does a
/// [joined command](crate::manual::production#joined-commands) that is dropped before its turn, which
/// stores nothing.
///
/// So limit a write with [`timeout`](Self::timeout) and not with `tokio::time::timeout`. If a write
/// must outlive its request, spawn it.
///
/// # How do I spawn or join it?
///
/// It is an [`IntoFuture`], which `.await` and tokio's `join!` and `try_join!` take. Where a `Future` is
/// needed, call `into_future`. It borrows its executor, so a task needs a clone of the pool.
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// // On a pool these run at the same time, on two connections.
/// let (users, orders) = tokio::try_join!(
///     db.execute_scalar::<i64>("select count(*) from users"),
///     db.execute_scalar::<i64>("select count(*) from orders"),
/// )?;
///
/// let db = db.clone();
/// let task = tokio::spawn(async move { db.execute("refresh materialized view totals").await });
/// # Ok(()) }
/// ```
///
/// [Running in production](crate::manual::production#timeouts-and-cancellation) has the fine print.
#[must_use = "a command does nothing until `.await` or `.wait()` runs it"]
pub struct Command<'a, T: 'a> {
    work: Work<'a, T>,
    bounds: Bounds,
}

enum Work<'a, T> {
    Statement(Call<'a>, Boxed<'a, T>),
    Task(Task<'a, T>),
}

type Task<'a, T> = Box<dyn FnOnce(Deadline) -> BoxFuture<'a, Result<T>> + Send + 'a>;

/// A request and where it goes. It is not generic, so that it is compiled once.
pub(crate) struct Call<'a> {
    executor: AnyExecutor<'a>,
    request: Result<Request<'a>>,
    split: Option<Split>,
}

impl<'a> Call<'a> {
    pub fn new(executor: AnyExecutor<'a>, request: Result<Request<'a>>) -> Self {
        Self { executor, request, split: None }
    }

    fn name(&self) -> Option<&'static str> {
        self.request.as_ref().ok().and_then(Request::name)
    }

    /// It borrows what it can, since an allocator is slower above a kilobyte.
    fn run<'r>(
        &'r mut self,
        rows: &'r mut dyn Rows,
        deadline: &'r Deadline,
        streaming: bool,
    ) -> BoxFuture<'r, Result<u64>> {
        Box::pin(async move {
            let request = self.request.as_mut().map_err(|error| {
                std::mem::replace(error, Error::new(ErrorKind::Usage, "the command has run"))
            })?;
            let mut sink = Sink::new(rows, self.split.as_ref());
            self.executor.run(request, &mut sink, deadline, streaming).await
        })
    }
}

impl<'a, T: Send + 'a> Command<'a, T> {
    pub(crate) fn statement(call: Call<'a>, gather: impl Gather<T> + 'a) -> Self {
        Self { work: Work::Statement(call, Box::new(gather)), bounds: Bounds::default() }
    }

    pub(crate) fn task<F>(start: impl FnOnce(Deadline) -> F + Send + 'a) -> Self
    where
        F: Future<Output = Result<T>> + Send + 'a,
    {
        Self {
            work: Work::Task(Box::new(|deadline| Box::pin(start(deadline)))),
            bounds: Bounds::default(),
        }
    }

    pub(crate) fn bounded(self, bounds: Bounds) -> Self {
        Self { bounds, ..self }
    }

    /// Limits the time from its start, the wait for a connection included.
    ///
    /// When the time is up the server is told to stop, and the error is
    /// [`Timeout`](crate::ErrorKind::Timeout). If the statement finished first, its result is
    /// returned, so that a stored write is never reported as failed.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.bounds.timeout = Some(limit);
        self
    }

    /// Stops it as [`timeout`](Self::timeout) does when `token` is cancelled. The error is
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel_on(mut self, token: CancellationToken) -> Self {
        self.bounds.tokens.push(token);
        self
    }

    /// Runs it from blocking code. The caller needs no runtime.
    ///
    /// ```no_run
    /// let db = siqqle::postgres::connect("postgres://localhost/app").wait()?;
    /// let users: i64 = db.execute_scalar("select count(*) from users").wait()?;
    /// # Ok::<(), siqqle::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `.await`, and [`Usage`](crate::ErrorKind::Usage) on a thread that an async
    /// runtime needs in order to make progress.
    pub fn wait(self) -> Result<T> {
        runtime::block_on(self.run(Bounds::start_blocking))?
    }

    #[expect(clippy::manual_async_fn, reason = "an `async fn` would hold the command twice")]
    fn run(mut self, start_clock: fn(Bounds) -> Deadline) -> impl Future<Output = Result<T>> {
        async move {
            let deadline = start_clock(self.bounds);
            match self.work {
                Work::Task(start) => {
                    let mut work = start(deadline);
                    poll_fn(|task| blocking::polled_by(task.waker(), || work.as_mut().poll(task)))
                        .await
                }
                Work::Statement(ref mut call, ref mut gather) => {
                    let affected = call.run(&mut **gather, &deadline, false).await?;
                    gather.take(affected).map_err(|error| error.in_query(call.name()))
                }
            }
        }
    }

    /// Reads at most `room` rows and converts the result.
    pub(crate) fn adapt<U: Send + 'a>(
        self,
        room: u64,
        mut convert: impl FnMut(T) -> Result<U> + Send + 'a,
    ) -> Command<'a, U> {
        match self.work {
            Work::Statement(call, inner) => {
                Command::statement(call, Adapted { inner, room, convert })
            }
            Work::Task(start) => {
                Command::task(move |deadline| async move { convert(start(deadline).await?) })
            }
        }
        .bounded(self.bounds)
    }
}

impl<'a, R: Send + 'a> Command<'a, Vec<R>> {
    /// The first row; none is [`NoRows`](crate::ErrorKind::NoRows).
    ///
    /// The statement still runs to its end, so that a later error is reported. Give it a `limit`.
    pub fn first(self) -> Command<'a, R> {
        self.adapt(1, |rows| rows.into_iter().next().ok_or_else(gather::no_rows))
    }

    /// The first row, if there is one.
    pub fn first_opt(self) -> Command<'a, Option<R>> {
        self.adapt(1, |rows| Ok(rows.into_iter().next()))
    }

    /// The rows one at a time, in constant memory.
    ///
    /// Dropping the stream stops the statement. So that this cannot undo a write whose rows were
    /// seen, a statement that writes runs to its end before its first row is given.
    ///
    /// The stream borrows its executor. [`Pool::owned_stream`](crate::Pool::owned_stream) gives one
    /// that does not.
    pub fn stream(self) -> RowStream<'a, R> {
        match self.work {
            Work::Statement(call, gather) if call.is_read() => {
                RowStream::live(call, gather, self.bounds)
            }
            _ => RowStream::buffered(self.into_future()),
        }
    }

    /// Converts each row, such as to combine the parts that [`split_on`](Self::split_on) gave.
    pub fn map_rows<U: Send + 'a>(
        self,
        mut convert: impl FnMut(R) -> U + Send + 'a,
    ) -> Command<'a, Vec<U>> {
        self.adapt(u64::MAX, move |rows| Ok(rows.into_iter().map(&mut convert).collect()))
    }
}

impl<R: FromRow> Command<'_, Vec<R>> {
    /// Reads each element of a tuple from a run of columns.
    ///
    /// `columns` names, with commas between, where each element after the first starts; one name
    /// serves for all. An `Option` element is `None` when all its columns are NULL. A split that
    /// could be made in more than one way is an error.
    ///
    /// ```no_run
    /// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
    /// type User = (i32, String);
    /// type Phone = (i32, String);
    ///
    /// let lines = db
    ///     .query::<(User, Option<Phone>)>(
    ///         "select u.id, u.login, p.id, p.number
    ///          from users u left join phones p on p.user_id = u.id",
    ///     )
    ///     .split_on("id")
    ///     .map_rows(|(user, phone)| (user.1, phone.map(|phone| phone.1)))
    ///     .await?;
    /// # Ok(()) }
    /// ```
    pub fn split_on(mut self, columns: &str) -> Self {
        if let Work::Statement(call, _) = &mut self.work {
            let parts = if let Layout::Tuple(parts) = R::LAYOUT { parts } else { 1 };
            let starts = columns.split(',').map(|name| name.trim().to_owned()).collect();
            call.split = Some(Split { starts, parts });
        }
        self
    }
}

impl Call<'_> {
    fn is_read(&self) -> bool {
        self.request.as_ref().is_ok_and(|request| !request.may_write(self.executor.syntax()))
    }
}

impl<'a, T: Send + 'a> IntoFuture for Command<'a, T> {
    type Output = Result<T>;
    type IntoFuture = Pin<Box<dyn Future<Output = Result<T>> + Send + 'a>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(self.run(Bounds::start))
    }
}

impl<T> fmt::Debug for Command<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Command");
        if let Work::Statement(Call { request: Ok(request), .. }, _) = &self.work {
            out.field("sql", &request.sql());
        }
        out.field("timeout", &self.bounds.timeout).finish_non_exhaustive()
    }
}
