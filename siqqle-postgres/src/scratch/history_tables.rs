//! Makes the history table of a migration tool, when a statement misses it.

use siqqle_core::schema::SchemaFile;
use siqqle_core::scratch::history_table;

use super::statement::quote;

const ATLAS: &str = "atlas_schema_revisions";

/// The statements that make what an error says is missing, if that is a tool's table.
pub fn creation(message: &str, file: &SchemaFile) -> Option<String> {
    let (kind, missing) = message.strip_suffix("\" does not exist")?.split_once(" \"")?;
    let (schema, name) = match (kind, missing.rsplit_once('.')) {
        ("schema", _) if missing == ATLAS => (Some(ATLAS), ATLAS),
        ("relation" | "table", Some((schema, name))) => (Some(schema), name),
        ("relation" | "table", None) => (None, missing),
        _ => return None,
    };
    let (columns, first_row) = history_table(name, file)?;
    let table = schema.map_or_else(|| name.to_owned(), |it| format!("{}.{name}", quote(it)));
    let mut sql = format!("create table {table} ({columns});");
    if schema == Some(ATLAS) {
        sql.insert_str(0, &format!("create schema if not exists {ATLAS};"));
    }
    sql.extend(first_row.map(|row| format!("insert into {table} {row}")));
    Some(sql)
}
