//! What loading a schema and applying a migration have in common.

use rusqlite::config::DbConfig;
use rusqlite::{Connection, Result};

use crate::script::Action;

/// Lets scripts write strings in double quotes, as sqlx and older shells do. A migration that they
/// have applied can no longer be edited.
pub fn accept_old_strings(connection: &Connection) -> Result<()> {
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, true)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DDL, true).map(drop)
}

/// Runs one statement to its end, whatever rows it gives.
pub fn run_statement(connection: &Connection, sql: &str) -> Result<()> {
    let mut statement = connection.prepare(sql)?;
    let mut rows = statement.query([])?;
    while rows.next()?.is_some() {}
    Ok(())
}

/// Turns foreign keys on or off. Unlike the pragma, this also works inside a transaction.
pub fn set_keys(connection: &Connection, are_on: bool) -> Result<()> {
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_FKEY, are_on).map(drop)
}

/// Whether foreign keys are on, and must be off for this statement or from it on.
///
/// While they are on, `drop table` first deletes every row, and that cascades to other tables.
pub fn needs_keys_off(connection: &Connection, action: &Action) -> Result<bool> {
    let others_refer =
        "select 1 from main.sqlite_schema s, pragma_foreign_key_list(s.name, 'main') k
        where s.type = 'table' and s.rootpage > 0
          and k.\"table\" = ?1 collate nocase and s.name <> ?1 collate nocase";
    match action {
        _ if !connection.db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_FKEY)? => Ok(false),
        Action::DropTable(table) => connection.prepare(others_refer)?.exists([table]),
        _ => Ok(action.keys_setting() == Some(false)),
    }
}

/// Calls `run` for the statement, so that no drop cascades and `pragma foreign_keys` takes effect.
pub fn without_cascading_drop(
    connection: &Connection,
    action: &Action,
    run: impl FnOnce() -> Result<()>,
) -> Result<()> {
    if let Some(are_on) = action.keys_setting() {
        set_keys(connection, are_on)
    } else if needs_keys_off(connection, action)? {
        set_keys(connection, false)?;
        run().and(set_keys(connection, true))
    } else {
        run()
    }
}
