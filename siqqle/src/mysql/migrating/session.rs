//! A connection outside the pool, and the lock on migrations.

use std::time::Duration;

use siqqle_mysql::{Answer, Identity, quote_name};

use super::super::PoolOptions;
use super::super::error::{classify, connection_failure};
use super::history::TABLE;
use crate::runtime::spawn;
use crate::{Error, ErrorKind, Result};

/// How long a goodbye may take.
const CLOSING: Duration = Duration::from_secs(2);

/// The name of sqlx's lock: a constant of its own times the checksum of the database's name.
const IDENTIFY: &str = "SELECT DATABASE(), LOWER(HEX(1026731422 * CRC32(DATABASE())))";

/// The limits of an application's statements would cut a migration short. Each server runs only the
/// comment that has its own name for that limit.
const LIFT_LIMITS: &str = "SET sql_select_limit = 18446744073709551615 \
                           /*M! , max_statement_time = 0 */ /*!50708 , max_execution_time = 0 */";

pub(super) struct Session {
    link: siqqle_mysql::Session,
    pub database: String,
    /// The history table as SQL, with its database, since a file may `use` another.
    pub table: String,
    lock: String,
    killer: KillOnDrop,
}

/// Ends the session if it is dropped during a statement. Otherwise the server would go on with a
/// statement that nobody waits for, and keep its locks.
struct KillOnDrop {
    target: Option<(PoolOptions, Identity)>,
    is_running: bool,
}

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        if let Some((options, target)) = self.target.take().filter(|_| self.is_running) {
            spawn(async move { _ = options.kill("CONNECTION", &target, || ()).await });
        }
    }
}

impl Session {
    pub async fn open(options: &PoolOptions) -> Result<Self> {
        let (connection, identity) = options.open().await?;
        let mut link = siqqle_mysql::Session::on(connection, &options.server);
        link.rows(LIFT_LIMITS).await.map_err(connection_failure)?;
        let [database, lock] = link.first(IDENTIFY).await.map_err(connection_failure)?;
        if database.is_empty() {
            let message = "there is no database to migrate; name one in the URL, as in \
                           `mysql://user@host/database`";
            return Err(Error::new(ErrorKind::Config, message));
        }
        // Only the caller's own time limit applies.
        link.patience = Duration::MAX;
        let table = format!("{}.{TABLE}", quote_name(&database));
        let killer = KillOnDrop { target: Some((options.clone(), identity)), is_running: false };
        Ok(Self { link, database, table, lock, killer })
    }

    /// Takes the lock, unless another session has it.
    pub async fn try_lock(&mut self) -> Result<bool> {
        Ok(self.rows(&format!("SELECT GET_LOCK('{}', 0)", self.lock)).await? == [["1"]])
    }

    /// Runs a file's statement. The outer error is that of a lost connection.
    pub async fn attempt(&mut self, sql: &str) -> Result<Answer<()>> {
        self.killer.is_running = true;
        let answer = self.link.run(sql).await.map_err(connection_failure)?;
        self.killer.is_running = false;
        Ok(answer)
    }

    pub async fn run(&mut self, sql: &str) -> Result<()> {
        self.attempt(sql).await?.map_err(|error| classify(mysql_async::Error::Server(error)))
    }

    /// The rows as text, where NULL is empty.
    pub async fn rows<const N: usize>(&mut self, sql: &str) -> Result<Vec<[String; N]>> {
        self.killer.is_running = true;
        let rows = self.link.texts(sql).await;
        self.killer.is_running = false;
        rows.map_err(|error| match error.cause {
            siqqle_mysql::Cause::Driver(cause) => classify(*cause),
            siqqle_mysql::Cause::Silence(_) => connection_failure(error),
        })
    }

    /// The lock is free when this returns, unless a statement is still to be stopped.
    pub async fn close(mut self) {
        if self.killer.is_running {
            return;
        }
        let closing = async {
            let release = format!("ROLLBACK; DO RELEASE_LOCK('{}')", self.lock);
            let _ = self.link.run(&release).await;
            self.link.close().await;
        };
        let _ = tokio::time::timeout(CLOSING, closing).await;
    }
}
