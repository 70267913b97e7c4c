//! What an engine's catalog says, as plain data.

use siqqle_core::lexer::Syntax;

/// What facts call the database that a connection has open, whatever its real name.
pub const DEFAULT_SCHEMA: &str = "main";

/// Whose rules apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// SQLite.
    Sqlite,
    /// MySQL itself.
    MySql,
    /// MariaDB.
    MariaDb,
}

/// The database that a connection has open.
#[derive(Clone, Debug)]
pub struct Schema {
    /// What serves it.
    pub engine: Engine,
    /// Its real name, which a statement may put before a table's.
    pub name: String,
    /// MySQL's `@@sql_mode`. On SQLite it is empty.
    pub sql_mode: String,
    /// Its tables and views, in the order of their names.
    pub tables: Vec<Table>,
}

/// A table or a view.
#[derive(Clone, Debug)]
pub struct Table {
    /// Its name.
    pub name: String,
    /// Where its rows come from.
    pub kind: TableKind,
    /// In order.
    pub columns: Vec<Column>,
    /// It has a trigger, or the user may not see whether it has. On SQLite, that is also a foreign
    /// key's action that a write to the table can set off in the table itself.
    pub has_triggers: bool,
}

/// Where the rows of a [`Table`] come from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TableKind {
    /// It holds them, and enforces NOT NULL.
    Stored,
    /// A view with this `select`, which is empty if the user may not read it.
    View(String),
    /// Something that enforces nothing, such as a virtual table.
    Other,
}

/// A column of a [`Table`].
#[derive(Clone, Debug, Default)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// Its type as the catalog writes it, such as `varchar(40)`, `int(10) unsigned` or
    /// `enum('a','b')`. It is `json` where MariaDB has text with a check of `json_valid`.
    pub declared_type: String,
    /// No row has NULL there. Of SQLite's keys, that holds for the row id, and in tables that are
    /// strict or without row ids.
    pub is_not_null: bool,
    /// An insert of NULL stores another value: a row id, `auto_increment`, or a NOT NULL that has
    /// `on conflict replace` or `ignore`.
    pub replaces_null: bool,
    /// Its default as an SQL expression, unless that is NULL.
    pub default: Option<String>,
    /// It is computed from other columns.
    pub is_generated: bool,
    /// `*` leaves it out.
    pub is_hidden: bool,
}

/// A column of a result, as the engine describes it.
#[derive(Clone, Debug)]
pub struct ResultColumn {
    /// Its name.
    pub name: String,
    /// In the words of [`Column::declared_type`]. It is empty where the engine gives none.
    pub declared_type: String,
}

impl Engine {
    pub(crate) fn syntax(self) -> Syntax {
        if self == Self::Sqlite { Syntax::Sqlite } else { Syntax::MySql }
    }
}

impl Schema {
    pub(crate) fn has_mode(&self, mode: &str) -> bool {
        self.sql_mode.split(',').any(|set| set == mode)
    }

    /// Whether `||` joins strings. Otherwise it is `or`.
    pub(crate) fn has_concatenation(&self) -> bool {
        self.engine == Engine::Sqlite || self.has_mode("PIPES_AS_CONCAT")
    }

    /// The index of a table. MySQL can have two whose names differ only in case.
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        let names = || self.tables.iter().map(|table| &table.name);
        let exact = names().position(|own| own == name);
        exact.or_else(|| names().position(|own| own.eq_ignore_ascii_case(name)))
    }
}
