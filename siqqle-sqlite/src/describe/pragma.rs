//! Many pragmas act when they are prepared, so each is prepared on a connection made for it.

use rusqlite::Connection;
use siqqle_lower::schema::ResultColumn;

use super::result_columns;
use crate::Refusal;

/// Their argument leaves the columns as they are. It names a table, or acts on the whole process.
const ASKED_WITHOUT_ARGUMENT: [&str; 5] =
    ["foreign_key_check", "integrity_check", "quick_check", "hard_heap_limit", "soft_heap_limit"];

/// Their argument acts on the whole process, and then there is no result.
const FOLDERS: [&str; 2] = ["temp_store_directory", "data_store_directory"];

pub(super) fn columns(
    sql: &str,
    name: &str,
    has_value: bool,
) -> Result<Vec<ResultColumn>, Refusal> {
    if has_value && FOLDERS.contains(&name) {
        return Ok(Vec::new());
    }
    let refusal = |error| Refusal::new(&error, sql);
    let connection = Connection::open_in_memory().map_err(refusal)?;
    let known = connection.prepare("select 1 from pragma_pragma_list where name = ?1");
    if !known.and_then(|mut known| known.exists([name])).map_err(refusal)? {
        let fix = "check the spelling; SQLite would pass over it in silence";
        let offset = sql.to_ascii_lowercase().rfind(name);
        return Err(Refusal::own(format!("no such pragma: {name}"), fix, offset));
    }
    let bare = format!("pragma {name}");
    let asked = if ASKED_WITHOUT_ARGUMENT.contains(&name) { &bare } else { sql };
    connection.prepare(asked).map(|statement| result_columns(&statement)).map_err(refusal)
}
