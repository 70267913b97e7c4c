//! Which engine a scratch database has.

use std::path::Path;

use siqqle_core::schema::{Configured, Schema};
use siqqle_core::scratch::ScratchError;

use super::{Database, search};
use crate::error::{Error, ErrorKind, Result};

/// Makes a scratch [`Database`] of an engine that you name, for a package whose build.rs does not.
///
/// ```no_run
/// use siqqle::scratch::Engine;
///
/// let database = Engine::Postgres.with_sql("create table users (id integer primary key)")?;
/// # Ok::<(), siqqle::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// PostgreSQL.
    Postgres,
    /// SQLite.
    #[cfg(feature = "sqlite")]
    Sqlite,
    /// MySQL or MariaDB, whichever is installed.
    #[cfg(feature = "mysql")]
    MySql,
}

impl Engine {
    /// As [`Database::new`], on this engine.
    pub fn with_package_schema(self) -> Result<Database> {
        search::with_package_schema(self)
    }

    /// As [`Database::from_path`], on this engine.
    pub fn with_path(self, path: impl AsRef<Path>) -> Result<Database> {
        self.create(&search::schema_at(self, path.as_ref())?)
    }

    /// As [`Database::with_sql`], on this engine.
    pub fn with_sql(self, sql: &str) -> Result<Database> {
        self.create(&Schema::from_sql(sql))
    }

    /// As [`Database::empty`], on this engine.
    pub fn empty(self) -> Result<Database> {
        self.with_sql("")
    }

    /// The one that build.rs chose for the package that Cargo is running.
    pub(super) fn configured() -> Result<Self> {
        match Configured::engine_from_environment().as_deref() {
            None => Ok(Self::Postgres),
            #[cfg(feature = "sqlite")]
            Some("sqlite") => Ok(Self::Sqlite),
            #[cfg(feature = "mysql")]
            Some("mysql") => Ok(Self::MySql),
            Some(feature) => {
                let message = format!(
                    "build.rs chose the engine `{feature}`; turn on the feature of that name on siqqle"
                );
                Err(Error::new(ErrorKind::Config, message))
            }
        }
    }

    pub(super) fn dump_advice(self) -> String {
        let command = match self {
            Self::Postgres => "pg_dump --schema-only",
            #[cfg(feature = "sqlite")]
            Self::Sqlite => "sqlite3 FILE .schema",
            #[cfg(feature = "mysql")]
            Self::MySql => "mysqldump --no-data",
        };
        Schema::dump_advice(command)
    }

    pub(super) fn create(self, schema: &Schema) -> Result<Database> {
        let created = match self {
            Self::Postgres => super::postgres::create(schema),
            #[cfg(feature = "sqlite")]
            Self::Sqlite => super::sqlite::create(schema),
            #[cfg(feature = "mysql")]
            Self::MySql => super::mysql::create(schema),
        };
        created.map_err(|error| match error {
            ScratchError::Migration(_) => {
                search::with_passed_over(self, error.to_string(), schema.listing())
            }
            ScratchError::NotInstalled(_) => Error::new(ErrorKind::Config, error.to_string()),
            ScratchError::Other(_) => Error::new(ErrorKind::Connection, error.to_string()),
        })
    }
}
