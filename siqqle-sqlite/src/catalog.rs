//! Reads the tables and views of a database.

use rusqlite::{Connection, Result, Row};
use siqqle_core::lexer::{Syntax, Token, significant};
use siqqle_lower::schema::{Column, DEFAULT_SCHEMA, Engine, Schema, Table, TableKind};

use crate::names::{name_of, with_depth};

/// What `pragma table_xinfo` says under `hidden`. Higher numbers are for generated columns.
const HIDDEN: u8 = 1;

/// The tables and views of `main`, without SQLite's own and those inside virtual tables.
///
/// One that SQLite cannot read, such as a view of a missing table, is left out, since no statement
/// can use it. Where others may lock the database, call this inside a transaction that has read.
pub fn read_schema(connection: &Connection) -> Schema {
    Schema {
        engine: Engine::Sqlite,
        name: DEFAULT_SCHEMA.to_owned(),
        sql_mode: String::new(),
        tables: read_tables(connection, DEFAULT_SCHEMA),
    }
}

/// A row of `sqlite_schema`.
struct Entry {
    name: String,
    /// `table`, `view`, `virtual` or `shadow`.
    kind: String,
    sql: String,
    has_triggers: bool,
}

/// `schema` is `main` or `temp`.
pub(crate) fn read_tables(connection: &Connection, schema: &str) -> Vec<Table> {
    let entries = read_entries(connection, schema).unwrap_or_default();
    let own = entries.iter().filter(|entry| entry.kind != "shadow" || is_content(entry, &entries));
    own.filter_map(|entry| read_table(connection, schema, entry).ok()).collect()
}

fn read_entries(connection: &Connection, schema: &str) -> Result<Vec<Entry>> {
    let sql = format!(
        "select s.name, l.type, s.sql, lower(s.name) in
             (select lower(tbl_name) from {schema}.sqlite_schema where type = 'trigger')
             or exists (select 1 from pragma_foreign_key_list(s.name, ?1)
                        where on_delete like 'SET %' or on_update <> 'NO ACTION')
             and lower(s.name) in
                 (select lower(k.[table]) from {schema}.sqlite_schema t
                  join pragma_foreign_key_list(t.name, ?1) k where t.type = 'table')
         from pragma_table_list l
         join {schema}.sqlite_schema s on s.name = l.name and s.type in ('table', 'view')
         where l.schema = ?1 and s.name not like 'sqlite\\_%' escape '\\'
         order by s.name"
    );
    let entry = |row: &Row<'_>| {
        let (name, kind, sql, has_triggers) = row.try_into()?;
        Ok(Entry { name, kind, sql, has_triggers })
    };
    Ok(connection.prepare(&sql)?.query_map([schema], entry)?.flatten().collect())
}

/// SQLite goes by the name alone, so it takes the user's `x_content` for a part of the index `x`.
fn is_content(shadow: &Entry, all: &[Entry]) -> bool {
    let Some(index) = shadow.name.strip_suffix("_content") else { return false };
    all.iter().filter(|entry| entry.name.eq_ignore_ascii_case(index)).any(|entry| {
        let tokens: Vec<_> = significant(&entry.sql, Syntax::Sqlite).collect();
        tokens.windows(2).any(|pair| pair[0].is("content") && pair[1].is("="))
    })
}

