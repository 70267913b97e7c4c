//! What a driver provides so that migrations can be applied. Which of them are due is decided once,
//! for all drivers.

use futures_util::future::BoxFuture;
use siqqle_core::schema::Migration;

use crate::Result;

/// The history tables of other tools, each with its tool.
pub(crate) const OTHER_TOOLS: [(&str, &str); 14] = [
    ("goose_db_version", "goose"),
    ("schema_migrations", "golang-migrate, dbmate or Rails"),
    ("__diesel_schema_migrations", "diesel"),
    ("flyway_schema_history", "Flyway"),
    ("schema_version", "tern or Flyway"),
    ("refinery_schema_history", "refinery"),
    ("_prisma_migrations", "Prisma"),
    ("atlas_schema_revisions", "Atlas"),
    ("atlas_schema_revisions.atlas_schema_revisions", "Atlas"),
    ("gorp_migrations", "sql-migrate"),
    ("seaql_migrations", "SeaORM"),
    ("databasechangelog", "Liquibase"),
    ("alembic_version", "Alembic"),
    ("django_migrations", "Django"),
];

/// A database to migrate, through connections outside the pool. Dropping it, or any of its futures,
/// must free the lock and leave a file either undone or recorded as unfinished.
pub(crate) trait Migrator: Send {
    /// Reads the history and changes nothing. A file that is running is not in it.
    fn read(&mut self) -> BoxFuture<'_, Result<History>>;

    /// Takes the lock and reads the history, unless another process has the lock.
    fn try_lock(&mut self) -> BoxFuture<'_, Result<Option<History>>>;

    /// Records files as applied without running them, and frees the lock.
    fn record<'a>(&'a mut self, files: &'a [&Migration]) -> BoxFuture<'a, Result<()>>;

    /// Applies and records the first of `pending`, and frees the lock. It refuses if it can tell
    /// that it could not apply one of the others.
    fn apply_first<'a>(&'a mut self, pending: &'a [&Migration]) -> BoxFuture<'a, Result<Progress>>;

    /// Frees the lock, and says goodbye to the server.
    fn close(&mut self) -> BoxFuture<'_, ()>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    Applied,
    /// The driver has learnt how the file must run, and needs the lock anew for that.
    StartAgain,
}

/// What a database says of its migrations.
pub(crate) struct History {
    /// The table's name as SQL, whether or not it exists.
    pub table: String,
    /// By version.
    pub entries: Vec<HistoryEntry>,
    /// Another tool's history table, and that tool.
    pub other_tool: Option<(&'static str, &'static str)>,
    /// The digest of each file that a scratch database was loaded from.
    pub loaded: Vec<String>,
}

pub(crate) struct HistoryEntry {
    pub version: i64,
    pub description: String,
    /// In hex.
    pub checksum: String,
    pub is_finished: bool,
}

impl History {
    /// The two ways out for a file that stopped halfway.
    pub fn repair_advice(table: &str, version: i64) -> String {
        format!(
            "either finish it by hand and run `update {table} set success = true where version = \
             {version}`, or undo it and run `delete from {table} where version = {version}`"
        )
    }
}
