//! sqlx's history table, and the signs that something else has migrated a database.

use std::time::Duration;

use rusqlite::{Connection, ErrorCode, Row, params};
use siqqle_core::schema::Migration;
use siqqle_sqlite::loaded_files;

use super::super::error::classify;
use super::running::Running;
use crate::driver::{History, HistoryEntry, OTHER_TOOLS};
use crate::{Error, Result};

pub(super) const NAME: &str = "_sqlx_migrations";

/// As sqlx makes them.
const COLUMNS: &str = "version bigint primary key, description text not null,
    installed_on timestamp not null default current_timestamp, success boolean not null,
    checksum blob not null, execution_time bigint not null";

/// `None` while a file is running outside a transaction.
pub(super) fn read_at_rest(connection: &Connection, running: &Running) -> Result<Option<History>> {
    let unfinished = |history: &History| {
        let entries = history.entries.iter().filter(|entry| !entry.is_finished);
        entries.map(|entry| entry.version).collect::<Vec<_>>()
    };
    let mut seen = Vec::new();
    loop {
        let history = read(connection, running)?;
        let versions = unfinished(&history);
        if versions.iter().any(|version| running.has(*version)) {
            return Ok(None);
        } else if versions.is_empty() || versions == seen {
            return Ok(Some(history));
        }
        // It may have finished since it was read.
        seen = versions;
    }
}

pub(super) fn read(connection: &Connection, running: &Running) -> Result<History> {
    let entries = entries(connection).map_err(explain)?;
    let mut history =
        History { table: NAME.to_owned(), entries, other_tool: None, loaded: Vec::new() };
    if history.entries.is_empty() {
        for (table, tool) in OTHER_TOOLS {
            if has_table(connection, table).map_err(explain)? {
                history.other_tool.get_or_insert((table, tool));
            }
        }
        history.loaded = running.database().map(loaded_files).unwrap_or_default();
    }
    Ok(history)
}

fn has_table(connection: &Connection, name: &str) -> rusqlite::Result<bool> {
    let sql = "select 1 from main.sqlite_schema where type = 'table' and name = ?1 collate nocase";
    connection.prepare(sql)?.exists([name])
}

fn entries(connection: &Connection) -> rusqlite::Result<Vec<HistoryEntry>> {
    if !has_table(connection, NAME)? {
        return Ok(Vec::new());
    }
    let sql = format!(
        "select version, description, lower(hex(checksum)), success from main.{NAME} order by version"
    );
    let entry = |row: &Row<'_>| {
        let (version, description, checksum, is_finished) = row.try_into()?;
        Ok(HistoryEntry { version, description, checksum, is_finished })
    };
    connection.prepare(&sql)?.query_map([], entry)?.collect()
}

pub(super) fn create(connection: &Connection) -> rusqlite::Result<()> {
    connection.execute_batch(&format!("create table if not exists main.{NAME} ({COLUMNS})"))
}

pub(super) fn insert(
    connection: &Connection,
    migration: &Migration,
    success: bool,
    took: Option<Duration>,
) -> rusqlite::Result<()> {
    let sql = format!(
        "insert into main.{NAME} (version, description, success, checksum, execution_time)
         values (?1, ?2, ?3, unhex(?4), ?5)"
    );
    let Migration { version, description, .. } = migration;
    let values =
        params![version, description, success, migration.checksum(), took.map_or(-1, nanos)];
    connection.execute(&sql, values).map(drop)
}

pub(super) fn finish(
    connection: &Connection,
    version: i64,
    took: Duration,
) -> rusqlite::Result<()> {
    let sql = format!("update main.{NAME} set success = 1, execution_time = ?2 where version = ?1");
    connection.execute(&sql, [version, nanos(took)]).map(drop)
}

pub(super) fn delete(connection: &Connection, version: i64) -> rusqlite::Result<()> {
    connection.execute(&format!("delete from main.{NAME} where version = ?1"), [version]).map(drop)
}

fn nanos(took: Duration) -> i64 {
    took.as_nanos().try_into().unwrap_or(i64::MAX)
}

pub(super) fn explain(error: rusqlite::Error) -> Error {
    let error = classify_write(error);
    let kind = error.kind();
    error.reclassify(kind, &format!("cannot use the history table {NAME}"))
}

pub(super) fn classify_write(error: rusqlite::Error) -> Error {
    match error.sqlite_error_code() {
        Some(ErrorCode::ReadOnly) => classify(error).with_hint(
            "migrate without `mode=ro`, as a user who may write the file and its folder",
        ),
        _ => classify(error),
    }
}
