//! Gives parameters the types of what they meet, and alternatives a type in common.

use siqqle_infer::ids::TypeId;
use siqqle_infer::tree::{CastKind, Constant, Expr, Op};

use super::Lowerer;
use super::literal::is_valid_time;
use super::node::{integer_of, node, results_of_case, text_of};
use crate::entries::{COMPUTED_BITS, CONDITION, UNTYPED, once_computed, sql_type};
use crate::parameters::Evidence;
use crate::{SqlType, promotion};

impl Lowerer<'_> {
    /// Notes that `value` should be of type `ty`, for any parameter that it can be.
    pub(super) fn expect(&mut self, value: &Expr, ty: TypeId, evidence: Evidence) {
        self.parameters.note(&self.parameters_of(value), ty, evidence);
    }

    /// The parameters that `value` is, in one row or another.
    pub(super) fn parameters_of(&self, value: &Expr) -> Vec<usize> {
        let passed_on: Vec<&Expr> = match &value.op {
            Op::Param(index) => return vec![*index],
            Op::Column(column) => {
                return self.field_of(*column).map(|it| it.parameters.clone()).unwrap_or_default();
            }
            Op::Subquery(..) => {
                return self
                    .state
                    .subquery_parameters
                    .get(&value.hash)
                    .cloned()
                    .unwrap_or_default();
            }
            Op::Coalesce | Op::Cast { implicit: true, .. } => value.args.iter().collect(),
            Op::Collate(_) | Op::NullIf(_) => value.args.iter().take(1).collect(),
            Op::Case { .. } => results_of_case(value).collect(),
            _ => Vec::new(),
        };
        let mut found: Vec<_> =
            passed_on.into_iter().flat_map(|it| self.parameters_of(it)).collect();
        found.sort_unstable();
        found.dedup();
        found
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
        let parsed = values.iter().map(|it| it.ty).find(|ty| self.entries.is_parsed_from_text(*ty));
        if let Some(ty) = parsed {
            let parse = |value: Expr| match value.ty == ty {
                true => value,
                false => converted(self.sometimes_null(value), ty),
            };
            return (values.into_iter().map(parse).collect(), ty);
        }
        let is_literal = |value: &&Expr| matches!(value.op, Op::Constant(_));
        let computed = self.common_type(values.iter().filter(|it| !is_literal(it)).map(|it| it.ty));
        let ty = match values.iter().filter(is_literal).all(|it| self.can_hold(computed, it)) {
            true => computed,
            false => self.common_type(values.iter().map(|it| it.ty)),
        };
        let is_bits =
            |value: &Expr| value.ty == UNTYPED || once_computed(value.ty) == COMPUTED_BITS;
        let ty = if ty != UNTYPED && values.iter().all(is_bits) { COMPUTED_BITS } else { ty };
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
            (SqlType::Decimal, ..) => self.is_sqlite() && sql_type(literal.ty).is_number(),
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
