//! Conditions other than comparisons, and which method reads which.

use siqqle_infer::tree::{Expr, Op, SubqueryKind};
use sqlparser::ast::{self, BinaryOperator, InTarget};

use super::Lowerer;
use super::node::{all_of, negated_if, node, text_of, type_of};
use crate::SqlType;
use crate::entries::{CONDITION, NullWhen};
use crate::parameters::Evidence;

impl<'a> Lowerer<'a> {
    /// An expression that is used as a condition.
    pub(super) fn test(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        let test = self.expr(expr)?;
        self.expect(&test, SqlType::Bool.id(), Evidence::Family);
        Some(test)
    }

    pub(super) fn condition(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        use ast::Expr::*;
        match expr {
            IsNull(value) | IsUnknown(value) => self.is_null(value, false),
            IsNotNull(value) | IsNotUnknown(value) => self.is_null(value, true),
            IsTrue(test) => self.has_truth(test, true, false),
            IsNotTrue(test) => self.has_truth(test, true, true),
            IsFalse(test) => self.has_truth(test, false, false),
            IsNotFalse(test) => self.has_truth(test, false, true),
            // MySQL and MariaDB group `a between b and c like d` in different ways.
            Between { expr: a, high: b, .. }
            | Like { expr: a, pattern: b, .. }
            | RLike { expr: a, pattern: b, .. }
            | In { expr: a @ b, .. }
                if !self.is_sqlite() && (is_predicate(a) || is_predicate(b)) =>
            {
                None
            }
            Between { expr, negated, low, high } => {
                let low = self.comparison(expr, &BinaryOperator::GtEq, low)?;
                let high = self.comparison(expr, &BinaryOperator::LtEq, high)?;
                Some(negated_if(*negated, self.within(low, high)))
            }
            Like { negated, expr, pattern, escape_char, any: false } => {
                self.pattern("LIKE", [expr, pattern], escape_char.as_deref(), *negated)
            }
            RLike { negated, expr, pattern, .. } => {
                self.pattern("REGEXP", [expr, pattern], None, *negated)
            }
            In { expr, target, negated, .. } => {
                let test = match target {
                    InTarget::List(items) => self.in_list(expr, items)?,
                    InTarget::Subquery(query) => {
                        self.quantified(expr, &BinaryOperator::Eq, SubqueryKind::Any, query)?
                    }
                    _ => self.unknown_test([&**expr])?,
                };
                Some(negated_if(*negated, test))
            }
            AnyOp { left, compare_op, right, .. } | AllOp { left, compare_op, right } => {
                let Subquery(query) = &**right else { return None };
                let kind = if matches!(expr, AnyOp { .. }) {
                    SubqueryKind::Any
                } else {
                    SubqueryKind::All
                };
                self.quantified(left, compare_op, kind, query)
            }
            MemberOf(test) => self.unknown_test([&*test.value, &*test.array]),
            MatchAgainst { match_value, .. } => {
                let words = self.literal(&match_value.value)?;
                self.expect(&words, SqlType::Text.id(), Evidence::Family);
                Some(self.unknown(vec![words], SqlType::Double))
            }
            _ => None,
        }
    }

    fn unknown_test(&mut self, args: impl IntoIterator<Item = &'a ast::Expr>) -> Option<Expr> {
        let args = self.exprs(args)?;
        Some(self.unknown(args, SqlType::Bool))
    }

    /// MySQL converts all three values of `between` to one type, so only when they are numbers is it
    /// the same as its two comparisons.
    fn within(&mut self, low: Expr, high: Expr) -> Expr {
        let mut tests = vec![low, high];
        let operands = || tests.iter().flat_map(|test| &test.args);
        if !self.is_sqlite() && !operands().all(|it| type_of(it).is_number()) {
            let is_mixed = operands().any(|it| type_of(it).is_temporal());
            tests.iter_mut().for_each(|test| test.collation = self.own_collation());
            if is_mixed {
                tests = tests.into_iter().map(|test| self.sometimes_null(test)).collect();
            }
        }
        all_of(tests)
    }

    /// A long chain is read in a loop, since it is as deep as it is long.
    pub(super) fn connective(
        &mut self,
        mut first: &'a ast::Expr,
        connective: &BinaryOperator,
        last: &'a ast::Expr,
    ) -> Option<Expr> {
        let mut reversed = vec![last];
        while let ast::Expr::BinaryOp { left, op, right } = first
            && op == connective
        {
            reversed.push(right);
            first = left;
        }
        reversed.push(first);
        let tests = reversed.into_iter().rev().map(|it| self.test(it)).collect::<Option<_>>()?;
        Some(match connective {
            BinaryOperator::And => all_of(tests),
            _ => node("or", Op::Or, tests, CONDITION),
        })
    }

    pub(super) fn is_null(&mut self, value: &'a ast::Expr, negated: bool) -> Option<Expr> {
        let value = self.expr(value)?;
        // In a condition, MySQL takes a zero date for NULL.
        let may_pass = !self.is_sqlite()
            && !negated
            && matches!(value.op, Op::Column(_))
            && (type_of(&value).has_date() || type_of(&value) == SqlType::Unknown);
        let op = Op::IsNull { negated, of_row: false };
        let test = node(&format!("is null {negated}"), op, vec![value], CONDITION);
        if !may_pass {
            return Some(test);
        }
        let is_zero = self.unique(Op::NeverNull, Vec::new(), CONDITION);
        Some(node("or", Op::Or, vec![test, is_zero], CONDITION))
    }

    pub(super) fn has_truth(
        &mut self,
        test: &'a ast::Expr,
        truth: bool,
        negated: bool,
    ) -> Option<Expr> {
        let op = Op::Is { value: Some(truth), negated };
        Some(node(&format!("is {truth} {negated}"), op, vec![self.test(test)?], CONDITION))
    }

    /// `like`, `glob`, `regexp` or `match`.
    pub(super) fn pattern(
        &mut self,
        name: &str,
        operands: [&'a ast::Expr; 2],
        escape: Option<&'a ast::Expr>,
        negated: bool,
    ) -> Option<Expr> {
        let args = self.exprs(operands.into_iter().chain(escape))?;
        args.iter().for_each(|arg| self.expect(arg, SqlType::Text.id(), Evidence::Family));
        let null_when = match (name, &args[..]) {
            ("LIKE", [_, _, escape]) if text_of(escape).is_none() => NullWhen::Unknown,
            ("LIKE" | "GLOB", _) => NullWhen::AnyArgument,
            _ if self.is_sqlite() => NullWhen::Unknown,
            _ => NullWhen::AnyArgumentOrInvalid,
        };
        let id = self.entries.operator(name, null_when, None);
        let test = node(name, Op::Operator { id, returns_set: false }, args, CONDITION);
        Some(negated_if(negated, test))
    }
}

fn is_predicate(expr: &ast::Expr) -> bool {
    use ast::Expr::{Between, In, Like, RLike};
    matches!(expr, Between { .. } | In { .. } | Like { .. } | RLike { .. })
}
