//! Opens connections, each on its own thread.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use rusqlite::config::DbConfig;
use rusqlite::{InterruptHandle, OpenFlags};
use siqqle_core::pool_limits::PoolLimits;
use siqqle_core::schema::Migration;
use siqqle_sqlite::Mode;
use tokio::sync::oneshot;

use super::connection::SqliteConnection;
use super::declared::SqliteTemplate;
use super::migrating::{RunningInMemory, SqliteMigrator};
use super::worker::SqliteWorker;
use super::{PoolOptions, error, values};
use crate::driver::{Cancel, Checker, Connection, Connector, Endpoint, Migrator};
use crate::relay::{Relay, RelayedDriver, Signals};
use crate::{BoxError, Error, ErrorKind, Result, Value};

/// SQLite recurses as deep as an expression nests.
const STACK_BYTES: usize = 8 << 20;
const LONGEST_NAP_MILLIS: u64 = 10;

#[derive(Clone)]
pub(super) struct SqliteConnector {
    options: PoolOptions,
    /// What SQLite is asked to open.
    name: PathBuf,
    first: Arc<Mutex<FirstConnection>>,
    running: RunningInMemory,
}

/// What came of opening the pool's first connection.
#[derive(Default)]
enum FirstConnection {
    #[default]
    Pending,
    File,
    /// A database in memory lasts only while some connection to it is open.
    Memory {
        _keeper: rusqlite::Connection,
    },
}

pub(super) struct SqliteBackend {
    signals: Arc<Signals>,
    interrupt: OnceLock<InterruptHandle>,
    database: Option<String>,
}

impl SqliteConnector {
    pub fn new(options: PoolOptions) -> Self {
        static MEMORIES: AtomicU64 = AtomicU64::new(0);
        let name = match &options.path {
            // Later connections must find the same file, and SQLite must not take it for a URL.
            Some(path) => std::path::absolute(path).unwrap_or_else(|_| Path::new(".").join(path)),
            None => format!("file:/siqqle-{}?vfs=memdb", MEMORIES.fetch_add(1, Ordering::Relaxed))
                .into(),
        };
        Self { options, name, first: Arc::default(), running: Arc::default() }
    }

    pub fn busy_timeout(&self) -> Duration {
        self.options.busy_timeout
    }

    /// `None` for a database in a file.
    pub fn running_in_memory(&self) -> Option<RunningInMemory> {
        self.options.path.is_none().then(|| Arc::clone(&self.running))
    }

    /// Opens a connection on a new thread, and runs `after_connect`. Once the relay is gone, that
    /// thread hands the connection to `then`.
    pub async fn start(
        &self,
        then: impl FnOnce(rusqlite::Connection) + Send + 'static,
    ) -> Result<(Relay<SqliteBackend>, Arc<SqliteBackend>)> {
        let database = self.options.path.as_ref().map(|path| path.display().to_string());
        let context = format!("cannot open {}", database.as_deref().unwrap_or(":memory:"));
        let backend =
            SqliteBackend { signals: Arc::default(), interrupt: OnceLock::new(), database };
        let backend = Arc::new(backend);
        let opener = self.clone();
        let handle = Arc::clone(&backend);
        let (worker, thread_side) = SqliteWorker::new();
        let relay = Relay::new(Arc::clone(&backend), worker);
        let statement_cache = self.options.pool.statement_cache;
        let (report, opened) = oneshot::channel();
        let work = move || match opener.open(&backend) {
            Ok(connection) => {
                let _ = report.send(Ok(()));
                let signals = Arc::clone(&backend.signals);
                thread_side
                    .serve(SqliteConnection::new(connection, signals, statement_cache), then);
            }
            Err(error) => _ = report.send(Err(error::classify(error))),
        };
        let failed = |why: String| Error::new(ErrorKind::Connection, why);
        let thread = thread::Builder::new().name("siqqle-sqlite".into()).stack_size(STACK_BYTES);
        match thread.spawn(work) {
            Ok(_) => opened.await.unwrap_or_else(|_| Err(failed("its thread ended".into()))),
            Err(error) => Err(failed(format!("no thread can be started: {error}"))),
        }
        .map_err(|error| error.reclassify(ErrorKind::Connection, &context))?;
        let PoolOptions { hooks, pool, .. } = &self.options;
        Ok((hooks.after_connect(relay, pool.acquire_timeout).await?, handle))
    }

