//! Throwaway databases, for tests and examples.
//!
//! ```no_run
//! let database = siqqle::scratch::Database::new()?;
//! println!("connect to {}", database.url());
//! # Ok::<(), siqqle::Error>(())
//! ```

mod engine;
#[cfg(feature = "mysql")]
mod mysql;
mod postgres;
mod search;
#[cfg(feature = "sqlite")]
mod sqlite;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use engine::Engine;
use siqqle_postgres::scratch::{Embedded, SharedServer};

use crate::error::Result;

/// A fresh database that is gone once this value is dropped. It has the engine that build.rs
/// chose, or else PostgreSQL; [`Engine`] names another.
///
/// On PostgreSQL, the databases of a process share one private server, which ends with the process.
/// It runs from the installed PostgreSQL programs, or from the folder named by
/// `SIQQLE_POSTGRES_BIN`. Where there are none, the `embedded` feature supplies a server.
///
/// On MySQL they share one too, from `mariadbd` or `mysqld` or the folder named by
/// `SIQQLE_MYSQL_BIN`. On SQLite, it is a file in a temporary folder.
///
/// The constructors block, and may be called inside or outside an async runtime.
#[must_use = "the database is removed when this value is dropped"]
pub struct Database {
    url: String,
    home: Home,
}

enum Home {
    Shared {
        server: Arc<SharedServer>,
        name: String,
    },
    Embedded {
        _server: Box<Embedded>,
    },
    #[cfg(feature = "sqlite")]
    Sqlite {
        _folder: sqlite::Folder,
    },
    #[cfg(feature = "mysql")]
    MySql {
        _database: Box<siqqle_mysql::scratch::Database>,
    },
}

impl Database {
    /// A database with the schema of the package that Cargo is running: the one that build.rs
    /// names, or the `migrations/` or `schema.sql` of the package, the current folder or the
    /// workspace.
    ///
    /// In edition 1, a `migrations/` or `schema.sql` in the package or the current folder comes
    /// before one plain path that build.rs names, if it loads.
    pub fn new() -> Result<Self> {
        Engine::configured()?.with_package_schema()
    }

    /// A database with the schema in a folder of migrations, a file or a glob. A relative path is
    /// looked for in the package that Cargo is running, and then in the current folder.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Engine::configured()?.with_path(path)
    }

    /// A database in which these statements have run.
    pub fn with_sql(sql: &str) -> Result<Self> {
        Engine::configured()?.with_sql(sql)
    }

    /// A database with nothing in it, such as for `generated::migrate` to fill.
    ///
    /// Like the other three, it has the engine that build.rs chose only in a program that Cargo
    /// started. In any other it is PostgreSQL's, so use [`Engine::empty`] there.
    pub fn empty() -> Result<Self> {
        Self::with_sql("")
    }

    /// The URL for its engine's `connect`, with every right. It has a query part, so add to it with
    /// `&`.
    pub fn url(&self) -> &str {
        &self.url
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Home::Shared { server, name } = &self.home {
            // If this fails, the database goes with its server.
            let _ = server.remove(name);
        }
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").field("url", &self.url).finish_non_exhaustive()
    }
}
