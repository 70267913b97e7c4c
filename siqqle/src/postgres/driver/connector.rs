//! Opens a pool's connections, and holds what they share.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use futures_util::future::BoxFuture;

use super::own::OwnConnection;
use super::settings;
use crate::Result;
use crate::driver::{Connection, Connector};
use crate::postgres::PoolOptions;
use crate::postgres::connect::{HostHistory, HostSearch, OpenConnection, Purpose};
use crate::runtime::spawn;

#[derive(Clone)]
pub(crate) struct PostgresConnector(Arc<Shared>);

struct Shared {
    options: PoolOptions,
    history: HostHistory,
    /// How often a connection has found that the schema changed under its statements.
    migrations_seen: AtomicU64,
}

impl PostgresConnector {
    pub fn new(options: PoolOptions) -> Self {
        let (history, migrations_seen) = Default::default();
        Self(Arc::new(Shared { options, history, migrations_seen }))
    }

    pub fn options(&self) -> &PoolOptions {
        &self.0.options
    }

    /// The options for a connection outside the pool, with the likeliest host first.
    pub fn likeliest_options(&self) -> PoolOptions {
        self.history().reorder(self.options().clone())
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

    async fn open(&self, purpose: Purpose) -> Result<OpenConnection> {
        let Shared { options, history, .. } = &*self.0;
        let setup = (!options.is_pooled()).then(settings::at_start);
        HostSearch { options, history, purpose, setup: setup.as_deref() }.open().await
    }
}

impl Connector for PostgresConnector {
    fn connect(&self) -> BoxFuture<'_, Result<Box<dyn Connection>>> {
        Box::pin(async {
            let opened = self.open(Purpose::Serve).await?;
            if self.options().hosts.len() > 1 && self.history().take_review() {
                let connector = self.clone();
                spawn(async move { _ = connector.open(Purpose::Review).await });
            }
            Ok(Box::new(OwnConnection::new(opened, self.clone())) as _)
        })
    }

    fn attempted_host(&self) -> Option<String> {
        self.history().attempted()
    }
}
