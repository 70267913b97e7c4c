//! PostgreSQL compiled to WebAssembly and run inside this process.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use oliphaunt_pgwire_server::{DatabaseStorage, OliphauntServer, ServerListen};
use oliphaunt_wasix::Extension;
use siqqle_core::schema::Schema;
use siqqle_core::scratch::{Cache, Context, Folder, Result, copy_tree, on_own_thread};

use super::{connection, load};

const PORT: u16 = 5432;

/// Those whose features Cargo.toml turns on.
const EXTENSIONS: [Extension; 9] = [
    Extension::BTREE_GIN,
    Extension::BTREE_GIST,
    Extension::CITEXT,
    Extension::HSTORE,
    Extension::LTREE,
    Extension::PG_TRGM,
    Extension::PGCRYPTO,
    Extension::UNACCENT,
    Extension::UUID_OSSP,
];

/// A server with one database, which serves one connection at a time.
pub struct Embedded {
    /// In a mutex only because the server is not `Sync`.
    server: Mutex<Option<OliphauntServer>>,
    url: String,
    /// Holds the socket and the data. Other systems have neither `sh` nor such sockets.
    folder: Option<Folder>,
}

impl Embedded {
    /// Starts a server with `schema`, from the data saved in `cache_dir` if it is of that schema.
    pub fn start(schema: &Schema, cache_dir: Option<&Path>) -> Result<Self> {
        // The engine has runtimes of its own, which cannot start or stop inside the caller's.
        on_own_thread(|| {
            let key = format!("{}-{}", env!("CARGO_PKG_VERSION"), schema.fingerprint());
            let cache = cache_dir.map(|parent| Cache::new(parent, "postgres", "embedded", &key));
            if let Some(saved) = cache.as_ref().and_then(Cache::intact)
                && let Ok(embedded) = Self::launch(Some(saved))
            {
                return Ok(embedded);
            }
            let mut embedded = Self::launch(None)?;
            load::load(&embedded.url, schema)?;
            if let (Some(cache), Some(folder)) = (&cache, &embedded.folder) {
                let data = folder.path().join("data");
                embedded.stop()?;
                cache.discard();
                cache.save(&data, &[]);
                embedded.serve()?;
            }
            Ok(embedded)
        })
    }

    /// The URL of its database.
    pub fn url(&self) -> String {
        format!("{}&pool_max_size=1", self.url)
    }

    fn launch(saved: Option<&Path>) -> Result<Self> {
        let folder = cfg!(unix).then(Folder::create_own).transpose()?;
        if let (Some(saved), Some(folder)) = (saved, &folder) {
            copy_tree(saved, &folder.path().join("data"), &[], None).context("copy saved data")?;
        }
        let mut embedded = Self { server: Mutex::new(None), url: String::new(), folder };
        embedded.serve()?;
        Ok(embedded)
    }

    fn serve(&mut self) -> Result<()> {
        let mut builder = OliphauntServer::builder()
            .extensions(EXTENSIONS)
            .startup_gucs([("timezone", "UTC"), ("fsync", "off")]);
        #[cfg(unix)]
        if let Some(folder) = &self.folder {
            builder = builder
                .storage(DatabaseStorage::Directory(folder.path().join("data")))
                .listen(ServerListen::unix_port(folder.path(), PORT));
        }
        let server = builder.start().context("start the embedded PostgreSQL")?;
        self.url = match &self.folder {
            Some(folder) => connection::url(&folder.path().to_string_lossy(), PORT, "postgres"),
            None => server.connection_string().to_owned(),
        };
        self.server = Mutex::new(Some(server));
        Ok(())
    }

    fn stop(&mut self) -> Result<()> {
        let server = self.server.get_mut().unwrap_or_else(PoisonError::into_inner).take();
        let Some(mut server) = server else { return Ok(()) };
        on_own_thread(move || server.close().context("stop the embedded PostgreSQL"))
    }
}

impl Drop for Embedded {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}
