//! Queries: their clauses in the order that the engine applies them, and set operations.

use super::Inference;
use super::logic::Claim;
use super::scope::Scope;
use super::value::{Array, Form, Rows, Value};
use crate::catalog::Scalar;
use crate::ids::TypeId;
use crate::tree::{Expr, Output, Query, SetOperation, SetOperator, SourceKind};

impl<'a> Inference<'a> {
    pub fn query(&mut self, query: &'a Query) -> Rows {
        let evaluate = |this: &mut Self| {
            this.scopes.push(Scope::new(query, this.known()));
            this.define_ctes();
            let mut rows = match (&query.write, &query.set_operation) {
                (Some(write), _) => this.write(write),
                (None, Some(operation)) => this.set_operation(operation),
                (None, None) => this.select(query),
            };
            if !this.keeps_first_row(query) {
                rows.nonempty = Claim::FALSE;
            }
            this.scopes.pop();
            rows
        };
        self.deeper(evaluate).unwrap_or_else(Rows::unknown)
    }

    fn select(&mut self, query: &'a Query) -> Rows {
        let mut rows = self.from();
        self.restrict(&mut rows, query.filter.as_ref());
        if query.is_grouped {
            rows = self.group(&rows);
            self.know_of_all_rows(rows.holds);
            self.restrict(&mut rows, query.having.as_ref());
        }
        self.know_of_all_rows(rows.holds);
        rows.columns = self.knowing(rows.holds, |this| this.outputs(&query.outputs));
        for offset in query.windows.iter().flat_map(|window| &window.offsets) {
            self.expr(offset);
        }
        if !query.set_calls.is_empty() {
            rows.nonempty = Claim::FALSE;
        }
        rows
    }

    fn know_of_all_rows(&mut self, fact: Claim) {
        let known = self.known();
        self.scope().known_of_all_rows = self.logic.and(known, fact);
    }

    /// Hidden outputs are evaluated too, for what they say about parameters.
    pub fn outputs(&mut self, listed: &'a [Output]) -> Vec<Value> {
        let mut outputs = Vec::new();
        for output in listed {
            let value = self.grouped_output(output).unwrap_or_else(|| self.expr(&output.expr));
            if !output.hidden {
                outputs.push(value);
            }
        }
        outputs
    }

    /// The claim that a row passes `condition`, for rows of which `holds` is true.
    pub fn passes(&mut self, holds: Claim, condition: Option<&'a Expr>) -> Claim {
        let Some(condition) = condition else { return Claim::TRUE };
        let value = self.knowing(holds, |this| this.expr(condition));
        self.is_true(&value)
    }

    pub fn restrict(&mut self, rows: &mut Rows, condition: Option<&'a Expr>) {
        let passes = self.passes(rows.holds, condition);
        rows.holds = self.logic.and(rows.holds, passes);
        rows.nonempty = self.logic.and(rows.nonempty, passes);
    }

    fn keeps_first_row(&mut self, query: &'a Query) -> bool {
        let mut allows = |clause: &'a Option<Expr>, name, is_harmless: fn(i32) -> bool| {
            let Some(count) = clause else { return true };
            let count = self.expr(count);
            self.suggest_name(&count, name);
            count.null == Claim::TRUE
                || self.integers.get(&count.id).copied().is_some_and(is_harmless)
        };
        allows(&query.limit, "limit", |limit| limit > 0)
            & allows(&query.offset, "offset", |offset| offset == 0)
    }

    fn set_operation(&mut self, operation: &'a SetOperation) -> Rows {
        let (operator, arms, types) = match operation {
            SetOperation::Combine { operator, arms, types } => (operator, arms, types),
            SetOperation::Source(index) => {
                return match self.scope().query.sources.get(*index).map(|source| &source.kind) {
                    Some(SourceKind::Subquery(query)) => self.query(query),
                    _ => Rows::unknown(),
                };
            }
        };
        let mut combined: Option<Rows> = None;
        for arm in arms {
            let mut rows =
                self.deeper(|this| this.set_operation(arm)).unwrap_or_else(Rows::unknown);
            let mut columns = rows.columns.into_iter();
            rows.columns = types.iter().map(|ty| self.convert(columns.next(), *ty)).collect();
            combined = Some(match (combined, operator) {
                (None, _) => rows,
                (Some(left), SetOperator::Union) => self.union(left, &rows),
                (Some(left), SetOperator::Intersect) => self.intersect(left, &rows),
                (Some(left), SetOperator::Except { all }) => self.except(left, &rows, *all),
            });
        }
        combined.unwrap_or_else(Rows::unknown)
    }

    /// The casts to the common type of a set operation are not in the tree.
    fn convert(&mut self, value: Option<Value>, ty: TypeId) -> Value {
        let Some(value) = value else { return self.unknown(ty) };
        let base = self.catalog.base(value.ty);
        if base == self.catalog.base(ty) {
            return Value { ty, ..value };
        }
        let form = self.catalog.element(ty).map(|element_type| {
            let array = self.array(&value);
            Form::array(Array { element: self.convert(Some(array.element), element_type), ..array })
        });
        let is_custom = self.catalog.types.get(&base).is_none_or(|ty| ty.has_custom_cast);
        if is_custom && !self.catalog.is(base, Scalar::Literal) {
            return self.unknown(ty);
        }
        let converted = self.retype(value, ty);
        match form {
            Some(form) => converted.with_form(form),
            None => converted,
        }
    }

    pub fn union(&mut self, mut left: Rows, right: &Rows) -> Rows {
        // In the first round of a recursion the second arm has no rows, and no shape to add.
        if right.holds == Claim::FALSE {
            return left;
        }
        let is_left = self.logic.unknown();
        for (column, other) in left.columns.iter_mut().zip(&right.columns) {
            self.either(is_left, column, other);
        }
        Rows {
            columns: left.columns,
            holds: self.logic.choose(is_left, left.holds, right.holds),
            nonempty: self.logic.or(left.nonempty, right.nonempty),
        }
    }

    fn intersect(&mut self, left: Rows, right: &Rows) -> Rows {
        let mut holds = self.logic.and(left.holds, right.holds);
        for (column, other) in left.columns.iter().zip(&right.columns) {
            let alike = self.logic.same(column.null, other.null);
            holds = self.logic.and(holds, alike);
        }
        Rows { holds, nonempty: Claim::FALSE, ..left }
    }

    /// A row of NULLs that is certainly on the right is not in the result.
    fn except(&mut self, left: Rows, right: &Rows, all: bool) -> Rows {
        let nulls = [self.all_null(&left.columns), self.all_null(&right.columns)];
        let removed = self.logic.all([(!all).into(), right.nonempty, nulls[0], nulls[1]]);
        Rows { holds: self.logic.and(left.holds, !removed), nonempty: Claim::FALSE, ..left }
    }
}
