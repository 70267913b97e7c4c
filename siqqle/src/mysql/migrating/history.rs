//! The history table, as sqlx keeps it.

use siqqle_core::schema::Migration;
use siqqle_mysql::scratch::{LOADED_FILES, OWN_DATABASE};
use siqqle_mysql::text_literal;

use super::session::Session;
use crate::driver::{History, HistoryEntry, OTHER_TOOLS};
use crate::{Error, ErrorKind, Result};

pub(super) const TABLE: &str = "_sqlx_migrations";

const COLUMNS: &str = "version BIGINT PRIMARY KEY, description TEXT NOT NULL, \
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP, success BOOLEAN NOT NULL, \
    checksum BLOB NOT NULL, execution_time BIGINT NOT NULL";

const TABLES: &str = "SELECT table_name FROM information_schema.tables WHERE table_schema";

pub(super) async fn read(session: &mut Session) -> Result<History> {
    let tables = session.rows(&format!("{TABLES} = DATABASE()")).await?;
    let has = |table: &str| tables.iter().any(|[name]| name.eq_ignore_ascii_case(table));
    let entries = if has(TABLE) { entries(session).await? } else { Vec::new() };
    let loaded = if entries.is_empty() { loaded_files(session).await? } else { Vec::new() };
    let other_tool = OTHER_TOOLS.into_iter().find(|(table, _)| has(table));
    Ok(History { table: session.table.clone(), entries, other_tool, loaded })
}

async fn entries(session: &mut Session) -> Result<Vec<HistoryEntry>> {
    let table = session.table.clone();
    let sql = format!(
        "SELECT version, description, LOWER(HEX(checksum)), success <> 0 FROM {table} ORDER BY version"
    );
    let context = format!("cannot read the history in {table}");
    let rows = session.rows(&sql).await.map_err(|error| {
        let kind = error.kind();
        error.reclassify(kind, &context)
    })?;
    let entry = |[version, description, checksum, success]: [String; 4]| {
        let foreign =
            |_| Error::new(ErrorKind::Config, format!("{context}: `{version}` is no version"));
        let version = version.parse().map_err(foreign)?;
        Ok(HistoryEntry { version, description, checksum, is_finished: success == "1" })
    };
    rows.into_iter().map(entry).collect()
}

/// The digests of the files that it was loaded from, if it is a scratch database.
async fn loaded_files(session: &mut Session) -> Result<Vec<String>> {
    if session.rows::<1>(&format!("{TABLES} = '{OWN_DATABASE}'")).await?.is_empty() {
        return Ok(Vec::new());
    }
    let name = text_literal(&session.database);
    let sql = format!("SELECT digests FROM {OWN_DATABASE}.{LOADED_FILES} WHERE name = {name}");
    let rows = session.rows(&sql).await?;
    Ok(rows.iter().flat_map(|[digests]| digests.split_whitespace()).map(str::to_owned).collect())
}

/// A user who may not create tables can still apply a file that only changes rows.
pub(super) async fn create(session: &mut Session) -> Result<()> {
    let own = format!("{TABLES} = DATABASE() AND table_name = '{TABLE}'");
    if session.rows::<1>(&own).await?.is_empty() {
        // A description may have any character, whatever the database's own set.
        let table = &session.table;
        session.run(&format!("CREATE TABLE {table} ({COLUMNS}) CHARACTER SET utf8mb4")).await?;
    }
    Ok(())
}

pub(super) fn insert(table: &str, files: &[&Migration], is_finished: bool) -> String {
    let row = |file: &&Migration| {
        let description = text_literal(file.description);
        format!("({}, {description}, {is_finished}, x'{}', -1)", file.version, file.checksum())
    };
    let rows = files.iter().map(row).collect::<Vec<_>>().join(", ");
    format!(
        "INSERT INTO {table} (version, description, success, checksum, execution_time) VALUES {rows}"
    )
}
