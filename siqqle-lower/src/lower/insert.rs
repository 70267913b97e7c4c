//! INSERT and REPLACE, with their upserts.

use siqqle_infer::tree::{Command, Conflict, Expr, FromItem, Op, Output, SourceKind};
use sqlparser::ast::{self, OnConflictAction, OnInsert, SetExpr, SqliteOnConflict, TableObject};

use super::node::{hidden, output};
use super::scope::{Clause, Field};
use super::{Lowered, Lowerer};
use crate::SqlType;
use crate::parameters::Evidence;
use crate::schema::Column;

impl<'a> Lowerer<'a> {
    pub(super) fn insert(&mut self, insert: &'a ast::Insert) -> Option<Vec<Field>> {
        let TableObject::TableName(name) = &insert.table else { return None };
        let columns = &self.schema.tables[self.table_index(name)?].columns;
        let destination =
            self.destination(name, insert.table_alias.as_ref().map(|it| &it.alias))?;
        let mut targets = Vec::new();
        for name in &insert.columns {
            // SQLite's row id and the commands of full-text search are no columns.
            let index = self.assigned_column(name, Some(destination)).map(|(_, index)| index);
            // Of a column that is listed twice, SQLite stores the first value.
            targets.push(index.filter(|_| !targets.contains(&index)));
        }
        if targets.is_empty() {
            let is_filled = |it: &Column| !(it.is_hidden || it.is_generated && self.is_sqlite());
            targets =
                (0..columns.len()).filter(|index| is_filled(&columns[*index])).map(Some).collect();
        }
        let mut outputs = self.in_clause(Clause::Derived, |this| match &insert.source {
            Some(query) => this.inserted_rows(query, destination, &targets),
            None => this.assignments(&insert.assignments, destination),
        })?;
        for (column, number) in columns.iter().zip(1..) {
            if outputs.iter().all(|output| output.hidden || output.number != number) {
                outputs.extend(self.default_of(column).map(|value| output(value, number)));
            }
        }
        self.scope().query.outputs = outputs;
        let conflict = self.conflict(insert, destination)?;
        let is_strict = self.is_sqlite() || self.schema.sql_mode.contains("STRICT_");
        let replaces = self.is_sqlite()
            && (insert.replace_into || insert.or == Some(SqliteOnConflict::Replace));
        let command = Command::Insert { conflict, overriding: false };
        self.returning(
            command,
            destination,
            insert.returning.as_deref(),
            replaces || insert.ignore || !is_strict,
        )
    }

    /// `targets` are the indexes of the columns that the query's go to.
    fn inserted_rows(
        &mut self,
        query: &'a ast::Query,
        destination: usize,
        targets: &[Option<usize>],
    ) -> Option<Vec<Output>> {
        let values = match &*query.body {
            SetExpr::Values(values) if values.rows.len() == 1 && query.with.is_none() => {
                self.exprs(&values.rows[0].content)?
            }
            _ => {
                let Lowered { query, fields } = self.query(query)?;
                for (field, index) in fields.iter().zip(targets) {
                    let ty = index
                        .map_or(SqlType::Unknown.id(), |it| self.column(destination, it, 0).ty);
                    self.parameters.note(&field.parameters, ty, Evidence::Stored);
                }
                let width = fields.len();
                let scope = self.scope();
                let source =
                    scope.add_source("", SourceKind::Subquery(Box::new(query)), Some(fields));
                scope.query.from.push(FromItem::Source(source));
                (0..width).map(|index| self.column(source, index, 0)).collect()
            }
        };
        let outputs = values.into_iter().zip(targets).map(|(value, index)| match index {
            Some(index) => output(self.stored(value, destination, *index), index + 1),
            None => {
                self.expect(&value, SqlType::BIGINT.id(), Evidence::Converted);
                hidden(value)
            }
        });
        Some(outputs.collect())
    }

    /// What a column that is left out gets, unless that is certainly NULL.
    fn default_of(&mut self, column: &Column) -> Option<Expr> {
        let is_constant = |text: &str| {
            let is_string = text.strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
            is_string.is_some_and(|inner| !inner.contains('\''))
                || text.trim_start_matches('-').starts_with(|it: char| it.is_ascii_digit())
                    && text.parse::<f64>().is_ok()
                || [
                    "true",
                    "false",
                    "current_date",
                    "current_time",
                    "current_timestamp",
                    "current_timestamp()",
                ]
                .iter()
                .any(|word| word.eq_ignore_ascii_case(text))
        };
        let op = match column.default.as_deref() {
            Some(text) if is_constant(text) => Op::NeverNull,
            None if !column.is_not_null && !column.replaces_null && !column.is_generated => {
                return None;
            }
            _ => Op::Other,
        };
        Some(self.unique(op, Vec::new(), SqlType::Unknown.id()))
    }

    fn conflict(&mut self, insert: &'a ast::Insert, destination: usize) -> Option<Conflict> {
        let (assignments, filter) = match &insert.on {
            None => return Some(Conflict::Skip),
            Some(OnInsert::DuplicateKeyUpdate(assignments)) => (assignments, None),
            Some(OnInsert::OnConflict(clause)) => match &clause.action {
                OnConflictAction::DoNothing => return Some(Conflict::Skip),
                OnConflictAction::DoUpdate(update) => {
                    (&update.assignments, update.selection.as_ref())
                }
            },
            Some(_) => return None,
        };
        let name = match &insert.insert_alias {
            Some(alias) => &alias.row_alias.0.last()?.as_ident()?.value,
            None if self.is_sqlite() => "excluded",
            None => "",
        };
        let scope = self.scope();
        let fields = scope.sources[destination].fields.clone();
        let excluded = scope.add_source(name, SourceKind::Other, fields);
        scope.excluded = Some(excluded);
        scope.visible = scope.columns_of(destination);
        let assignments = self.assignments(assignments, destination)?;
        Some(Conflict::Update {
            excluded,
            assignments,
            filter: self.clause(Clause::Where, filter)?,
        })
    }

    /// MySQL's `values(column)`.
    pub(super) fn excluded_column(&mut self, name: &str) -> Expr {
        let found = self.scopes.last().and_then(|scope| {
            let source = scope.excluded?;
            let fields = scope.sources[source].fields.as_ref()?;
            Some((source, fields.iter().position(|it| self.is_same_name(&it.name, name))?))
        });
        match found {
            Some((source, index)) => self.column(source, index, 0),
            None => self.unknown(Vec::new(), SqlType::Unknown),
        }
    }
}
