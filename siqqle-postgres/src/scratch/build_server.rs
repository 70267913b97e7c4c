//! The server that the build step describes statements on.

use std::fs;
use std::path::{Path, PathBuf};

use siqqle_core::schema::Schema;
use siqqle_core::scratch::{Cache, Result, program_identity};

use super::embedded::Embedded;
use super::programs::Programs;
use super::server::Server;

/// A private server with a schema loaded. It stops when dropped.
pub struct BuildServer {
    url: String,
    _server: Box<dyn Send + Sync>,
}

impl BuildServer {
    /// Starts a server with `schema`. Data folders are kept in `cache_dir`, so that neither
    /// `initdb` nor an unchanged schema runs twice.
    pub fn start(schema: &Schema, cache_dir: &Path) -> Result<Self> {
        match Programs::find()? {
            Programs::Installed(programs) => {
                let server = start_installed(schema, &programs, cache_dir)?;
                Ok(Self { url: server.url(), _server: Box::new(server) })
            }
            Programs::Embedded => {
                let server = Embedded::start(schema, Some(cache_dir))?;
                Ok(Self { url: server.url(), _server: Box::new(server) })
            }
        }
    }

    /// The URL of the database that has the schema.
    pub fn url(&self) -> &str {
        &self.url
    }
}

/// The server always runs on a copy. So a killed build cannot damage the cache, two builds can
/// share it, and it may lie where the server's account cannot reach.
fn start_installed(schema: &Schema, programs: &Path, cache_dir: &Path) -> Result<Server> {
    let identity = program_identity(&programs.join("postgres"))?;
    let empty = Cache::new(cache_dir, "postgres", "empty", &identity);
    let loaded = Cache::new(
        cache_dir,
        "postgres",
        "loaded",
        &format!("{identity}-{}", schema.fingerprint()),
    );
    let resume = |cache: &Cache| {
        let started = Server::from_data(programs, cache.intact()?).and_then(|mut server| {
            server.start()?;
            Ok(server)
        });
        started.inspect_err(|_| cache.discard()).ok()
    };
    if let Some(server) = resume(&loaded) {
        return Ok(server);
    }
    let mut server = match resume(&empty) {
        Some(server) => server,
        None => {
            let mut server = Server::create(Some(programs))?;
            empty.save(&server.data(), &template_folders(&server.data()));
            server.start()?;
            server
        }
    };
    server.load(schema)?;
    server.stop()?;
    loaded.save(&server.data(), &template_folders(&server.data()));
    server.start()?;
    Ok(server)
}

/// The folders of `template0` and `template1`: two thirds of the files, which a build never opens.
/// `initdb` makes them before `postgres`, so they have the lowest numbers.
fn template_folders(data: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(data.join("base")).into_iter().flatten().flatten();
    let mut databases: Vec<(u32, PathBuf)> = entries
        .filter_map(|entry| Some((entry.file_name().to_str()?.parse().ok()?, entry.path())))
        .collect();
    databases.sort();
    databases.pop();
    databases.into_iter().map(|(_, path)| path).collect()
}
