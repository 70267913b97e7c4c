//! Which expressions stand for the keys of grouping sets.
//!
//! A key that is left out is NULL, and so is whatever the engine takes for it. It compares the two
//! after simplifying both, so it finds keys that are not written and misses some that are.

use super::Inference;
use super::logic::Claim;
use super::value::Value;
use crate::catalog::Catalog;
use crate::ids::TypeId;
use crate::limits::MAX_STEPS;
use crate::tree::{CastKind, ColumnRef, Expr, Op, Output, Query, SourceKind};

pub struct Key<'a> {
    pub reference: usize,
    pub expr: &'a Expr,
    /// It is in the grouping set of this group.
    pub included: Claim,
    pub value: Value,
}

impl Key<'_> {
    fn column(&self) -> Option<ColumnRef> {
        if let Op::Column(column) = self.expr.op { Some(column) } else { None }
    }
}

impl<'a> Inference<'a> {
    pub fn keys(&self) -> &[Key<'a>] {
        let group = self.scopes.last().and_then(|scope| scope.group.as_ref());
        group.filter(|group| !group.in_aggregate).map_or(&[], |group| &group.keys)
    }

    /// The value of the key that `output` is, if it is one. This the engine never misses.
    pub fn grouped_output(&mut self, output: &Output) -> Option<Value> {
        let key = self.keys().iter().find(|key| key.reference == output.reference)?.expr;
        let value = self.grouped_expr(key)?;
        Some(if output.expr.ty == TypeId::UNKNOWN {
            value
        } else {
            Value { ty: output.expr.ty, ..value }
        })
    }

    /// The value of the key that `expr` repeats, if it does.
    pub fn grouped_expr(&mut self, expr: &Expr) -> Option<Value> {
        self.grouped(&|key| key.expr.hash == expr.hash)
    }

    pub fn grouped_column(&mut self, column: ColumnRef) -> Option<Value> {
        let place = |it: ColumnRef| (it.source, it.number, it.levels_up);
        self.grouped(&|key| key.column().map(place) == Some((column.source, column.number, 0)))
    }