fn read_table(connection: &Connection, schema: &str, entry: &Entry) -> Result<Table> {
    let kind = match &*entry.kind {
        "view" => TableKind::View(select_of(&entry.sql).to_owned()),
        "virtual" => TableKind::Other,
        _ => TableKind::Stored,
    };
    let is_stored = kind == TableKind::Stored;
    let name = [&*entry.name, schema];
    // Every primary key but the row id has an index.
    let key_index = "select 1 from pragma_index_list(?1, ?2) where origin = 'pk'";
    let is_key_row_id = is_stored && !connection.prepare(key_index)?.exists(name)?;
    let on_null = if is_stored { on_null_of_columns(&entry.sql) } else { Vec::new() };
    let column = |row: &Row<'_>| {
        let default: Option<String> = row.get("dflt_value")?;
        let default = default.filter(|sql| !is_null(sql));
        let hidden: u8 = row.get("hidden")?;
        let is_row_id = is_key_row_id && row.get("pk")?;
        let replaces_null = match on_null.get(usize::from(row.get::<_, u16>("cid")?)) {
            Some(OnNull::Ignore) => true,
            Some(OnNull::Replace) => default.is_some(),
            Some(OnNull::Fail) | None => false,
        };
        Ok(Column {
            name: row.get("name")?,
            declared_type: row.get("type")?,
            is_not_null: is_row_id || (is_stored && row.get("notnull")?),
            replaces_null: is_row_id || replaces_null,
            // The row id takes the next number, whatever default it declares.
            default: default.filter(|_| !is_row_id),
            is_generated: hidden > HIDDEN,
            is_hidden: hidden == HIDDEN,
        })
    };
    let mut columns = connection.prepare("select * from pragma_table_xinfo(?1, ?2)")?;
    let mut columns: Vec<_> = columns.query_map(name, column)?.collect::<Result<_>>()?;
    if kind == TableKind::Other {
        type_fts5_columns(&entry.sql, &mut columns);
    }
    Ok(Table { name: entry.name.clone(), kind, columns, has_triggers: entry.has_triggers })
}

/// FTS5 declares no types. What it indexes is text, and an `unindexed` column often holds an id.
fn type_fts5_columns(create: &str, columns: &mut [Column]) {
    let tokens: Vec<_> = significant(create, Syntax::Sqlite).collect();
    if !tokens.windows(2).any(|pair| pair[0].is("using") && pair[1].is("fts5")) {
        return;
    }
    let is_unindexed = |name: &str| {
        tokens.windows(2).any(|pair| {
            pair[1].is("unindexed")
                && name_of(&pair[0]).as_deref().is_none_or(|it| it.eq_ignore_ascii_case(name))
        })
    };
    for column in columns {
        match column.is_hidden {
            true if column.name == "rank" => column.declared_type = "real".to_owned(),
            false if !is_unindexed(&column.name) => column.declared_type = "text".to_owned(),
            _ => {}
        }
    }
}

fn is_null(sql: &str) -> bool {
    significant(sql, Syntax::Sqlite).all(|token| token.is("null") || token.is("(") || token.is(")"))
}

/// What follows the `as` of `create view` or `create table`, or nothing.
pub(crate) fn select_of(create: &str) -> &str {
    let mut tokens = with_depth(significant(create, Syntax::Sqlite));
    let word = tokens.find(|(depth, token)| *depth == 0 && token.is("as"));
    word.map_or("", |(_, word)| create[word.end()..].trim_ascii())
}

/// What a column's NOT NULL does about a NULL.
enum OnNull {
    Fail,
    Replace,
    Ignore,
}

/// No pragma has this, so it is read from `create table`. The columns come first there, in order.
fn on_null_of_columns(create: &str) -> Vec<OnNull> {
    let tokens = with_depth(significant(create, Syntax::Sqlite));
    let tokens: Vec<_> = tokens.filter(|(depth, _)| *depth == 1).map(|(_, token)| token).collect();
    let on_null = |definition: &[Token<'_>]| {
        // Of several, the last counts.
        let at = definition.windows(2).rposition(|pair| pair[0].is("not") && pair[1].is("null"));
        match at.map(|at| &definition[at + 2..]) {
            Some([on, _, what, ..]) if on.is("on") && what.is("replace") => OnNull::Replace,
            Some([on, _, what, ..]) if on.is("on") && what.is("ignore") => OnNull::Ignore,
            _ => OnNull::Fail,
        }
    };
    tokens.split(|token| token.is(",")).map(on_null).collect()
}
