//! A connection of our own pool.

use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use futures_util::stream;
use siqqle_postgres::connect::{Canceller, Events, OpenConnection, SentBegin};
use tokio_postgres::Client;

use super::bulk::{BulkProgress, copy_data};
use super::cache::Cache;
use super::connector::PostgresConnector;
use super::joined::SentAhead;
use super::own_statement::OwnStatements;
use super::poller::Poller;
use super::run::Runner;
use super::stale::{forget_if_stale, is_statement_gone};
use super::{control, direct_copy};
use crate::driver::{Cancel, Connection, Control, Endpoint, Health, Job, Stop};
use crate::request::{Bulk, CopyData, CopyInput, Copying, Request};
use crate::{Error, ErrorKind, Isolation, Result, TransactionOptions};

/// A migration can change the type that a parameter would get without the server's telling. This
/// bounds how long a statement goes on with the old one.
const LONGEST_PREPARED: Duration = Duration::from_secs(5 * 60);

/// A connection that has been idle for longer may have been cut off without a word.
const TRUSTED_IDLE: Duration = Duration::from_secs(10);

pub(super) struct OwnConnection {
    pub connector: PostgresConnector,
    pub client: Client,
    pub poller: Poller,
    pub cache: Cache,
    pub statements: OwnStatements,
    pub sent_ahead: SentAhead,
    /// The cache is emptied at this time, or when the pool has seen more migrations than these.
    cache_expiry: (Instant, u64),
    last_job: Instant,
    sent_begin: Option<SentBegin>,
    /// A standby refuses that level, and a primary stays one for as long as a session lasts.
    has_begun_serializable: bool,
    canceller: Arc<Canceller>,
    pub health: Health,
    /// One caller has it for good, so no other can take its place.
    is_held: bool,
    host: String,
    port: u16,
    database: String,
}

impl Cancel for Canceller {
    fn cancel(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async { Self::cancel(self).await.map_err(Error::from_postgres) })
    }
}

impl OwnConnection {
    pub fn new(opened: OpenConnection, connector: PostgresConnector) -> Self {
        Self {
            client: opened.client,
            poller: Poller::new(opened.connection, opened.channel),
            cache: Cache::new(connector.options().pool.statement_cache),
            sent_ahead: SentAhead::default(),
            statements: OwnStatements::new(),
            cache_expiry: (Instant::now() + LONGEST_PREPARED, connector.migrations_seen()),
            last_job: Instant::now(),
            sent_begin: None,
            has_begun_serializable: false,
            canceller: Arc::new(opened.canceller),
            health: Health::Good,
            is_held: false,
            host: opened.host,
            port: opened.port,
            database: opened.database,
            connector,
        }
    }

    /// The reverse of `new`.
    pub fn into_opened(self) -> Result<OpenConnection> {
        let Self { client, poller, canceller, host, port, database, .. } = self;
        let lost = || Error::new(ErrorKind::Connection, "the connection is closed");
        let (connection, channel) = poller.into_parts().ok_or_else(lost)?;
        let canceller = Arc::unwrap_or_clone(canceller);
        Ok(OpenConnection { client, connection, channel, canceller, host, port, database })
    }

    pub fn is_pooled(&self) -> bool {
        self.connector.options().is_pooled()
    }

    pub fn runner(&mut self, in_transaction: bool) -> (Runner<'_>, &mut Poller) {
        let runner = Runner {
            is_pooled: self.is_pooled(),
            client: &self.client,
            cache: &mut self.cache,
            health: &mut self.health,
            may_use_savepoints: in_transaction,
            channel: self.poller.channel().cloned(),
        };
        (runner, &mut self.poller)
    }

    fn expire_cache(&mut self, now: Instant) {
        let migrations_seen = self.connector.migrations_seen();
        let (expiry, migrations_known) = self.cache_expiry;
        if now >= expiry || migrations_seen != migrations_known {
            self.cache.clear();
            self.cache_expiry = (now + LONGEST_PREPARED, migrations_seen);
        }
    }

