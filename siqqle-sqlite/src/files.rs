//! Databases in files: the user's, which the build only reads, and scratch ones.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use rusqlite::{Connection, OpenFlags, Result};
use siqqle_core::schema::{Schema, SchemaFile};
use siqqle_core::scratch::{self, Context};

/// Beside a scratch database, this file lists the digests of what it was loaded from, so that
/// `generated::migrate` does not run that again. A table would show up among the user's own.
const LOADED_FILES: &str = "-siqqle-loaded";

/// The byte of a database's header that is 2 if it has a write-ahead log.
const WRITE_VERSION: usize = 18;

const ESCAPED_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The path of a database with `ending` after it, as SQLite names its own logs.
pub fn beside(database: &Path, ending: &str) -> PathBuf {
    let mut name = OsString::from(database);
    name.push(ending);
    name.into()
}

/// Opens an existing database in a transaction that only reads, and leaves no file behind.
///
/// It is for a process that has no other connection to the file, whose locks would be lost.
pub fn open_read_only(path: &Path) -> Result<Connection> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut header = [0; WRITE_VERSION + 1];
    let is_read = File::open(&path).and_then(|mut file| file.read_exact(&mut header)).is_ok();
    // With no log, nobody has it open. A reader would make the log, and could not remove it.
    let is_at_rest = is_read && header[WRITE_VERSION] == 2 && !beside(&path, "-wal").exists();
    let name = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    let uri = format!("file:{name}?immutable={}", u8::from(is_at_rest));
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(uri, flags)?;
    begin_reading(&connection)?;
    Ok(connection)
}

/// Opens a transaction and reads the schema, so that it stays as it is and no lock is met later.
pub fn begin_reading(connection: &Connection) -> Result<()> {
    connection.execute_batch("begin; select 1 from sqlite_schema")
}

/// Writes a database that was loaded from `schema` to a new file, and gives the URL of that.
pub fn save_scratch(loaded: &Connection, schema: &Schema, path: &Path) -> scratch::Result<String> {
    let escaped = percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED_IN_PATH);
    let attempt = format!("write {}", path.display());
    // Otherwise the copy would be in memory too.
    let on_disk = if cfg!(windows) { "win32" } else { "unix" };
    loaded.execute_batch("pragma synchronous = off").context(&attempt)?;
    loaded
        .execute("vacuum into ?1", [format!("file:{escaped}?vfs={on_disk}")])
        .context(&attempt)?;
    // As a new database of a pool gets.
    let with_log = "pragma synchronous = off; pragma journal_mode = wal";
    Connection::open(path).and_then(|saved| saved.execute_batch(with_log)).context(&attempt)?;
    let digests: Vec<_> = schema.files().iter().map(SchemaFile::digest).collect();
    fs::write(beside(path, LOADED_FILES), digests.join("\n")).context(&attempt)?;
    Ok(format!("sqlite://{escaped}?mode=rw"))
}

/// The digest of each file that this database was loaded from, if it is a scratch one.
pub fn loaded_files(database: &Path) -> Vec<String> {
    let text = fs::read_to_string(beside(database, LOADED_FILES)).unwrap_or_default();
    text.lines().map(str::to_owned).collect()
}