    fn open(self, backend: &SqliteBackend) -> rusqlite::Result<rusqlite::Connection> {
        let access = match self.options.mode {
            Mode::ReadOnly => OpenFlags::SQLITE_OPEN_READ_ONLY,
            Mode::ReadWrite => OpenFlags::SQLITE_OPEN_READ_WRITE,
            Mode::Create => OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE,
        };
        let flags = access | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let open = || rusqlite::Connection::open_with_flags(&self.name, flags);
        let mut connection = open()?;
        let signals = Arc::clone(&backend.signals);
        connection.busy_handler(Some(wait_for_lock(signals, self.options.busy_timeout)))?;
        rusqlite::vtab::array::load_module(&connection)?;
        connection.set_prepared_statement_cache_capacity(self.options.pool.statement_cache);
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_FKEY, true)?;
        // Otherwise a misspelt column in double quotes is read as a string.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
        let mut first = self.first.lock().unwrap_or_else(PoisonError::into_inner);
        match (&*first, &self.options.path) {
            (FirstConnection::Pending, None) => {
                *first = FirstConnection::Memory { _keeper: open()? }
            }
            (FirstConnection::Pending, Some(_)) => {
                inspect(&connection, self.options.mode)?;
                *first = FirstConnection::File;
            }
            _ => {}
        }
        backend.interrupt.get_or_init(|| connection.get_interrupt_handle());
        Ok(connection)
    }
}

/// Reads the file, to find out that it is a database. A new one gets a write-ahead log, so that
/// its readers and its writer do not wait for each other; any other keeps its own mode.
fn inspect(connection: &rusqlite::Connection, mode: Mode) -> rusqlite::Result<()> {
    let pages: i64 = connection.query_row("PRAGMA page_count", [], |row| row.get(0))?;
    if pages == 0 && mode != Mode::ReadOnly {
        // Another process may be doing the same, and it works without the log too.
        let _ = connection.query_row("PRAGMA journal_mode = WAL", [], |_| Ok(()));
    }
    Ok(())
}

/// SQLite's own busy timeout sleeps through an interrupt.
pub(super) fn wait_for_lock(
    signals: Arc<Signals>,
    limit: Duration,
) -> impl FnMut(i32) -> bool + Send {
    let mut since = Instant::now();
    move |tries| {
        if tries == 0 {
            since = Instant::now();
        }
        let waits = !signals.is_stopped() && since.elapsed() < limit;
        if waits {
            let millis = u64::from(tries.unsigned_abs() + 1).min(LONGEST_NAP_MILLIS);
            thread::sleep(Duration::from_millis(millis));
        }
        waits
    }
}

impl Connector for SqliteConnector {
    fn limits(&self) -> PoolLimits {
        self.options.pool
    }

    fn connect(&self) -> BoxFuture<'_, Result<Box<dyn Connection>>> {
        Box::pin(async { Ok(Box::new(self.start(drop).await?.0) as _) })
    }

    fn migrator(&self, all: &'static [Migration]) -> Result<Box<dyn Migrator>> {
        Ok(Box::new(SqliteMigrator::new(self.clone(), all)))
    }

    fn checker(&self) -> Result<&dyn Checker> {
        Ok(self)
    }
}

impl Cancel for SqliteBackend {
    fn cancel(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            self.signals.stop();
            self.abort();
            Ok(())
        })
    }
}

impl RelayedDriver for SqliteBackend {
    type Value = rusqlite::types::Value;
    type Template = SqliteTemplate;
    type Worker = SqliteWorker;

    fn encode(value: &Value) -> Result<Self::Value, BoxError> {
        values::encode(value)
    }

    fn signals(&self) -> &Arc<Signals> {
        &self.signals
    }

    fn endpoint(&self) -> Endpoint<'_> {
        Endpoint { system: "sqlite", database: self.database.as_deref(), ..Endpoint::default() }
    }

    /// A progress handler would not do: it also fires after a commit, and then calls it interrupted.
    fn abort(&self) {
        self.interrupt.get().inspect(|interrupt| interrupt.interrupt());
    }
}
