//! The server that the build step describes statements on.

use std::fs;
use std::path::{Path, PathBuf};

use siqqle_core::order;
use siqqle_core::schema::Schema;
use siqqle_core::scratch::{Cache, Result, program_identity};

use super::embedded::Embedded;
use super::load::load_rest;
use super::programs::Programs;
use super::server::Server;

/// A file in a data folder, which holds `true` if more migrations can be run on that.
const TAKES_MORE: &str = "siqqle_takes_more";

/// A private server with a schema loaded. It stops when dropped.
pub struct BuildServer {
    url: String,
    _server: Box<dyn Send + Sync>,
}

impl BuildServer {
    /// Starts a server with `schema`. Data folders are kept in `cache_dir`, so that neither
    /// `initdb` nor an unchanged schema runs twice, and after a new migration only that runs.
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
    let loaded_with = |fingerprint: &str| {
        Cache::new(cache_dir, "postgres", "loaded", &format!("{identity}-{fingerprint}"))
    };
    let loaded = loaded_with(&schema.fingerprint());
    if let Some(server) = resume(&loaded, programs) {
        return Ok(server);
    }
    let continue_earlier = || {
        let caches = schema.fingerprints_so_far().into_iter().map(|it| loaded_with(&it));
        let (last, earlier) = caches.enumerate().rfind(|(_, cache)| takes_more(cache))?;
        // A failure is met again, and told, when all the files are run.
        load_into(resume(&earlier, programs)?, schema, last + 1).ok()
    };
    let mut server = match continue_earlier() {
        Some(server) => server,
        None => load_into(start_empty(&empty, programs)?, schema, 0)?,
    };
    server.stop()?;
    loaded.save(&server.data(), &template_folders(&server.data()));
    server.start()?;
    Ok(server)
}

fn resume(cache: &Cache, programs: &Path) -> Option<Server> {
    let started = Server::from_data(programs, cache.intact()?).and_then(|mut server| {
        server.start()?;
        Ok(server)
    });
    started.inspect_err(|_| cache.discard()).ok()
}

fn start_empty(cache: &Cache, programs: &Path) -> Result<Server> {
    if let Some(server) = resume(cache, programs) {
        return Ok(server);
    }
    let mut server = Server::create(Some(programs))?;
    cache.save(&server.data(), &template_folders(&server.data()));
    server.start()?;
    Ok(server)
}

/// `server` has the first `loaded` files already.
fn load_into(server: Server, schema: &Schema, loaded: usize) -> Result<Server> {
    let takes_more = load_rest(&server.url(), schema, loaded)?;
    server.write_file(TAKES_MORE, takes_more.to_string().as_bytes())?;
    Ok(server)
}

fn takes_more(cache: &Cache) -> bool {
    let answer = cache.intact().and_then(|data| fs::read(data.join(TAKES_MORE)).ok());
    answer.is_some_and(|answer| answer == b"true")
}

/// The folders of `template0` and `template1`: two thirds of the files, which a build never opens.
/// `initdb` makes them before `postgres`, so they have the lowest numbers.
fn template_folders(data: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(data.join("base")).into_iter().flatten().flatten();
    let mut databases: Vec<(u32, PathBuf)> = entries
        .filter_map(|entry| Some((entry.file_name().to_str()?.parse().ok()?, entry.path())))
        .collect();
    order::sort(&mut databases);
    databases.pop();
    databases.into_iter().map(|(_, path)| path).collect()
}
