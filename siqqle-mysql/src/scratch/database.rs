//! A scratch database for a test.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use siqqle_core::schema::Schema;
use siqqle_core::scratch::Result;

use super::load::Script;
use super::server::Server;
use super::with_session;

/// Never dropped: the server's watchdogs clean up when the process ends.
static SHARED: Mutex<Option<Arc<Server>>> = Mutex::new(None);

/// A database with a schema, which is gone once this is dropped.
pub struct Database {
    server: Arc<Server>,
    name: String,
    url: String,
}

impl Database {
    /// The databases of a process share a server, but for one whose schema names databases.
    pub fn create(schema: &Schema) -> Result<Self> {
        static COUNT: AtomicUsize = AtomicUsize::new(1);
        let script = Script::read(schema)?;
        let numbered = || format!("scratch_{}", COUNT.fetch_add(1, Ordering::Relaxed));
        let name = script.database().map_or_else(numbered, str::to_owned);
        let server =
            if script.names_databases() { Arc::new(Server::launch(&[])?) } else { shared()? };
        let database = Self { url: server.url_of(&name), server, name };
        script.load(&database.server, &database.name)?;
        Ok(database)
    }

    /// The URL that connects to it as `root`.
    pub fn url(&self) -> &str {
        &self.url
    }
}

fn shared() -> Result<Arc<Server>> {
    // One test's panic must not fail the others.
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(server) = &*shared {
        return Ok(Arc::clone(server));
    }
    Ok(Arc::clone(shared.insert(Arc::new(Server::launch(&[])?))))
}

impl Drop for Database {
    fn drop(&mut self) {
        let is_shared = Arc::strong_count(&self.server) > 1;
        if !is_shared {
            return;
        }
        let name = &self.name;
        // If this fails, the database goes with its server.
        let _ = with_session(&self.server.url_of(""), async |session| {
            // An open transaction would hold the drop up.
            let users =
                format!("SELECT id FROM information_schema.processlist WHERE db = '{name}'");
            for [number] in session.texts(&users).await? {
                let _ = session.run(&format!("KILL {number}")).await?;
            }
            session.rows("SET lock_wait_timeout = 5, foreign_key_checks = 0").await?;
            session.rows(&format!("DROP DATABASE {name}")).await?;
            Ok(())
        });
    }
}
