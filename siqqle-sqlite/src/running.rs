//! What loading a schema and applying a migration have in common.

use rusqlite::config::DbConfig;
use rusqlite::{Connection, Result};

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

/// Whether `drop table` would act on the rows of other tables. While foreign keys are on, it first
/// deletes every row, and that cascades.
pub fn drop_reaches_others(connection: &Connection, table: &str) -> Result<bool> {
    let sql = "select 1 from main.sqlite_schema s, pragma_foreign_key_list(s.name, 'main') k
               where s.type = 'table' and s.rootpage > 0
                 and k.\"table\" = ?1 collate nocase and s.name <> ?1 collate nocase";
    Ok(connection.db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_FKEY)?
        && connection.prepare(sql)?.exists([table])?)
}
