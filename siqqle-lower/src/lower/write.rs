//! UPDATE and DELETE, and what they share with INSERT.

use siqqle_infer::tree::{Command, Expr, FromItem, Output, SourceKind, Write};
use sqlparser::ast::{
    self, AssignmentTarget, FromTable, SqliteOnConflict, TableFactor, UpdateTableFromKind,
};

use super::Lowerer;
use super::node::{hidden, output};
use super::scope::{Clause, Field};
use crate::SqlType;
use crate::parameters::Evidence;
use crate::schema::Engine;

impl<'a> Lowerer<'a> {
    pub(super) fn write(&mut self, statement: &'a ast::Statement) -> Option<Vec<Field>> {
        match statement {
            ast::Statement::Insert(insert) => self.insert(insert),
            ast::Statement::Update(update) => self.update(update),
            ast::Statement::Delete(delete) => self.delete(delete),
            _ => None,
        }
    }

    fn update(&mut self, update: &'a ast::Update) -> Option<Vec<Field>> {
        self.written_tables(std::slice::from_ref(&update.table))?;
        if let Some(
            UpdateTableFromKind::AfterSet(tables) | UpdateTableFromKind::BeforeSet(tables),
        ) = &update.from
        {
            self.from(tables)?;
        }
        let destination = match &update.assignments.first()?.target {
            AssignmentTarget::ColumnName(name) if !self.is_sqlite() => {
                self.assigned_column(name, None)?.0
            }
            _ => 0,
        };
        self.scope().query.outputs = self.assignments(&update.assignments, destination)?;
        self.rows_to_change(update.selection.as_ref(), &update.order_by, update.limit.as_ref())?;
        let is_lenient = update.or == Some(SqliteOnConflict::Replace);
        self.returning(Command::Update, destination, update.returning.as_deref(), is_lenient)
    }

    fn delete(&mut self, delete: &'a ast::Delete) -> Option<Vec<Field>> {
        let (FromTable::WithFromKeyword(tables) | FromTable::WithoutKeyword(tables)) = &delete.from;
        self.written_tables(delete.using.as_deref().unwrap_or(tables))?;
        self.rows_to_change(delete.selection.as_ref(), &delete.order_by, delete.limit.as_ref())?;
        let sources = &self.scope().query.sources;
        let destination =
            sources.iter().position(|it| matches!(it.kind, SourceKind::Table { .. }))?;
        self.returning(Command::Delete, destination, delete.returning.as_deref(), false)
    }

    /// One table alone is neither a WITH query nor the query of a view.
    fn written_tables(&mut self, tables: &'a [ast::TableWithJoins]) -> Option<()> {
        let [ast::TableWithJoins { relation: TableFactor::Table { name, alias, .. }, joins }] =
            tables
        else {
            return self.from(tables);
        };
        if !joins.is_empty() {
            return self.from(tables);
        }
        let source = self.destination(name, alias.as_ref().map(|it| &it.name))?;
        let scope = self.scope();
        scope.visible = scope.columns_of(source);
        scope.query.from.push(FromItem::Source(source));
        Some(())
    }

    pub(super) fn destination(
        &mut self,
        name: &ast::ObjectName,
        alias: Option<&ast::Ident>,
    ) -> Option<usize> {
        let (kind, fields) = self.stored_table(self.table_index(name)?);
        let name = alias.or(name.0.last()?.as_ident())?;
        Some(self.scope().add_source(&name.value, kind, Some(fields)))
    }

    fn rows_to_change(
        &mut self,
        filter: Option<&'a ast::Expr>,
        order_by: &'a [ast::OrderByExpr],
        limit: Option<&'a ast::Expr>,
    ) -> Option<()> {
        self.scope().query.filter = self.clause(Clause::Where, filter)?;
        self.scope().query.limit = self.count(limit)?;
        self.order_by(order_by)
    }