    /// Keys that are spelled differently can be one expression, and either can be meant.
    fn grouped(&mut self, matches: &dyn Fn(&Key<'_>) -> bool) -> Option<Value> {
        let found: Vec<_> =
            self.keys().iter().filter(|key| matches(key)).map(|key| key.value.clone()).collect();
        let ty = found.first()?.ty;
        Some(self.one_of(ty, &found))
    }

    /// The value of `expr`, which may be read from a key instead of being evaluated.
    pub fn evaluate_in_group(&mut self, expr: &'a Expr) -> Option<Value> {
        if self.keys().is_empty() {
            return self.evaluate(expr);
        }
        let value = match self.grouped_expr(expr) {
            Some(key) if can_be_missed(self.catalog, self.scope().query, expr) => {
                let computed = self.compute_key(expr)?;
                self.one_of(key.ty, &[key, computed])
            }
            Some(key) => key,
            None => self.evaluate(expr)?,
        };
        let query = self.scope().query;
        let candidates = self.keys().iter().filter(|key| {
            key.included != Claim::TRUE && self.can_be_taken_for(query, expr, &value, key)
        });
        let left_out: Vec<_> = candidates.map(|key| !key.included).collect();
        if left_out.is_empty() {
            return Some(value);
        }
        let left_out = self.logic.any(left_out);
        let is_taken = self.logic.at_most(left_out);
        Some(self.null_when(is_taken, value))
    }

    fn compute_key(&mut self, expr: &'a Expr) -> Option<Value> {
        let before = std::mem::replace(&mut self.scope().group.as_mut()?.in_key, true);
        let value = self.evaluate(expr);
        self.scope().group.as_mut()?.in_key = before;
        value
    }

    /// Whether simplifying can make `expr` the same as `key`, which it does not repeat.
    fn can_be_taken_for(&self, query: &Query, expr: &Expr, value: &Value, key: &Key<'_>) -> bool {
        let is_other = without_alias(query, expr).hash != key.expr.hash;
        if !is_other || self.catalog.base(value.ty) != self.catalog.base(key.value.ty) {
            return false;
        }
        let is_column = matches!(expr.op, Op::Column(_));
        if value.id == key.value.id {
            return !matches!(expr.op, Op::Constant(_));
        } else if key.column().is_some() || is_column && self.stays_a_call(key.expr) {
            return false;
        }
        // The columns inside a key that is certainly found play no part.
        let is_found = |part: &Expr| {
            self.keys().iter().any(|other| {
                other.expr.hash == part.hash
                    && other.column().is_none()
                    && (part.hash == key.expr.hash || !can_be_missed(self.catalog, query, part))
            })
        };
        let of_key = columns(query, key.expr, &|_| false);
        columns(query, expr, &is_found).iter().any(|column| of_key.contains(column))
    }

    /// Whether simplifying cannot reduce `expr` to a column, as it does `active = true`.
    fn stays_a_call(&self, expr: &Expr) -> bool {
        let function = match expr.op {
            Op::Call(call) => Some(call.function),
            Op::Operator { id, .. } => self.catalog.operators.get(&id).map(|it| it.function),
            _ => None,
        };
        !self.catalog.is_boolean(expr.ty) && function.is_some_and(|id| self.catalog.is_builtin(id))
    }

    /// The claim that a column that is no key is NULL in a group. It is allowed to appear because
    /// it depends on its table's primary key, which then is in every set, or as part of a key.
    pub fn ungrouped(&mut self, column: ColumnRef) -> Claim {
        let fixes_row = |key: &Key<'_>| {
            key.included == Claim::TRUE
                && key.column().is_some_and(|key| key.source == column.source)
        };
        if self.keys().is_empty() || self.keys().iter().any(fixes_row) {
            return Claim::FALSE;
        }
        match &self.scope().group {
            Some(group) if group.in_key => !group.has_rows,
            _ => self.logic.unknown(),
        }
    }
}

/// Whether simplifying can merge a key with what surrounds it, or make it a constant.
fn can_be_missed(catalog: &Catalog, query: &Query, key: &Expr) -> bool {
    let is_constant = |expr: &Expr| columns(query, expr, &|_| false).is_empty();
    match key.op {
        Op::Column(_) | Op::Subquery(..) => false,
        Op::Row(_) | Op::Collate(_) | Op::Cast { kind: CastKind::Relabel, .. } => true,
        _ if catalog.is_boolean(key.ty) => true,
        Op::Case { .. } | Op::Coalesce => key.args.first().is_none_or(is_constant),
        _ => is_constant(key),
    }
}

/// The source and number of each column in `expr`, outside aggregates and the parts to `skip`.
fn columns(query: &Query, expr: &Expr, skip: &dyn Fn(&Expr) -> bool) -> Vec<(usize, i32)> {
    let mut found = Vec::new();
    let mut pending = vec![expr];
    // Only in a damaged tree do aliases form a circle.
    for _ in 0..MAX_STEPS {
        let Some(part) = pending.pop() else { break };
        let part = without_alias(query, part);
        match part.op {
            _ if skip(part) => {}
            Op::Column(ColumnRef { source, number, levels_up: 0, .. }) => {
                found.push((source, number))
            }
            Op::Aggregate(_) => {}
            _ => pending.extend(&part.args),
        }
    }
    found
}

/// The expression that a column of a join or of the grouping stands for.
pub fn without_alias<'a>(query: &'a Query, mut expr: &'a Expr) -> &'a Expr {
    let aliased = |expr: &Expr| {
        let Op::Column(ColumnRef { source, number, levels_up: 0, .. }) = expr.op else {
            return None;
        };
        let SourceKind::Aliases(aliases) = &query.sources.get(source)?.kind else { return None };
        aliases.get(usize::try_from(number).ok()?.checked_sub(1)?)?.as_ref()
    };
    for _ in &query.sources {
        match aliased(expr) {
            Some(inner) => expr = inner,
            None => break,
        }
    }
    expr
}
