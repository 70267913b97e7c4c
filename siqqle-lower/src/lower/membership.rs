//! `in`, `any` and `all`.

use siqqle_infer::catalog::Nulls;
use siqqle_infer::ids::{CollationId, OperatorId};
use siqqle_infer::tree::{Expr, Op, SetOperation, SetOperator, SubqueryKind};
use sqlparser::ast::{self, BinaryOperator};

use super::node::node;
use super::typing::evidence_of;
use super::{Lowered, Lowerer};
use crate::SqlType;
use crate::entries::{CONDITION, NullWhen};
use crate::parameters::Evidence;

impl<'a> Lowerer<'a> {
    pub(super) fn in_list(&mut self, left: &'a ast::Expr, items: &'a [ast::Expr]) -> Option<Expr> {
        if let ast::Expr::Tuple(_) = left {
            let tests = items.iter().map(|item| self.comparison(left, &BinaryOperator::Eq, item));
            let tests = tests.collect::<Option<_>>()?;
            return Some(self.unknown(tests, SqlType::Bool));
        }
        let value = self.expr(left)?;
        let mut items = self.exprs(items)?;
        items.iter().for_each(|item| self.relate(&value, item));
        let is_list =
            matches!(items[..], [Expr { op: Op::Param(it), .. }] if self.parameters.is_list(it));
        let (operator, collation) = self.list_operator(&value, &items)?;
        let list = match is_list {
            true => items.pop()?,
            false => {
                node("list", Op::Array { nested: false }, items, self.entries.list_of(value.ty))
            }
        };
        let test = node("in", Op::Quantified { operator, any: true }, vec![value, list], CONDITION);
        Some(Expr { collation, ..test })
    }

    /// The one operator that compares `value` with every item. SQLite drops `x in ()` with all that is
    /// in `x`, aggregates too, so there is none for no items.
    fn list_operator(&mut self, value: &Expr, items: &[Expr]) -> Option<(OperatorId, CollationId)> {
        let mut operators = Vec::new();
        for item in items {
            let element = self.entries.catalog.element(item.ty);
            let element = element.map(|ty| self.unique(Op::Other, Vec::new(), ty));
            operators.push(self.operator(
                value,
                &BinaryOperator::Eq,
                element.as_ref().unwrap_or(item),
            )?);
        }
        let (first, collation) = *operators.first()?;
        let is_uniform = operators.iter().all(|other| *other == (first, collation));
        if is_uniform && collation == CollationId::NONE {
            return Some((first, collation));
        }
        // The items of a list are converted in other ways than the operands of `=`.
        let may_fail =
            |(id, _): &(OperatorId, _)| self.entries.catalog.operators[id].nulls == Nulls::Unknown;
        let null_when = match operators.iter().any(may_fail) {
            true => NullWhen::AnyArgumentOrInvalid,
            false => NullWhen::AnyArgument,
        };
        Some((self.entries.operator("in", null_when, None), self.own_collation()))
    }

    pub(super) fn quantified(
        &mut self,
        left: &'a ast::Expr,
        op: &BinaryOperator,
        kind: SubqueryKind,
        query: &'a ast::Query,
    ) -> Option<Expr> {
        let values = self.row(left)?;
        let Lowered { query, fields } = self.query(query)?;
        let mut pairs = Vec::new();
        for (index, value) in values.into_iter().enumerate() {
            let tested = self.unique(Op::Tested(index), Vec::new(), fields.get(index)?.ty);
            self.expect(&value, tested.ty, Evidence::Compared);
            self.parameters.note(&fields[index].parameters, value.ty, evidence_of(&value));
            pairs.push((value, tested));
        }
        let test = self.compare_rows(pairs, op)?;
        // MariaDB sees a NULL in an arm even if the operation leaves it out.
        let is_doubtful =
            !self.is_sqlite() && query.set_operation.as_ref().is_some_and(removes_rows);
        let test = self.unique(Op::Subquery(kind, Box::new(query)), vec![test], CONDITION);
        Some(if is_doubtful { self.sometimes_null(test) } else { test })
    }
}

fn removes_rows(operation: &SetOperation) -> bool {
    match operation {
        SetOperation::Source(_) => false,
        SetOperation::Combine { operator, arms, .. } => {
            *operator != SetOperator::Union || arms.iter().any(removes_rows)
        }
    }
}
