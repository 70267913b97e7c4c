//! What a driver provides. Pooling, transactions, time limits and row mapping are built on this
//! once, for all drivers.

mod checking;
#[cfg(any(feature = "mssql", feature = "mysql", feature = "sqlite"))]
pub(crate) mod failures;
mod migrating;
mod pool_setters;
mod queue;
mod transaction_options;

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use checking::{Checker, Description};
use futures_util::future::BoxFuture;
pub(crate) use migrating::{History, HistoryEntry, Migrator, OTHER_TOOLS, Progress};
pub(crate) use pool_setters::pool_setters;
pub(crate) use queue::{Place, Queue, Standing, Ticket};
use siqqle_core::pool_limits::PoolLimits;
use siqqle_core::schema::Migration;
pub use transaction_options::{Isolation, TransactionOptions};

use crate::dialect::Dialect;
use crate::request::{Request, Sink};
use crate::{Error, ErrorKind, Result};

/// A kind of database that statements can run on, such as [`Postgres`](crate::postgres::Postgres).
///
/// Only this crate implements it.
pub trait Driver: Sealed + Send + Sync + 'static {
    /// The dialect that statements are rendered in for it.
    const DIALECT: Dialect;
}

pub trait Sealed {}

/// The PostgreSQL driver.
// It stands here because it is the default of `Executor`, which the driver itself builds on.
#[derive(Clone, Copy, Debug)]
pub enum Postgres {}

impl Sealed for Postgres {}

impl Driver for Postgres {
    const DIALECT: Dialect = Dialect::Postgres;
}

/// Opens the connections of a pool.
pub(crate) trait Connector: Any + Send + Sync {
    fn limits(&self) -> PoolLimits;

    fn connect(&self) -> BoxFuture<'_, Result<Box<dyn Connection>>>;

    /// The host that a slow `connect` is waiting for, to name in an error.
    fn attempted_host(&self) -> Option<String> {
        None
    }

    /// Whether sessions are shared with others, so that no setting of ours lasts.
    fn is_behind_pooler(&self) -> bool {
        false
    }

    /// Gives what applies these migrations.
    fn migrator(&self, _: &'static [Migration]) -> Result<Box<dyn Migrator>> {
        Err(Error::new(ErrorKind::Unsupported, "this driver cannot apply migrations"))
    }

    /// Makes every connection prepare its statements anew.
    fn forget_statements(&self) {}

    /// Gives what `verify` and `audit_json` ask.
    fn checker(&self) -> Result<&dyn Checker> {
        Err(Error::new(ErrorKind::Unsupported, "this driver cannot describe statements"))
    }
}

/// One connection. Any of its futures may be dropped; `settle` is then called before anything else.
pub(crate) trait Connection: Send {
    /// Runs the job to its end and gives the number of rows affected, over all its statements.
    /// A request of several statements is always inside a transaction.
    fn run<'a>(&'a mut self, job: Job<'a, '_>) -> BoxFuture<'a, Result<u64>>;

    /// `Commit` must fail if the server has already rolled the transaction back.
    fn control(&mut self, control: Control) -> BoxFuture<'_, Result<()>>;

    /// The same for a caller whose thread it may keep until it has ended.
    fn control_blocking(&mut self, control: Control) -> BoxFuture<'_, Result<()>> {
        self.control(control)
    }

    /// Sends BEGIN and leaves its answer to whatever runs next, if it can. Should BEGIN fail, nothing
    /// runs, and the connection is lost.
    fn send_begin(&mut self, _: TransactionOptions) -> Option<BoxFuture<'_, ()>> {
        None
    }

    /// Whether nothing has been heard since `send_begin`.
    fn is_begin_unanswered(&self) -> bool {
        false
    }

    /// Undoes the commands that it has sent ahead and whose answers nobody has asked for, once they
    /// have ended.
    fn take_back_sent(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async { Ok(()) })
    }

    /// Waits until abandoned work has ended and no cancel can still take effect. It fails if the
    /// abandoned work did, unless `Commit` would notice that.
    fn settle(&mut self) -> BoxFuture<'_, Result<()>>;

    /// After a commit that succeeded although it was cancelled: gives `OutcomeUnknown` if the cancel
    /// may have cut its replication short.
    fn confirm_commit(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async { Ok(()) })
    }

    /// Whether, outside a transaction, a cancel would leave it unknown if the statement was stored.
    fn needs_transaction_to_stop(&self, _: &Request<'_>) -> bool {
        false
    }

    fn canceller(&self) -> Arc<dyn Cancel>;

    /// What can be known without a round trip.
    fn health(&mut self) -> Health;

    /// Where it leads, for spans.
    fn endpoint(&self) -> Endpoint<'_>;

    /// Says goodbye to the server.
    fn close(self: Box<Self>) -> BoxFuture<'static, ()>;
}

/// Stops whatever a connection is running, from outside it.
pub(crate) trait Cancel: Send + Sync {
    /// Returns once the server has taken the request. It may be called again and again.
    fn cancel(&self) -> BoxFuture<'_, Result<()>>;
}

pub(crate) struct Job<'a, 's> {
    pub request: &'a Request<'a>,
    pub sink: &'a mut Sink<'s>,
    pub in_transaction: bool,
    pub stop: &'a Stop,
    /// The driver may keep the caller's thread until the job has ended.
    #[cfg_attr(not(any(feature = "mysql", feature = "sqlite")), expect(dead_code))]
    pub may_block: bool,
    pub joined: Option<Joined<'a>>,
}

/// A statement of a transaction, behind which others may be sent.
#[derive(Clone, Copy)]
pub(crate) struct Joined<'a> {
    pub place: &'a Place<'a>,
    /// It was itself sent ahead, so only its answer is left to read.
    pub is_sent: bool,
}

/// Set when a time limit or a token has fired, so that no further statement is started.
#[derive(Debug, Default)]
pub(crate) struct Stop(AtomicBool);

impl Stop {
    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "the statement was stopped"));
        }
        Ok(())
    }
}

/// Savepoints are numbered by how deep they nest, from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Control {
    Begin(TransactionOptions),
    Commit,
    /// It is no error if no transaction is open.
    Rollback,
    Savepoint(usize),
    Release(usize),
    /// Rolls back to the savepoint and releases it.
    RollbackTo(usize),
    /// Fails unless the session is alive, and can be one caller's for good.
    Hold,
    /// Releases the session's locks ahead of `close`, which does not wait for the server to.
    EndSession,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Health {
    Good,
    /// It works, but must not go back into the pool.
    Spent,
    Lost,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Endpoint<'a> {
    /// OpenTelemetry's `db.system.name`.
    pub system: &'static str,
    pub host: Option<&'a str>,
    pub port: Option<u16>,
    pub database: Option<&'a str>,
}
