//! Finds rows that a file has left without their parent while foreign keys were off.

use std::collections::BTreeMap;

use rusqlite::{Connection, ErrorCode, Result};

/// For each table, how many of its rows' references lead to no row.
pub(super) struct Orphans(BTreeMap<String, i64>);

impl Orphans {
    pub fn count(connection: &Connection) -> Result<Self> {
        let mut tables = connection
            .prepare("select name from main.sqlite_schema where type = 'table' and rootpage > 0")?;
        let mut counts = BTreeMap::new();
        for table in tables.query_map([], |row| row.get::<_, String>(0))? {
            let table = table?;
            let sql = "select count(*) from pragma_foreign_key_check(?1, 'main')";
            let count = match connection.query_row(sql, [&table], |row| row.get(0)) {
                // Its key refers to columns that are not unique, so SQLite cannot check it.
                Err(error) if error.sqlite_error_code() == Some(ErrorCode::Unknown) => 0,
                count => count?,
            };
            counts.insert(table, count);
        }
        Ok(Self(counts))
    }

    /// A table that has more of them than `before`, and how many more. Those that a database
    /// already had are not the file's fault, also where it has renamed their table.
    pub fn added_since(&self, before: &Self) -> Option<(&str, i64)> {
        let gone = before.0.iter().filter(|(table, _)| !self.0.contains_key(*table));
        let renamed: i64 = gone.map(|(_, count)| count).sum();
        self.0.iter().find_map(|(table, count)| {
            let added = count - before.0.get(table).unwrap_or(&renamed);
            (added > 0).then_some((&**table, added))
        })
    }
}
