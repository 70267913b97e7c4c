//! The rows of tables, and what their constraints promise.

use std::sync::LazyLock;

use super::Inference;
use super::logic::Claim;
use super::scope::{Row, Scope};
use super::value::{Form, Rows, Value};
use crate::catalog::{Constraints, NotNull, Table, TableKind};
use crate::ids::{TableId, TypeId};
use crate::tree::{Expr, Query, Source, SourceKind};

/// The query that the constraints of a table are evaluated in. Its one source is that table.
static CONSTRAINT_QUERY: LazyLock<Query> = LazyLock::new(|| {
    let table = Source { kind: SourceKind::Other, column_names: Vec::new() };
    Query { sources: vec![table], ..Query::default() }
});

/// Whether the engine enforces the constraints of all the rows meant.
pub fn is_enforced(table: &Table, with_children: bool) -> bool {
    table.kind != TableKind::Other && !(with_children && table.has_foreign_child)
}

impl<'a> Inference<'a> {
    pub fn stored_rows(&mut self, id: TableId, with_children: bool) -> Rows {
        self.table_rows(id, with_children, &[])
    }

    /// The query of a view that a materialized view reads.
    pub fn view(&self, id: TableId) -> Option<&'a Query> {
        let is_view = self.catalog.tables.get(&id).is_some_and(|table| table.is_view);
        self.definitions.views.get(&id).filter(|_| is_view)
    }

    /// Whether a CHECK or a generated column is being evaluated.
    pub fn is_in_constraint(&mut self) -> bool {
        std::ptr::eq(self.scope().query, &*CONSTRAINT_QUERY)
    }

    /// A row of a table that was stored with the `given` values, where those are known.
    pub fn table_rows(
        &mut self,
        id: TableId,
        with_children: bool,
        given: &[Option<Value>],
    ) -> Rows {
        let Some(table) = self.catalog.tables.get(&id) else { return Rows::unknown() };
        let enforced = is_enforced(table, with_children);
        let mut rows = Rows::unknown();
        let forms = if table.is_view { Vec::new() } else { self.materialized_forms(id) };
        for (index, column) in table.columns.iter().enumerate() {
            let mut value = match given.get(index).filter(|_| !column.is_generated) {
                Some(Some(value)) => self.as_stored(value, column.ty),
                _ => self
                    .unknown(column.ty)
                    .with_form(forms.get(index).cloned().unwrap_or(Form::Stored)),
            };
            let promise =
                if with_children { column.not_null_with_children } else { column.not_null };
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
            rows.columns.push(Value { ty: column.ty, origin: Some((id, index)), ..value });
        }
        if let Some(constraints) = self.definitions.constraints.get(&id).filter(|_| enforced) {
            // A child table can compute a generated column in its own way.
            let generates = !(with_children && table.has_children);
            self.apply(constraints, generates, &mut rows);
        }
        rows
    }

    /// Only of arrays is more remembered than of any stored value: they may hold a NULL.
    fn as_stored(&mut self, value: &Value, ty: TypeId) -> Value {
        let stored = Value { params: Vec::new(), ..value.clone() };
        match (&value.form, self.catalog.element(ty)) {
            (Form::Array(_) | Form::Unknown, Some(_)) => stored,
            _ => stored.with_form(self.stored_form(value)),
        }
    }

    fn apply(&mut self, constraints: &'a Constraints, generates: bool, rows: &mut Rows) {
        let calls = self.volatile_calls;
        self.scopes.push(Scope::new(&CONSTRAINT_QUERY, Claim::TRUE));
        self.scope().set_row(0, Row::new(rows.columns.clone()));
        for (index, expr) in &constraints.generated {
            let Some(column) = rows.columns.get_mut(*index) else { continue };
            let (value, is_unchanged) = self.stored_expr(expr);
            let is_current = generates && is_unchanged;
            if is_current {
                column.null = self.logic.and(column.null, value.null);
            }
            *column = column.clone().with_form(self.generated_form(&value, is_current));
        }
        for check in &constraints.checks {
            if let (value, true) = self.stored_expr(check) {
                let fails = self.is_false(&value);
                rows.holds = self.logic.and(rows.holds, !fails);
            }
        }
        self.scopes.pop();
        self.volatile_calls = calls;
    }

    /// The value of `expr`, and whether it is still what it was when the row was written.
    fn stored_expr(&mut self, expr: &'a Expr) -> (Value, bool) {
        let calls = self.mutable_calls;
        let value = self.expr(expr);
        (value, self.mutable_calls == calls)
    }
}