    async fn run_copy(&mut self, copy: &Copying<'_>, stop: &Stop) -> Result<u64> {
        // A closed connection fails to settle.
        while self.poller.idle_channel().is_none() || self.is_begin_unanswered() {
            self.poller.drive(pin!(control::settle(&self.client))).await?;
        }
        stop.check()?;
        let channel = self.poller.channel().expect("it is idle, so it is open");
        direct_copy::run(channel, copy, stop).await
    }

    async fn run_bulk(&mut self, bulk: &Bulk<'_>, job: &mut Job<'_, '_>) -> Result<u64> {
        if let Some(affected) = self.run_small_bulk(bulk, job).await? {
            return Ok(affected);
        } else if self.is_held {
            return self.run_held_bulk(bulk, job).await;
        }
        let (mut runner, poller) = self.runner(job.in_transaction);
        poller.drive(pin!(runner.run_bulk(bulk, job.sink, job.stop))).await
    }

    /// The driver's COPY saves a round trip, but loses the session if it is refused or dropped at
    /// its start.
    async fn run_held_bulk(&mut self, bulk: &Bulk<'_>, job: &mut Job<'_, '_>) -> Result<u64> {
        let (mut runner, poller) = self.runner(job.in_transaction);
        let progress =
            poller.drive(pin!(runner.run_bulk_unless_copy(bulk, job.sink, job.stop))).await?;
        match progress {
            BulkProgress::Done(affected) => Ok(affected),
            BulkProgress::NeedsCopy(needed) => {
                let pieces = Box::pin(stream::iter(copy_data(bulk, &needed.types)));
                let step = needed.step.clone();
                let copy = Copying { step, data: CopyData::In(CopyInput::new(pieces)) };
                self.run_copy(&copy, job.stop).await
            }
        }
    }

    async fn run_job(&mut self, job: &mut Job<'_, '_>) -> Result<u64> {
        let now = Instant::now();
        self.expire_cache(now);
        let is_trusted = now - std::mem::replace(&mut self.last_job, now) < TRUSTED_IDLE;
        let result = if let Request::One(step) = job.request {
            self.run_step(step, job, is_trusted || job.in_transaction).await
        } else if let Request::Copy(copy) = job.request {
            Box::pin(self.run_copy(copy, job.stop)).await
        } else if let Request::Bulk(bulk) = job.request {
            Box::pin(self.run_bulk(bulk, job)).await
        } else {
            let (mut runner, poller) = self.runner(job.in_transaction);
            poller.drive(Box::pin(runner.run(job)).as_mut()).await
        };
        let result = forget_if_stale(result, job, &self.client, &mut self.cache);
        let Some(channel) = self.poller.channel() else { return result };
        let (events, in_transaction) = channel.take_events();
        if events == Events::default() && in_transaction == job.in_transaction {
            return result;
        }
        Box::pin(self.restore(result, events, in_transaction, job.in_transaction)).await
    }

    pub async fn execute(&mut self, sql: &str) -> Result<()> {
        let work = async { self.client.batch_execute(sql).await.map_err(Error::postgres) };
        self.poller.drive(pin!(work)).await
    }

    /// A proxy makes up the key for cancelling, and may be a pooler that the options do not declare.
    async fn hold(&mut self) -> Result<()> {
        let process = self.canceller.process_id().unwrap_or_default();
        let sql = format!("select pg_catalog.pg_backend_pid() = {process}");
        let is_direct = self.poller.drive(pin!(control::is_true(&self.client, &sql))).await?;
        if !is_direct && self.connector.seems_to_share_sessions().await {
            return Err(Error::cannot_hold_session());
        }
        self.is_held = true;
        Ok(())
    }

    /// Takes the events that no statement is there to deal with. It gives whether a commit missed
    /// its standby, and whether a transaction is open.
    fn take_stray_events(&mut self) -> (bool, bool) {
        let taken = self.poller.channel().map(|channel| channel.take_events());
        let (events, in_transaction) = taken.unwrap_or_default();
        if self.listens(events) {
            self.retire();
        }
        (events.unreplicated_commit, in_transaction)
    }