    /// The source and the index of a column that is assigned to. With no `source`, any will do.
    pub(super) fn assigned_column(
        &self,
        name: &ast::ObjectName,
        source: Option<usize>,
    ) -> Option<(usize, usize)> {
        let scope = self.scopes.last()?;
        let (column, qualifiers) = name.0.split_last()?;
        let source = match qualifiers.last() {
            Some(table) => Some(self.source_named(scope, &table.as_ident()?.value)?),
            None => source,
        };
        let column = &column.as_ident()?.value;
        let mut sources =
            scope.sources.iter().enumerate().filter(|(at, _)| source.is_none_or(|it| it == *at));
        sources.find_map(|(at, it)| {
            Some((
                at,
                it.fields.as_ref()?.iter().position(|it| self.is_same_name(&it.name, column))?,
            ))
        })
    }

    pub(super) fn assignments(
        &mut self,
        all: &'a [ast::Assignment],
        destination: usize,
    ) -> Option<Vec<Output>> {
        let mut outputs = Vec::new();
        for assignment in all {
            let (names, values) = match (&assignment.target, &assignment.value) {
                (AssignmentTarget::ColumnName(name), value) => {
                    (std::slice::from_ref(name), self.exprs([value])?)
                }
                (AssignmentTarget::Tuple(names), ast::Expr::Tuple(values)) => {
                    (&names[..], self.exprs(values)?)
                }
                (AssignmentTarget::Tuple(names), ast::Expr::Subquery(query)) => {
                    outputs.push(hidden(self.exists(query)?));
                    (
                        &names[..],
                        names.iter().map(|_| self.unknown(Vec::new(), SqlType::Unknown)).collect(),
                    )
                }
                _ => return None,
            };
            for (name, value) in names.iter().zip(values) {
                let own = self.assigned_column(name, Some(destination));
                let (source, index) =
                    own.or_else(|| self.assigned_column(name, None).filter(|_| !self.is_sqlite()))?;
                let value = self.stored(value, source, index);
                outputs.push(if source == destination {
                    output(value, index + 1)
                } else {
                    hidden(value)
                });
            }
        }
        Some(outputs)
    }

    /// `value`, as it goes into a column.
    pub(super) fn stored(&mut self, value: Expr, source: usize, index: usize) -> Expr {
        let ty = self.column(source, index, 0).ty;
        self.expect(&value, ty, Evidence::Stored);
        value
    }

    /// Ends a write. It `is_lenient` if a NOT NULL column may be given another value for a NULL.
    pub(super) fn returning(
        &mut self,
        command: Command,
        destination: usize,
        items: Option<&'a [ast::SelectItem]>,
        is_lenient: bool,
    ) -> Option<Vec<Field>> {
        let scope = self.scope();
        let SourceKind::Table { id, .. } = scope.query.sources[destination].kind else {
            return None;
        };
        scope.visible = scope.columns_of(destination);
        // RETURNING sees no other source, and on SQLite knows this one by its table's name.
        scope.sources.iter_mut().for_each(|source| source.name.clear());
        let table = &self.schema.tables[id.0 as usize];
        self.scope().sources[destination].name.clone_from(&table.name);
        let (returning, fields) = self.select_list(items.unwrap_or_default())?;
        if items.is_some() {
            let entry = self.entries.catalog.tables.get_mut(&id)?;
            entry.alters_inserts |= is_lenient;
            // A trigger can change the row first. MySQL's assignments see those before them.
            entry.alters_updates |=
                is_lenient || table.has_triggers || self.schema.engine != Engine::Sqlite;
        }
        if items.is_some() && table.has_triggers && self.is_sqlite() {
            // The rows are chosen first, and one can have changed by its turn.
            let filter = self.scope().query.filter.take();
            self.scope().query.filter = filter.map(|test| self.unknown(vec![test], SqlType::Bool));
        }
        self.scope().query.write = Some(Write { command, destination, returning });
        Some(fields)
    }
}
