//! The server that the build step describes statements on.

use std::path::Path;

use siqqle_core::schema::Schema;
use siqqle_core::scratch::{Cache, Result, program_identity};

use super::load::Script;
use super::programs;
use super::server::Server;

/// A private server with a schema loaded. It stops when dropped.
pub struct BuildServer {
    url: String,
    _server: Server,
}

impl BuildServer {
    /// Starts a server with `schema`. Data folders are kept in `cache_dir`, so that neither the
    /// server's own tables nor an unchanged schema are made twice.
    ///
    /// The server runs on a copy, so a killed build cannot damage the cache and two can share it.
    pub fn start(schema: &Schema, cache_dir: &Path) -> Result<Self> {
        let script = Script::read(schema)?;
        let name = script.database().unwrap_or("scratch");
        let program = programs::find_server()?;
        let identity = program_identity(&program)?;
        let empty = Cache::new(cache_dir, "mysql", "empty", &identity);
        let key = format!("{identity}-{}", schema.fingerprint());
        let loaded = Cache::new(cache_dir, "mysql", "loaded", &key);
        let resume = |cache: &Cache| {
            let copy = Server::from_data(&program, cache.intact()?);
            let started = copy.and_then(|mut server| server.start(&[]).map(|()| server));
            started.inspect_err(|_| cache.discard()).ok()
        };
        if let Some(server) = resume(&loaded) {
            return Ok(Self { url: server.url_of(name), _server: server });
        }
        let mut server = match resume(&empty) {
            Some(server) => server,
            None => {
                let mut server = Server::create(&program)?;
                empty.save(&server.data(), &[]);
                server.start(&[])?;
                server
            }
        };
        script.load(&server, name)?;
        server.stop()?;
        loaded.save(&server.data(), &[]);
        server.start(&[])?;
        Ok(Self { url: server.url_of(name), _server: server })
    }

    /// The URL of the database that has the schema.
    pub fn url(&self) -> &str {
        &self.url
    }
}