    pub fn retire(&mut self) {
        if self.health == Health::Good {
            self.health = Health::Spent;
        }
    }

    /// A lost connection may be open still, with its answers out of step.
    fn refuse_if_lost(&self) -> Result<()> {
        if self.health != Health::Lost {
            return Ok(());
        }
        let message =
            "the connection was lost earlier, or closed after a refused or interrupted COPY";
        Err(Error::new(ErrorKind::Connection, message))
    }

    fn observe<T>(&mut self, result: Result<T>) -> Result<T> {
        match &result {
            Err(error) if error.kind() == ErrorKind::Connection => {
                self.health = Health::Lost;
                // The server may still be in the middle of a statement, and hold its locks.
                self.poller.hang_up();
            }
            // The server may have become a standby. A new connection looks for the primary again.
            Err(error) if error.code() == Some("25006") => {
                self.retire();
                self.connector.history().forget_last_good();
            }
            // Otherwise a transaction could fail once on each connection of the pool.
            Err(error) if error.is_stale() && !is_statement_gone(error) => {
                self.connector.note_migration();
            }
            _ => {}
        }
        result
    }
}

impl Connection for OwnConnection {
    fn run<'a>(&'a mut self, mut job: Job<'a, '_>) -> BoxFuture<'a, Result<u64>> {
        Box::pin(async move {
            self.refuse_if_lost()?;
            let result = self.run_job(&mut job).await;
            self.observe(result)
        })
    }

    fn control(&mut self, control: Control) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            self.refuse_if_lost()?;
            let result = match control {
                Control::Hold => Box::pin(self.hold()).await,
                _ => self.execute(&control::sql(control)).await,
            };
            self.sent_ahead.forget();
            if let (Control::Begin(options), Ok(())) = (control, &result) {
                self.sent_ahead = SentAhead::default();
                self.has_begun_serializable |= options.isolation == Some(Isolation::Serializable);
            }
            let (is_unreplicated, _) = self.take_stray_events();
            self.observe(if is_unreplicated { Err(control::unreplicated()) } else { result })
        })
    }

    fn send_begin(&mut self, options: TransactionOptions) -> Option<BoxFuture<'_, ()>> {
        // That would be for `begin` to report.
        let may_be_refused =
            options.isolation == Some(Isolation::Serializable) && !self.has_begun_serializable;
        let is_trusted = self.health == Health::Good && self.last_job.elapsed() < TRUSTED_IDLE;
        let may_send = is_trusted && !may_be_refused && !self.is_pooled();
        let channel = self.poller.idle_channel().filter(|_| may_send)?;
        let sql = control::sql(Control::Begin(options));
        self.sent_begin = Some(channel.begin(&sql).ok()?);
        self.sent_ahead = SentAhead::default();
        Some(Box::pin(channel.flush()))
    }

    fn is_begin_unanswered(&self) -> bool {
        self.sent_begin.as_ref().is_some_and(|begin| !begin.is_answered())
    }

    fn take_back_sent(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            self.refuse_if_lost()?;
            let result = self.roll_back_sent().await;
            self.observe(result)
        })
    }

    fn settle(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            let result = self.poller.drive(pin!(control::settle(&self.client))).await;
            self.take_stray_events();
            self.observe(result)
        })
    }

    fn confirm_commit(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async { self.poller.drive(pin!(control::confirm_commit(&self.client))).await })
    }

    fn canceller(&self) -> Arc<dyn Cancel> {
        self.canceller.clone()
    }

    fn health(&mut self) -> Health {
        if !self.poller.is_open() {
            return Health::Lost;
        }
        match (self.take_stray_events(), self.health) {
            ((_, true), Health::Good) => Health::Spent,
            (_, health) => health,
        }
    }

    fn endpoint(&self) -> Endpoint<'_> {
        Endpoint {
            system: "postgresql",
            host: Some(&self.host),
            port: Some(self.port),
            database: Some(&self.database),
        }
    }

    fn close(self: Box<Self>) -> BoxFuture<'static, ()> {
        let Self { poller, .. } = *self;
        Box::pin(poller.finish())
    }
}
