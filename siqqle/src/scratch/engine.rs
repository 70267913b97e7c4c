//! Which engine a scratch database has.

use std::path::Path;

use siqqle_core::schema::{Configured, Schema};
use siqqle_core::scratch::ScratchError;

use super::{Database, search};
use crate::error::{Error, ErrorKind, Result};

/// Makes a scratch [`Database`] of an engine that you name, for a package whose build.rs does not.
///
/// It is to tests what `siqqle_build::Engine` is to build.rs, and has the same variants. A package
/// that chooses its engine there needs only [`Database`].
///
/// ```no_run
/// use siqqle::scratch::Engine;
///
/// let database = Engine::Postgres.with_sql("create table users (id integer primary key)")?;
/// # Ok::<(), siqqle::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// PostgreSQL.
    #[default]
    Postgres,
    /// SQLite. It needs the feature `sqlite`.
    Sqlite,
    /// MySQL or MariaDB, whichever is installed. It needs the feature `mysql`.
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
            Some("sqlite") => Ok(Self::Sqlite),
            Some("mysql") => Ok(Self::MySql),
            Some(feature) => Err(missing(feature)),
        }
    }

    pub(super) fn dump_advice(self) -> String {
        let command = match self {
            Self::Postgres => "pg_dump --schema-only",
            Self::Sqlite => "sqlite3 FILE .schema",
            Self::MySql => "mysqldump --no-data",
        };
        Schema::dump_advice(command)
    }

    pub(super) fn create(self, schema: &Schema) -> Result<Database> {
        let created = match self {
            Self::Postgres => super::postgres::create(schema),
            #[cfg(feature = "sqlite")]
            Self::Sqlite => super::sqlite::create(schema),
            #[cfg(not(feature = "sqlite"))]
            Self::Sqlite => return Err(missing("sqlite")),
            #[cfg(feature = "mysql")]
            Self::MySql => super::mysql::create(schema),
            #[cfg(not(feature = "mysql"))]
            Self::MySql => return Err(missing("mysql")),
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

fn missing(feature: &str) -> Error {
    let message = format!(
        "a scratch database of this engine needs the feature `{feature}`; turn it on for siqqle in Cargo.toml"
    );
    Error::new(ErrorKind::Config, message)
}
