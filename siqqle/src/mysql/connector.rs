//! Opens connections, and stops their statements through a second one.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use futures_util::future::BoxFuture;
use mysql_async::Conn;
use mysql_async::prelude::Queryable;
use siqqle_core::pool_limits::PoolLimits;
use siqqle_core::schema::Migration;
pub(super) use siqqle_mysql::Identity;

use super::connection::MySqlConnection;
use super::declared::MySqlTemplate;
use super::error::{classify, connection_failure};
use super::migrating::MySqlMigrator;
use super::worker::MySqlWorker;
use super::{PoolOptions, values};
use crate::driver::{Cancel, Checker, Connection, Connector, Endpoint, Migrator};
use crate::relay::{Relay, RelayedDriver, Signals};
use crate::request::Step;
use crate::{BoxError, Error, ErrorKind, Result, Value};

const NO_SUCH_THREAD: u16 = 1094;

/// What a connection's worker shares with those who may stop it.
pub(super) struct MySqlBackend {
    options: PoolOptions,
    pub signals: Arc<Signals>,
    /// Who runs a statement now. A COMMIT is never killed, since that leaves its outcome unknown.
    running: Mutex<Option<Arc<Identity>>>,
    /// A KILL was sent, and may have come too late for the statement that it was meant for.
    pub was_killed: AtomicBool,
    is_mariadb: AtomicBool,
}

impl MySqlBackend {
    pub fn set_running(&self, identity: Option<Arc<Identity>>) {
        *self.running() = identity;
    }

    fn running(&self) -> MutexGuard<'_, Option<Arc<Identity>>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn statement_cache(&self) -> usize {
        self.options.pool.statement_cache
    }

    pub async fn open(&self) -> Result<(Conn, Identity)> {
        let (connection, identity) = self.options.open().await?;
        self.is_mariadb.store(identity.is_mariadb, Ordering::Relaxed);
        Ok((connection, identity))
    }
}

impl PoolOptions {
    pub(super) async fn open(&self) -> Result<(Conn, Identity)> {
        let password = self.hooks.password(self.pool.acquire_timeout).await?;
        let opened = siqqle_mysql::connect(&self.server, password.as_deref()).await;
        opened.map_err(connection_failure)
    }

    /// Ends the target's `QUERY` or its `CONNECTION`, and calls `before` just ahead of that.
    pub(super) async fn kill(
        &self,
        what: &str,
        target: &Identity,
        before: impl FnOnce(),
    ) -> Result<()> {
        let (mut connection, identity) = self.open().await?;
        // Behind a load balancer, the same number is somebody else's.
        if identity.server != target.server {
            let message =
                "the statement cannot be stopped: its address now leads to another server";
            return Err(Error::new(ErrorKind::Connection, message));
        }
        before();
        let killed = connection.query_drop(format!("KILL {what} {}", target.number)).await;
        let _ = connection.disconnect().await;
        match killed {
            Err(mysql_async::Error::Server(error)) if error.code == NO_SUCH_THREAD => Ok(()),
            killed => killed.map_err(classify),
        }
    }
}

impl Connector for PoolOptions {
    fn limits(&self) -> PoolLimits {
        self.pool
    }

    fn connect(&self) -> BoxFuture<'_, Result<Box<dyn Connection>>> {
        Box::pin(async {
            let backend = Arc::new(MySqlBackend {
                options: self.clone(),
                signals: Arc::default(),
                running: Mutex::default(),
                was_killed: AtomicBool::new(false),
                is_mariadb: AtomicBool::new(false),
            });
            let session = MySqlConnection::open(Arc::clone(&backend)).await?;
            let relay = Relay::new(backend, MySqlWorker::new(|outbox| session.serve(outbox)));
            Ok(Box::new(self.hooks.after_connect(relay, self.pool.acquire_timeout).await?) as _)
        })
    }

    fn migrator(&self, _: &'static [Migration]) -> Result<Box<dyn Migrator>> {
        Ok(Box::new(MySqlMigrator::new(self.clone())))
    }

    fn checker(&self) -> Result<&dyn Checker> {
        Ok(self)
    }
}

impl Cancel for MySqlBackend {
    fn cancel(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            self.signals.stop();
            let Some(target) = self.running().clone() else { return Ok(()) };
            let note = || self.was_killed.store(true, Ordering::SeqCst);
            self.options.kill("QUERY", &target, note).await
        })
    }
}

impl RelayedDriver for MySqlBackend {
    type Value = mysql_async::Value;
    type Template = MySqlTemplate;
    type Worker = MySqlWorker;

    fn encode(value: &Value) -> Result<Self::Value, BoxError> {
        values::encode(value)
    }

    fn form_of<'s>(&self, step: &'s Step) -> Result<&'s Step> {
        match step.for_mysql.as_deref().filter(|_| !self.is_mariadb.load(Ordering::Relaxed)) {
            None => Ok(step),
            Some(Ok(form)) => Ok(form),
            Some(Err(reason)) => Err(Error::new(ErrorKind::Unsupported, reason.clone())),
        }
    }

    fn signals(&self) -> &Arc<Signals> {
        &self.signals
    }

    fn endpoint(&self) -> Endpoint<'_> {
        let server = &self.options.server.server;
        Endpoint {
            system: "mysql",
            host: Some(server.socket().unwrap_or(server.ip_or_hostname())),
            port: server.socket().is_none().then(|| server.tcp_port()),
            database: server.db_name(),
        }
    }
}
