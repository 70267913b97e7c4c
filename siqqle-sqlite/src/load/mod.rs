//! Runs a schema's files on a database in memory. Nothing that they say opens or writes a file.

mod commands;
mod file;
mod remedies;

use std::sync::atomic::{AtomicU64, Ordering};

use rusqlite::{Connection, OpenFlags};
use siqqle_core::schema::Schema;
use siqqle_core::scratch::{Context, Result, ScratchError};

/// A database in memory that has the schema.
///
/// Each file gets a connection of its own, as it does when it is applied as a migration.
pub fn load(schema: &Schema) -> Result<Connection> {
    static DATABASES: AtomicU64 = AtomicU64::new(0);
    // SQLite keeps such a database to 1 GiB.
    let name =
        format!("file:/siqqle-schema-{}?vfs=memdb", DATABASES.fetch_add(1, Ordering::Relaxed));
    let open = || Connection::open_with_flags(&name, OpenFlags::default());
    let kept = open().context("open a database in memory")?;
    for file in schema.files() {
        let statements = commands::statements(file);
        file::run(&open, file, &statements.map_err(|fault| ScratchError::in_file(file, fault))?)?;
    }
    Ok(kept)
}
