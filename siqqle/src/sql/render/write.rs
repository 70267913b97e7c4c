//! INSERT, UPDATE and DELETE.

use siqqle_core::lexer::{Syntax, TokenKind, tokenize};

use super::select::Place;
use super::{Scope, Writer};
use crate::sql::expr::Node;
use crate::sql::update::WrittenRows;
use crate::sql::{Delete, Dialect, Expr, Insert, Name, Update};

const SQL_SERVER_ROWS: usize = 1000;

impl<'a> Writer<'a> {
    pub(super) fn insert(&mut self, insert: &'a Insert) {
        self.check_insert(insert);
        // An insert of no rows has no conflicts.
        let has_rows = insert.select.is_some() || !insert.rows.is_empty();
        let upsert = insert.upsert.as_ref().filter(|_| has_rows);
        if self.is(Dialect::SqlServer) {
            if let Some(select) = &insert.select {
                self.with(&select.0.ctes, Place::Top);
            }
            if let Some(upsert) = upsert {
                return self.merge(insert, upsert);
            }
        }
        self.push("INSERT INTO ");
        self.name(&insert.table);
        if !insert.uses_defaults {
            self.push(" ");
            self.name_list(&insert.columns);
        }
        self.output("INSERTED", &insert.returning);
        self.push(" ");
        self.new_rows(insert);
        if let Some(upsert) = upsert {
            self.on_conflict(insert, upsert);
        }
        self.returning(&insert.returning);
    }

    fn check_insert(&mut self, insert: &Insert) {
        let Insert { columns, rows, select, upsert, uses_defaults, .. } = insert;
        let has_more =
            !columns.is_empty() || !rows.is_empty() || select.is_some() || upsert.is_some();
        if *uses_defaults && has_more {
            self.misuse("an insert of `default_values` takes no columns, rows or `on_conflict`");
        } else if !uses_defaults && columns.is_empty() {
            self.misuse("an insert has no columns; name them, or use `default_values`");
        } else if select.is_some() && !rows.is_empty() {
            self.misuse("an insert has both rows and a select; keep one");
        } else if let Some(at) = rows.iter().position(|row| row.len() != columns.len()) {
            let row = at + 1;
            let values = rows[at].len();
            let columns = columns.len();
            self.misuse(format!(
                "row {row} of an insert has {values} values for {columns} columns"
            ));
        }
        for (index, column) in columns.iter().enumerate() {
            self.check_unrepeated(column, &mut columns[..index].iter());
        }
    }

    /// SQLite would silently keep one of the values.
    fn check_unrepeated(&mut self, column: &Name, earlier: &mut dyn Iterator<Item = &Name>) {
        let name = column.as_bytes();
        let heeds_case = self.is(Dialect::Postgres);
        for other in earlier.map(Name::as_bytes) {
            if other == name || (!heeds_case && other.eq_ignore_ascii_case(name)) {
                self.misuse(format!("column `{}` is given two values", column.text()));
            }
        }
    }

    fn new_rows(&mut self, insert: &'a Insert) {
        match (&insert.select, self.dialect) {
            (_, Dialect::MySql) if insert.uses_defaults => self.push("() VALUES ()"),
            _ if insert.uses_defaults => self.push("DEFAULT VALUES"),
            (Some(select), Dialect::SqlServer) => self.select(select, Place::Hoisted),
            // Their parsers could take the ON of the upsert for that of a join.
            (Some(select), Dialect::Sqlite | Dialect::MySql) if insert.upsert.is_some() => {
                self.select_all_from(select);
                self.push(" WHERE 1 = 1");
            }
            (Some(select), _) => self.select(select, Place::Inner),
            (None, _) if insert.rows.is_empty() => self.select_nothing(insert.columns.len()),
            (None, Dialect::SqlServer) if insert.rows.len() > SQL_SERVER_ROWS => {
                self.unsupported("more than 1000 rows in one insert; split it");
            }
            (None, _) => self.rows(&insert.rows),
        }
    }

