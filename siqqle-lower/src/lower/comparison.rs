//! Comparisons of values and of rows.

use siqqle_infer::catalog::{Comparison, Volatility};
use siqqle_infer::ids::{CollationId, OperatorId};
use siqqle_infer::tree::{Expr, Op, SubqueryKind};
use sqlparser::ast::{self, BinaryOperator};

use super::Lowerer;
use super::literal::is_valid_time;
use super::node::{all_of, negated_if, node, text_of, type_of};
use super::written::without_parentheses;
use crate::SqlType;
use crate::entries::{CONDITION, NullWhen};

impl<'a> Lowerer<'a> {
    /// SQLite's `is` and MySQL's `<=>`.
    pub(super) fn is(
        &mut self,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        negated: bool,
    ) -> Option<Expr> {
        match without_parentheses(right) {
            ast::Expr::Value(literal) if self.is_sqlite() => match literal.value {
                ast::Value::Null => return self.is_null(left, negated),
                ast::Value::Boolean(truth) if !self.has_column(&truth.to_string()) => {
                    return self.has_truth(left, truth, negated);
                }
                _ => {}
            },
            _ => {}
        }
        let is_same = |this: &mut Self, a: Expr, b: Expr| {
            let (operator, collation) = this.operator(&a, &BinaryOperator::Eq, &b)?;
            let test = node("is distinct", Op::IsDistinct(operator), vec![a, b], CONDITION);
            Some(negated_if(true, Expr { collation, ..test }))
        };
        let tests = self.pairs(left, right)?.into_iter().map(|(a, b)| is_same(self, a, b));
        Some(negated_if(negated, all_of(tests.collect::<Option<_>>()?)))
    }

    pub(super) fn comparison(
        &mut self,
        left: &'a ast::Expr,
        op: &BinaryOperator,
        right: &'a ast::Expr,
    ) -> Option<Expr> {
        if let (ast::Expr::Tuple(_), ast::Expr::Subquery(query)) = (left, right) {
            let test = self.quantified(left, op, SubqueryKind::Any, query)?;
            return Some(self.unknown(vec![test], SqlType::Bool));
        }
        let pairs = self.pairs(left, right)?;
        self.compare_rows(pairs, op)
    }

    pub(super) fn compare_rows(
        &mut self,
        mut pairs: Vec<(Expr, Expr)>,
        op: &BinaryOperator,
    ) -> Option<Expr> {
        if pairs.len() == 1 {
            let (a, b) = pairs.pop()?;
            return self.compare(a, op, b);
        } else if matches!(op, BinaryOperator::Eq | BinaryOperator::NotEq) {
            let tests = pairs.into_iter().map(|(a, b)| self.compare(a, &BinaryOperator::Eq, b));
            return Some(negated_if(
                *op == BinaryOperator::NotEq,
                all_of(tests.collect::<Option<_>>()?),
            ));
        }
        if !self.is_sqlite() {
            // MariaDB can go on to the next pair after a NULL.
            let tests = pairs.into_iter().map(|(a, b)| self.compare(a, op, b));
            let tests = tests.collect::<Option<_>>()?;
            self.entries.function("rows", NullWhen::SomeArguments).1.volatility =
                Volatility::Volatile;
            return Some(self.apply("rows", NullWhen::SomeArguments, tests, CONDITION));
        }
        let operators = pairs.iter().map(|(a, b)| Some(self.operator(a, op, b)?.0));
        let operators = operators.collect::<Option<_>>()?;
        let (mut args, right): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        args.extend(right);
        Some(self.unique(Op::CompareRows(operators), args, CONDITION))
    }

    /// The values of a row, or the one value.
    pub(super) fn row(&mut self, expr: &'a ast::Expr) -> Option<Vec<Expr>> {
        match without_parentheses(expr) {
            ast::Expr::Tuple(values) => self.exprs(values),
            value => self.exprs([value]),
        }
    }

    fn pairs(&mut self, left: &'a ast::Expr, right: &'a ast::Expr) -> Option<Vec<(Expr, Expr)>> {
        let left = self.row(left)?;
        let right = self.row(right)?;
        left.iter().zip(&right).for_each(|(a, b)| self.relate(a, b));
        (left.len() == right.len()).then(|| left.into_iter().zip(right).collect())
    }

    pub(super) fn compare(&mut self, a: Expr, op: &BinaryOperator, b: Expr) -> Option<Expr> {
        let (id, collation) = self.operator(&a, op, &b)?;
        let test =
            node(&op.to_string(), Op::Operator { id, returns_set: false }, vec![a, b], CONDITION);
        Some(Expr { collation, ..test })
    }

    /// Unless both are numbers, the order depends on the collation and the affinity of each side. It
    /// is then only known to be the same wherever the same expression is on the left.
    pub(super) fn operator(
        &mut self,
        a: &Expr,
        op: &BinaryOperator,
        b: &Expr,
    ) -> Option<(OperatorId, CollationId)> {
        let comparison = match op {
            BinaryOperator::Eq => Comparison::Equal,
            BinaryOperator::NotEq => Comparison::NotEqual,
            BinaryOperator::Lt => Comparison::Less,
            BinaryOperator::LtEq => Comparison::LessOrEqual,
            BinaryOperator::Gt => Comparison::Greater,
            BinaryOperator::GtEq => Comparison::GreaterOrEqual,
            _ => return None,
        };
        // The rules compare a condition by its truth, which says too little of the number beside it.
        let is_ordered = (a.ty == CONDITION) == (b.ty == CONDITION);
        let null_when = match self.may_fail_to_convert(a, b) || self.may_fail_to_convert(b, a) {
            true => NullWhen::AnyArgumentOrInvalid,
            false => NullWhen::AnyArgument,
        };
        let id =
            self.entries.operator(&op.to_string(), null_when, is_ordered.then_some(comparison));
        let are_numbers = type_of(a).is_number() && type_of(b).is_number();
        Some((id, if are_numbers { CollationId::NONE } else { CollationId(a.hash as u32 | 1) }))
    }

    /// MySQL compares a date, a UUID or an address with NULL in place of a value that is none.
    fn may_fail_to_convert(&self, value: &Expr, to: &Expr) -> bool {
        let wanted = type_of(to);
        let is_valid = |text| is_valid_time(text, wanted);
        let is_parsed = self.entries.is_parsed_from_text(to.ty);
        let is_converted = is_parsed || wanted.is_temporal() || wanted == SqlType::Unknown;
        let is_alike = value.ty == to.ty && wanted != SqlType::Unknown
            || type_of(value).has_date() && wanted.has_date();
        !self.is_sqlite() && is_converted && !is_alike && !text_of(value).is_some_and(is_valid)
    }

    /// One under which no other comparison is made.
    pub(super) fn own_collation(&mut self) -> CollationId {
        CollationId(self.unique(Op::Other, Vec::new(), CONDITION).hash as u32 | 1)
    }
}
