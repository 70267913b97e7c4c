//! Gives parameters the types of what they meet, and alternatives a type in common.

use siqqle_infer::ids::TypeId;
use siqqle_infer::tree::{CastKind, Constant, Expr, Op, Query, SourceKind, SubqueryKind};

use super::Lowerer;
use super::literal::is_valid_time;
use super::node::{integer_of, node, text_of};
use crate::entries::{CONDITION, UNTYPED, sql_type};
use crate::parameters::Evidence;
use crate::{SqlType, promotion};

impl Lowerer<'_> {
    /// Notes that `value` should be of type `ty`, for any parameter that it can be.
    pub(super) fn expect(&mut self, value: &Expr, ty: TypeId, evidence: Evidence) {
        let passed_on: Vec<&Expr> = match &value.op {
            Op::Param(index) => return self.parameters.note(*index, ty, evidence),
            Op::Subquery(SubqueryKind::Scalar, query) => {
                return self.expect_column(query, 0, ty, evidence);
            }
            Op::Coalesce | Op::Cast { implicit: true, .. } => value.args.iter().collect(),
            Op::Collate(_) | Op::NullIf(_) => value.args.iter().take(1).collect(),
            Op::Case { has_subject } => {
                let results = value.args.iter().skip(usize::from(*has_subject) + 1).step_by(2);
                results.chain(value.args.last()).collect()
            }
            _ => return,
        };
        passed_on.into_iter().for_each(|inner| self.expect(inner, ty, evidence));
    }

    /// The same for a column of a query.
    pub(super) fn expect_column(
        &mut self,
        query: &Query,
        at: usize,
        ty: TypeId,
        evidence: Evidence,
    ) {
        let (sources, at) = match query.outputs.get(at).map(|output| &output.expr) {
            _ if query.set_operation.is_some() => (&query.sources[..], at),
            Some(Expr { op: Op::Column(it), .. }) if it.levels_up == 0 && it.number > 0 => {
                (&query.sources[it.source..=it.source], it.number as usize - 1)
            }
            Some(value) => return self.expect(value, ty, evidence),
            None => return,
        };
        for source in sources {
            match &source.kind {
                SourceKind::Subquery(inner) => self.expect_column(inner, at, ty, evidence),
                SourceKind::Values(rows) => {
                    let values = rows.iter().filter_map(|row| row.get(at));
                    values.for_each(|value| self.expect(value, ty, evidence));
                }
                _ => {}
            }
        }
    }

    /// Lets each of two values that are compared, or are alternatives, type the other.
    pub(super) fn relate(&mut self, a: &Expr, b: &Expr) {
        for (value, other) in [(a, b), (b, a)] {
            self.expect(value, other.ty, evidence_of(other));
        }
    }

    /// `values` as alternatives, each converted to the type that they have in common.
    pub(super) fn unify(&mut self, values: Vec<Expr>) -> (Vec<Expr>, TypeId) {
        let best = values.iter().filter(|it| it.ty != UNTYPED).max_by_key(|it| evidence_of(it));
        if let Some(best) = best {
            values.iter().for_each(|value| self.expect(value, best.ty, evidence_of(best)));
        }
        let is_literal = |value: &&Expr| matches!(value.op, Op::Constant(_));
        let computed = self.common_type(values.iter().filter(|it| !is_literal(it)).map(|it| it.ty));
        let ty = match values.iter().filter(is_literal).all(|it| self.can_hold(computed, it)) {
            true => computed,
            false => self.common_type(values.iter().map(|it| it.ty)),
        };
        (values.into_iter().map(|value| converted(value, ty)).collect(), ty)
    }

    pub(super) fn common_type(&self, types: impl Iterator<Item = TypeId>) -> TypeId {
        let common = |a, b| match a == b {
            true => a,
            false => promotion::common(self.engine(), sql_type(a), sql_type(b)).id(),
        };
        types.filter(|ty| *ty != UNTYPED).reduce(common).unwrap_or(UNTYPED)
    }

    /// Whether a literal is a value of `ty`, as 0 is a boolean and '[]' a document.
    fn can_hold(&self, ty: TypeId, literal: &Expr) -> bool {
        match (sql_type(ty), integer_of(literal), text_of(literal)) {
            _ if matches!(literal.op, Op::Constant(Constant::Null)) => true,
            (SqlType::Bool, Some(number), _) => ty != CONDITION && matches!(number, 0 | 1),
            (SqlType::Integer { .. }, Some(number), _) => (0..=127).contains(&number),
            (SqlType::Json, _, Some(text)) => matches!(text.trim(), "[]" | "{}" | "null"),
            (own, _, Some(text)) => match self.entries.labels(ty) {
                Some(labels) => labels.iter().any(|label| label == text),
                // MySQL makes text of both.
                None => self.is_sqlite() && is_valid_time(text, own),
            },
            _ => false,
        }
    }
}

pub(super) fn evidence_of(other: &Expr) -> Evidence {
    match other.op {
        Op::Column(_) => Evidence::Compared,
        Op::Param(_) => Evidence::Converted,
        _ => Evidence::Family,
    }
}

/// `value` under another type. It is NULL exactly when it was.
pub(super) fn converted(value: Expr, ty: TypeId) -> Expr {
    if value.ty == ty || ty == UNTYPED {
        return value;
    }
    node("converted", Op::Cast { kind: CastKind::Relabel, implicit: true }, vec![value], ty)
}
