//! Throwaway PostgreSQL databases, for tests and examples.
//!
//! ```no_run
//! let database = siqqle::scratch::Database::new()?;
//! println!("connect to {}", database.url());
//! # Ok::<(), siqqle::Error>(())
//! ```

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fmt};

use siqqle_core::schema::Schema;
use siqqle_core::text_file::FileError;
use siqqle_postgres::scratch::{Embedded, Programs, ScratchError, SharedServer};

use crate::error::{Error, ErrorKind, Result};

/// A fresh PostgreSQL database that is gone once this value is dropped.
///
/// The databases of a process share one private server, which ends with the process. It runs from
/// the installed PostgreSQL programs, or from the folder named by `SIQQLE_POSTGRES_BIN`. Where
/// there are none, the `embedded` feature supplies a server.
///
/// The constructors block, and may be called inside or outside an async runtime.
#[must_use = "the database is removed when this value is dropped"]
pub struct Database {
    url: String,
    home: Home,
}

enum Home {
    Shared { server: Arc<SharedServer>, name: String },
    Embedded { _server: Box<Embedded> },
}

impl Database {
    /// A database with the `migrations/` or `schema.sql` of the package that Cargo is running, or
    /// else of the current folder.
    pub fn new() -> Result<Self> {
        let folders = search_folders();
        for folder in &folders {
            if let Some(schema) = Schema::find(folder).map_err(unreadable)? {
                return Self::with_schema(&schema);
            }
        }
        let folders: Vec<_> = folders.iter().map(|folder| folder.display().to_string()).collect();
        let message = format!(
            "no migrations/ with SQL files and no schema.sql in {}; name the schema with \
             `Database::from_path`",
            folders.join(" or ")
        );
        Err(Error::new(ErrorKind::Config, message))
    }

    /// A database with the schema in a folder of migrations or in one file. A relative path is
    /// looked for in the package that Cargo is running, and then in the current folder.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let found = search_folders().iter().map(|folder| folder.join(path)).find(|at| at.exists());
        let schema = Schema::read(found.as_deref().unwrap_or(path)).map_err(unreadable)?;
        if schema.files().is_empty() {
            let message = format!("{} holds no migration that ends in .sql", path.display());
            return Err(Error::new(ErrorKind::Config, message));
        }
        Self::with_schema(&schema)
    }

    /// A database in which these statements have run.
    pub fn with_sql(sql: &str) -> Result<Self> {
        Self::with_schema(&Schema::from_sql(sql))
    }

    /// The URL that connects to it as a superuser. It has a query part, so add to it with `&`.
    pub fn url(&self) -> &str {
        &self.url
    }

    fn with_schema(schema: &Schema) -> Result<Self> {
        Self::start(schema).map_err(|error| {
            let kind = match error {
                ScratchError::Other(_) => ErrorKind::Connection,
                _ => ErrorKind::Config,
            };
            Error::new(kind, error.to_string())
        })
    }

    fn start(schema: &Schema) -> Result<Self, ScratchError> {
        match Programs::find()? {
            Programs::Installed(programs) => {
                let server = SharedServer::get(&programs)?;
                let name = server.create(schema)?;
                Ok(Self { url: server.url_of(&name), home: Home::Shared { server, name } })
            }
            Programs::Embedded => {
                let server = Box::new(Embedded::start(schema, None)?);
                Ok(Self { url: server.url(), home: Home::Embedded { _server: server } })
            }
        }
    }
}

fn unreadable(error: FileError) -> Error {
    Error::new(ErrorKind::Config, error.to_string())
}

fn search_folders() -> Vec<PathBuf> {
    let package = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let mut folders: Vec<_> = package.into_iter().chain(env::current_dir().ok()).collect();
    folders.dedup();
    folders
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
