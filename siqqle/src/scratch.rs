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

use siqqle_core::path_glob::Glob;
use siqqle_core::schema::{Configured, Listing, Schema};
use siqqle_core::text_file::FileError;
use siqqle_core::workspace;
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
    /// A database with the schema of the package that Cargo is running: the one that build.rs
    /// names, or the `migrations/` or `schema.sql` of the package, the current folder or the
    /// workspace.
    ///
    /// In edition 1, a `migrations/` or `schema.sql` in the package or the current folder comes
    /// before one plain path that build.rs names, if it loads.
    pub fn new() -> Result<Self> {
        let mut folders = search_folders();
        if let Some(configured) = Configured::from_environment()
            && let Some(package) = folders.first()
        {
            if !configured.outranks_default
                && let Ok(Some(database)) = Self::from_first_of(&folders)
            {
                return Ok(database);
            }
            let paths: Vec<_> = configured.paths.iter().map(|path| package.join(path)).collect();
            return Self::with_schema(&Schema::read_all(&paths).map_err(unreadable)?);
        }
        let shared = folders.first().map(|package| workspace::shared_folders(package));
        let shared = shared.into_iter().flatten().map(Path::to_owned);
        folders.extend(shared.filter(|folder| !folders.contains(folder)).collect::<Vec<_>>());
        Self::from_first_of(&folders)?.ok_or_else(|| no_schema(&folders))
    }

    /// A database with the schema in a folder of migrations, a file or a glob. A relative path is
    /// looked for in the package that Cargo is running, and then in the current folder.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let places: Vec<_> = search_folders().iter().map(|folder| folder.join(path)).collect();
        let has_match = |at: &&PathBuf| matches!(Glob::of(at), Ok(Some(it)) if it.files().is_ok());
        let found = places.iter().find(|at| at.exists()).or_else(|| places.iter().find(has_match));
        let found = found.cloned().unwrap_or_else(|| Path::new(".").join(path));
        let schema = Schema::read_all(&[found]).map_err(unreadable)?;
        if schema.files().is_empty() {
            let message = format!("{} holds no migration that ends in .sql", path.display());
            return Err(with_passed_over(message, schema.listing()));
        }
        Self::with_schema(&schema)
    }

    /// A database in which these statements have run.
    pub fn with_sql(sql: &str) -> Result<Self> {
        Self::with_schema(&Schema::from_sql(sql))
    }

    /// A database with nothing in it, such as for `generated::migrate` to fill.
    pub fn empty() -> Result<Self> {
        Self::with_sql("")
    }

    /// The URL that connects to it as a superuser. It has a query part, so add to it with `&`.
    pub fn url(&self) -> &str {
        &self.url
    }

    fn from_first_of(folders: &[PathBuf]) -> Result<Option<Self>> {
        let found = folders.iter().find_map(|folder| Schema::find(folder).transpose());
        found.map(|schema| Self::with_schema(&schema.map_err(unreadable)?)).transpose()
    }

    fn with_schema(schema: &Schema) -> Result<Self> {
        Self::start(schema).map_err(|error| match error {
            ScratchError::Migration(_) => with_passed_over(error.to_string(), schema.listing()),
            ScratchError::NotInstalled(_) => Error::new(ErrorKind::Config, error.to_string()),
            ScratchError::Other(_) => Error::new(ErrorKind::Connection, error.to_string()),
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

fn no_schema(folders: &[PathBuf]) -> Error {
    let shown: Vec<_> = folders.iter().map(|folder| folder.display().to_string()).collect();
    let message = format!(
        "no migrations/ with SQL files and no schema.sql in {}; name the schema with \
         `Database::from_path`",
        shown.join(" or ")
    );
    let usual: Vec<_> = folders.iter().flat_map(|folder| Schema::usual_paths(folder)).collect();
    with_passed_over(message, &Listing::of(&usual).unwrap_or_default())
}

fn with_passed_over(mut message: String, listing: &Listing) -> Error {
    if let Some(remark) = listing.passed_over(|path| path.display().to_string()) {
        message += &format!("; {remark}; {}", Schema::DUMP_ADVICE);
    }
    Error::new(ErrorKind::Config, message)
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