    pub(super) fn rows(&mut self, rows: &'a [Vec<Expr>]) {
        for (index, row) in rows.iter().enumerate() {
            self.push(if index == 0 { "VALUES (" } else { ", (" });
            self.values(&mut row.iter());
            self.push(")");
        }
    }

    pub(super) fn update(&mut self, update: &'a Update) {
        if update.assignments.is_empty() {
            self.misuse("an update sets no column");
        } else if self.is(Dialect::MySql) && !update.target.returning.is_empty() {
            self.unsupported("RETURNING on an update; select the rows in the same transaction");
        }
        self.push("UPDATE ");
        self.name(&update.target.table);
        self.push(" SET ");
        self.assignments(&update.assignments);
        self.target_rows("INSERTED", &update.target);
    }

    pub(super) fn delete(&mut self, delete: &'a Delete) {
        self.push("DELETE FROM ");
        self.name(&delete.0.table);
        self.target_rows("DELETED", &delete.0);
    }

    fn target_rows(&mut self, row: &'static str, target: &'a WrittenRows) {
        if !target.may_be_all_rows && target.filter.as_ref().is_none_or(Expr::is_vacuous) {
            let table = String::from_utf8_lossy(target.table.last());
            self.misuse(format!(
                "no filter applies, so every row of `{table}` would be affected; if that is meant, add `all_rows()`"
            ));
        }
        self.output(row, &target.returning);
        self.clause(" WHERE ", target.filter.as_ref());
        self.returning(&target.returning);
    }

    pub(super) fn assignments(&mut self, assignments: &'a [(Name, Expr)]) {
        for (index, (column, value)) in assignments.iter().enumerate() {
            let earlier = &assignments[..index];
            self.check_unrepeated(column, &mut earlier.iter().map(|(name, _)| name));
            self.comma(index);
            self.identifier(column.as_bytes());
            self.push(" = ");
            let start = self.out.len();
            self.value(value);
            if self.is(Dialect::MySql) && !matches!(value.node, Node::Value(_) | Node::Param(_)) {
                self.check_reads_old_row(start, column, earlier);
            }
        }
    }

    /// MySQL assigns from left to right, so a later value would see an earlier column's new value.
    /// The written text is searched, since a raw fragment can name a column too.
    fn check_reads_old_row(&mut self, start: usize, column: &Name, earlier: &[(Name, Expr)]) {
        let written = String::from_utf8_lossy(&self.out[start..]).to_lowercase();
        let tokens = tokenize(&written, Syntax::MySql).unwrap_or_default();
        let mut read = tokens.iter().filter_map(|token| match token.kind {
            _ if written[..token.start].ends_with("values(") => None,
            TokenKind::QuotedName => Some(token.text[1..token.text.len() - 1].replace("``", "`")),
            TokenKind::Word if !written[token.end()..].starts_with('(') => Some(token.text.into()),
            _ => None,
        });
        let is_set =
            |name: &String| earlier.iter().any(|(set, _)| set.text().to_lowercase() == *name);
        if let Some(name) = read.find(is_set) {
            let column = column.text();
            self.unsupported(&format!(
                "a value for `{column}` that reads `{name}` after that is set; set `{column}` first"
            ));
        }
    }

    pub(super) fn output(&mut self, row: &'static str, columns: &'a [Expr]) {
        if self.is(Dialect::SqlServer) && !columns.is_empty() {
            self.push(" OUTPUT ");
            self.scope = Scope::Output(row);
            self.output_columns(columns);
            self.scope = Scope::Open;
        }
    }

    fn returning(&mut self, columns: &'a [Expr]) {
        if !self.is(Dialect::SqlServer) && !columns.is_empty() {
            if self.is_for_mysql_itself() {
                self.unsupported("RETURNING, which only MariaDB has; select the rows in the same transaction, where `LAST_INSERT_ID()` is a new row's number");
            }
            self.push(" RETURNING ");
            self.output_columns(columns);
        }
    }
}
