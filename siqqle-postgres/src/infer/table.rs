//! The rows of tables, and what their constraints promise.

use std::collections::HashMap;

use super::Inference;
use super::logic::Claim;
use super::scope::{Row, Scope};
use super::value::{Form, Rows, Value};
use crate::catalog::{Catalog, NotNull, Oid, Table, TableKind};
use crate::tree::{Expr, Mentions, Nodes, Query, Source, SourceKind};

/// The stored expressions of the tables in a statement.
#[derive(Default)]
pub struct Constraints {
    tables: HashMap<Oid, Expressions>,
    /// The materialized views that can hold arrays, and the views that those read.
    definitions: HashMap<Oid, Query>,
    /// The query that they are evaluated in.
    context: Query,
}

struct Expressions {
    checks: Vec<Expr>,
    /// With the index of the column.
    generated: Vec<(usize, Expr)>,
}

impl Constraints {
    pub fn of_tables_in(tree: &Nodes, catalog: &Catalog) -> Self {
        let mut mentions = Mentions::default();
        tree.add_mentions(&mut mentions);
        let definitions = read_definitions(catalog, &mut mentions);
        let expressions = |oid: Oid| {
            let table = catalog.tables.get(&oid)?;
            let checks = table.checks.iter().filter_map(Nodes::expression).collect();
            let columns = table.columns.iter().enumerate();
            let generated =
                columns.filter_map(|(at, it)| Some((at, it.generated.as_ref()?.expression()?)));
            Some((oid, Expressions { checks, generated: generated.collect() }))
        };
        let sources = vec![Source { kind: SourceKind::Other, column_names: Vec::new() }];
        Self {
            tables: mentions.tables.into_iter().filter_map(expressions).collect(),
            definitions,
            context: Query { sources, ..Query::default() },
        }
    }

    pub fn definition(&self, oid: Oid) -> Option<&Query> {
        self.definitions.get(&oid)
    }
}

/// Starts from the materialized views in `mentions`, and adds the tables that it meets to those.
fn read_definitions(catalog: &Catalog, mentions: &mut Mentions) -> HashMap<Oid, Query> {
    let is_materialized = |oid: &Oid| catalog.tables.get(oid).is_some_and(|table| !table.is_view);
    let mut pending: Vec<_> = mentions.tables.iter().copied().filter(is_materialized).collect();
    let mut definitions = HashMap::new();
    while let Some(oid) = pending.pop() {
        let tree = catalog.tables.get(&oid).and_then(|table| table.definition.as_ref());
        if let Some(tree) = tree.filter(|_| !definitions.contains_key(&oid))
            && let Some(statement) = tree.statement()
        {
            definitions.insert(oid, statement.query);
            let mut inner = Mentions::default();
            tree.add_mentions(&mut inner);
            pending.extend(&inner.tables);
            mentions.tables.extend(inner.tables);
        }
    }
    definitions
}

/// Whether the server enforces the constraints of all the rows meant.
pub fn is_enforced(table: &Table, with_children: bool) -> bool {
    table.kind != TableKind::Other && !(with_children && table.has_foreign_child)
}

impl<'a> Inference<'a> {
    pub fn stored_rows(&mut self, oid: Oid, with_children: bool) -> Rows {
        self.table_rows(oid, with_children, &[])
    }

    /// The query of a view that a materialized view reads.
    pub fn view(&self, oid: Oid) -> Option<&'a Query> {
        self.constraints.definition(oid).filter(|_| self.catalog.tables[&oid].is_view)
    }

    /// Whether a CHECK or a generated column is being evaluated.
    pub fn is_in_constraint(&mut self) -> bool {
        std::ptr::eq(self.scope().query, &self.constraints.context)
    }

    /// A row of a table that was stored with the `given` values, where those are known.
    pub fn table_rows(&mut self, oid: Oid, with_children: bool, given: &[Option<Value>]) -> Rows {
        let Some(table) = self.catalog.tables.get(&oid) else { return Rows::unknown() };
        let enforced = is_enforced(table, with_children);
        let mut rows = Rows::unknown();
        let forms = if table.is_view { Vec::new() } else { self.materialized_forms(oid) };
        for (index, column) in table.columns.iter().enumerate() {
            let mut value = match given.get(index).filter(|_| !column.is_generated) {
                Some(Some(value)) => self.as_stored(value, column.ty),
                _ => self
                    .unknown(column.ty)
                    .with_form(forms.get(index).cloned().unwrap_or(Form::Stored)),
            };
            let promise = if with_children { column.family } else { column.own };
            let is_new = !given.is_empty() && promise == NotNull::NewRows;
            if enforced
                && (promise == NotNull::AllRows
                    || is_new
                    || self.catalog.domain_refuses_null(column.ty))
            {
                if matches!(given.get(index), Some(Some(_))) && !column.is_generated {
                    rows.holds = self.logic.and(rows.holds, !value.null);
                }
                value.null = Claim::FALSE;
            }
            rows.columns.push(Value { ty: column.ty, origin: Some((oid, index)), ..value });
        }
        if let Some(expressions) = self.constraints.tables.get(&oid).filter(|_| enforced) {
            // A child table can compute a generated column in its own way.
            let generates = !(with_children && table.has_children);
            self.apply(expressions, generates, &mut rows);
        }
        rows
    }

    /// Only of arrays is more remembered than of any stored value: they may hold a NULL.
    fn as_stored(&mut self, value: &Value, ty: Oid) -> Value {
        let stored = Value { params: Vec::new(), ..value.clone() };
        match (&value.form, self.catalog.element(ty)) {
            (Form::Array(_) | Form::Unknown, Some(_)) => stored,
            _ => stored.with_form(self.stored_form(value)),
        }
    }

    fn apply(&mut self, expressions: &'a Expressions, generates: bool, rows: &mut Rows) {
        let calls = self.volatile_calls;
        self.scopes.push(Scope::new(&self.constraints.context, Claim::TRUE));
        self.scope().set_row(0, Row::new(rows.columns.clone()));
        for (index, expr) in &expressions.generated {
            let Some(column) = rows.columns.get_mut(*index) else { continue };
            let (value, lasts) = self.lasting(expr);
            let is_current = generates && lasts;
            if is_current {
                column.null = self.logic.and(column.null, value.null);
            }
            *column = column.clone().with_form(self.generated_form(&value, is_current));
        }
        for check in &expressions.checks {
            if let (value, true) = self.lasting(check) {
                let fails = self.is_false(&value);
                rows.holds = self.logic.and(rows.holds, !fails);
            }
        }
        self.scopes.pop();
        self.volatile_calls = calls;
    }

    /// The value of `expr`, and whether it is still what it was when the row was written.
    fn lasting(&mut self, expr: &'a Expr) -> (Value, bool) {
        let calls = self.mutable_calls;
        let value = self.expr(expr);
        (value, self.mutable_calls == calls)
    }
}
