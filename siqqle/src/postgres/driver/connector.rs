//! Opens a pool's connections, and holds what they share.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::future::BoxFuture;
use siqqle_core::pool_limits::PoolLimits;
use siqqle_core::schema::Migration;
use siqqle_postgres::ConnectOptions;
use siqqle_postgres::connect::{HostHistory, HostSearch, OpenConnection, Purpose, Subscription};
use tokio::sync::OnceCell;

use super::cache::address;
use super::migrating::{PostgresMigrator, keeps_sessions};
use super::own::OwnConnection;
use super::settings;
use crate::driver::{Checker, Connection, Connector, Migrator};
use crate::request::Declared;
use crate::runtime::spawn;
use crate::session::Hooks;
use crate::{Error, Result};

const POOLER_TEST_LIMIT: Duration = Duration::from_secs(3);

#[derive(Clone)]
pub(crate) struct PostgresConnector(Arc<Shared>);

struct Shared {
    options: ConnectOptions,
    hooks: Hooks,
    history: HostHistory,
    /// How often a connection has found that the schema changed under its statements.
    migrations_seen: AtomicU64,
    /// The declared statements whose types the server did not confirm. Each try would cost a round
    /// trip and an error in its log.
    failed_checks: Mutex<BTreeSet<usize>>,
    shares_sessions: OnceCell<bool>,
}

impl PostgresConnector {
    pub fn new(mut options: ConnectOptions, hooks: Hooks) -> Self {
        // Unlike the other drivers, this one takes a size of 0 for 1.
        options.pool.max_size = options.pool.max_size.max(1);
        Self(Arc::new(Shared {
            options,
            hooks,
            history: HostHistory::default(),
            migrations_seen: AtomicU64::new(0),
            failed_checks: Mutex::default(),
            shares_sessions: OnceCell::new(),
        }))
    }

    pub(crate) fn options(&self) -> &ConnectOptions {
        &self.0.options
    }

    pub(super) fn history(&self) -> &HostHistory {
        &self.0.history
    }

    pub(super) fn migrations_seen(&self) -> u64 {
        self.0.migrations_seen.load(Ordering::Relaxed)
    }

    pub(super) fn note_migration(&self) {
        self.0.migrations_seen.fetch_add(1, Ordering::Relaxed);
    }

    pub(super) fn has_failed_check(&self, statement: &Declared) -> bool {
        self.failed_checks().contains(&address(statement))
    }

    pub(super) fn note_failed_check(&self, statement: &Declared) {
        self.failed_checks().insert(address(statement));
    }

    fn failed_checks(&self) -> MutexGuard<'_, BTreeSet<usize>> {
        self.0.failed_checks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the proxy in front of the server acts as a transaction pooler. One in session mode
    /// with no server to spare makes the test wait, or refuses it.
    pub(super) async fn seems_to_share_sessions(&self) -> bool {
        let test = || async {
            let keeps = tokio::time::timeout(POOLER_TEST_LIMIT, keeps_sessions(self));
            keeps.await.unwrap_or(Ok(true)).map(|keeps| !keeps)
        };
        self.0.shares_sessions.get_or_try_init(test).await.is_ok_and(|shares| *shares)
    }

    /// Every connection that a listener uses is opened here.
    pub(crate) async fn open_for_listener(&self) -> Result<Subscription> {
        Ok(Subscription::new(self.open(Purpose::Serve).await?, self.options()))
    }

    /// Opens a connection with the password callback, our settings and `after_connect` applied.
    /// Everything that connects goes through here.
    pub(crate) async fn open(&self, purpose: Purpose) -> Result<OpenConnection> {
        let Shared { options, hooks, history, .. } = &*self.0;
        let limit = options.pool.acquire_timeout;
        let with_password = hooks.password(limit).await?.map(|it| options.clone().password(it));
        let options = with_password.as_ref().unwrap_or(options);
        let setup = (!options.is_pooled()).then(settings::at_start);
        let search = HostSearch { options, history, purpose, setup: setup.as_deref() };
        let opened = search.open().await.map_err(Error::from_postgres)?;
        if purpose == Purpose::Review || !hooks.has_after_connect() {
            return Ok(opened);
        }
        hooks.after_connect(OwnConnection::new(opened, self.clone()), limit).await?.into_opened()
    }
}

impl Connector for PostgresConnector {
    fn limits(&self) -> PoolLimits {
        self.options().pool
    }

    fn connect(&self) -> BoxFuture<'_, Result<Box<dyn Connection>>> {
        Box::pin(async {
            let opened = self.open(Purpose::Serve).await?;
            if self.options().has_several_hosts() && self.history().take_review() {
                let connector = self.clone();
                spawn(async move { _ = connector.open(Purpose::Review).await });
            }
            Ok(Box::new(OwnConnection::new(opened, self.clone())) as _)
        })
    }

    fn attempted_host(&self) -> Option<String> {
        self.history().attempted()
    }

    fn is_behind_pooler(&self) -> bool {
        self.options().is_pooled()
    }

    fn migrator(&self, all: &'static [Migration]) -> Result<Box<dyn Migrator>> {
        Ok(Box::new(PostgresMigrator::new(self.clone(), all)))
    }

    fn forget_statements(&self) {
        self.failed_checks().clear();
        self.note_migration();
    }

    fn checker(&self) -> Result<&dyn Checker> {
        Ok(self)
    }
}
