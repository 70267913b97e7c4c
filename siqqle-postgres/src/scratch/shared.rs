//! The one server that all scratch databases of a process live on.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use siqqle_core::schema::Schema;
use siqqle_core::scratch::Result;

use super::server::Server;
use super::{connection, load};

/// Never dropped: the server's watchdogs clean up when the process ends.
static SHARED: Mutex<Option<Arc<SharedServer>>> = Mutex::new(None);

/// One server for all the scratch databases of a process.
pub struct SharedServer {
    server: Server,
    next_name: AtomicUsize,
    /// The schemas loaded so far, by fingerprint, with the template of each that was asked for twice.
    templates: Mutex<BTreeMap<String, Option<String>>>,
    /// Roles belong to the whole server, so two loads that make the same one must not overlap.
    loading: Mutex<()>,
}

impl SharedServer {
    /// The running one, or else a new one from these programs.
    pub fn get(programs: &Path) -> Result<Arc<Self>> {
        let mut shared = lock(&SHARED);
        if let Some(shared) = &*shared {
            return Ok(Arc::clone(shared));
        }
        let started = Arc::new(Self {
            server: Server::launch(Some(programs), &[])?,
            next_name: AtomicUsize::new(1),
            templates: Mutex::default(),
            loading: Mutex::default(),
        });
        Ok(Arc::clone(shared.insert(started)))
    }

    /// Makes a database with `schema` and returns its name.
    pub fn create(&self, schema: &Schema) -> Result<String> {
        let fingerprint = schema.fingerprint();
        let mut templates = lock(&self.templates);
        let template = match templates.get_mut(&fingerprint) {
            Some(Some(template)) => template.clone(),
            Some(template) => template.insert(self.create_loaded(schema)?).clone(),
            None => {
                templates.insert(fingerprint, None);
                drop(templates);
                return self.create_loaded(schema);
            }
        };
        drop(templates);
        self.create_from(&template)
    }

    /// The URL of a database.
    pub fn url_of(&self, database: &str) -> String {
        self.server.url_of(database)
    }

    /// Drops a database.
    pub fn remove(&self, database: &str) -> Result<()> {
        connection::execute(&self.server.url(), &[format!("drop database {database} with (force)")])
    }

    fn create_loaded(&self, schema: &Schema) -> Result<String> {
        let name = self.create_from("template0")?;
        let _turn = lock(&self.loading);
        load::load(&self.url_of(&name), schema).inspect_err(|_| drop(self.remove(&name)))?;
        Ok(name)
    }

    fn create_from(&self, template: &str) -> Result<String> {
        let name = format!("scratch_{}", self.next_name.fetch_add(1, Ordering::Relaxed));
        // A copy does not inherit what `alter database ... set` gave its template.
        let copy_settings = format!(
            "insert into pg_db_role_setting
             select copy.oid, setrole, setconfig
             from pg_db_role_setting, pg_database original, pg_database copy
             where setdatabase = original.oid
               and original.datname = '{template}' and copy.datname = '{name}'"
        );
        let create = format!("create database {name} template {template}");
        connection::execute(&self.server.url(), &[create, copy_settings])?;
        Ok(name)
    }
}

/// One test's panic must not fail the others.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
