//! Comparisons and other tests.

use siqqle_infer::catalog::Comparison;
use siqqle_infer::ids::{CollationId, OperatorId};
use siqqle_infer::tree::{Expr, Op, SubqueryKind};
use sqlparser::ast::{self, BinaryOperator, InTarget};

use super::node::{all_of, negated_if, node, text_of, type_of};
use super::typing::evidence_of;
use super::{Lowered, Lowerer};
use crate::SqlType;
use crate::entries::{CONDITION, NullWhen, sql_type};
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
        // In a condition, MySQL takes a zero date for NULL, and can do so with the last inserted id.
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

    fn has_truth(&mut self, test: &'a ast::Expr, truth: bool, negated: bool) -> Option<Expr> {
        let op = Op::Is { value: Some(truth), negated };
        Some(node(&format!("is {truth} {negated}"), op, vec![self.test(test)?], CONDITION))
    }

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
                ast::Value::Boolean(truth) => return self.has_truth(left, truth, negated),
                _ => {}
            },
            _ => {}
        }
        let differs = |this: &mut Self, a: Expr, b: Expr| {
            let (operator, collation) = this.operator(&a, &BinaryOperator::Eq, &b)?;
            let test = node("is distinct", Op::IsDistinct(operator), vec![a, b], CONDITION);
            Some(negated_if(true, Expr { collation, ..test }))
        };
        let tests = self.pairs(left, right)?.into_iter().map(|(a, b)| differs(self, a, b));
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

    fn compare_rows(&mut self, mut pairs: Vec<(Expr, Expr)>, op: &BinaryOperator) -> Option<Expr> {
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
        let operators = pairs.iter().map(|(a, b)| Some(self.operator(a, op, b)?.0));
        let operators = operators.collect::<Option<_>>()?;
        let (mut args, right): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        args.extend(right);
        Some(self.unique(Op::CompareRows(operators), args, CONDITION))
    }

    /// The values of a row, or the one value.
    fn row(&mut self, expr: &'a ast::Expr) -> Option<Vec<Expr>> {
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

    /// MySQL compares a date or a UUID with NULL in place of a value that is none.
    fn may_fail_to_convert(&self, value: &Expr, to: &Expr) -> bool {
        let wanted = type_of(to);
        let is_valid = |text| super::literal::is_valid_time(text, wanted);
        let is_converted =
            wanted.is_temporal() || matches!(wanted, SqlType::Uuid | SqlType::Unknown);
        let is_alike = type_of(value) == wanted && wanted != SqlType::Unknown
            || type_of(value).has_date() && wanted.has_date();
        !self.is_sqlite() && is_converted && !is_alike && !text_of(value).is_some_and(is_valid)
    }

    fn own_collation(&mut self) -> CollationId {
        CollationId(self.unique(Op::Other, Vec::new(), CONDITION).hash as u32 | 1)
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

    fn in_list(&mut self, left: &'a ast::Expr, items: &'a [ast::Expr]) -> Option<Expr> {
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
        let element = self.entries.catalog.element(items.first()?.ty).unwrap_or(items[0].ty);
        let mut operator = self
            .operator(&value, &BinaryOperator::Eq, &node("", Op::Other, Vec::new(), element))?
            .0;
        if !is_list {
            let is_odd = |it: &&Expr| {
                self.may_fail_to_convert(it, &value) || self.may_fail_to_convert(&value, it)
            };
            let odd = items.iter().find(is_odd).unwrap_or(&items[0]);
            operator = self.operator(&value, &BinaryOperator::Eq, odd)?.0;
        }
        if value.ty == CONDITION {
            operator = self.entries.operator("in", NullWhen::AnyArgument, None);
        }
        let are_numbers = [type_of(&value), sql_type(element)].iter().all(|it| it.is_number())
            && (is_list || items.iter().all(|it| type_of(it).is_number()));
        let collation = if are_numbers { CollationId::NONE } else { self.own_collation() };
        let list = match is_list {
            true => items.pop()?,
            false => {
                node("list", Op::Array { nested: false }, items, self.entries.list_of(value.ty))
            }
        };
        let test = node("in", Op::Quantified { operator, any: true }, vec![value, list], CONDITION);
        Some(Expr { collation, ..test })
    }

    fn quantified(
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
            self.expect_column(&query, index, value.ty, evidence_of(&value));
            pairs.push((value, tested));
        }
        let test = self.compare_rows(pairs, op)?;
        Some(self.unique(Op::Subquery(kind, Box::new(query)), vec![test], CONDITION))
    }
}

fn is_predicate(expr: &ast::Expr) -> bool {
    use ast::Expr::{Between, In, Like, RLike};
    matches!(expr, Between { .. } | In { .. } | Like { .. } | RLike { .. })
}

pub(super) fn without_parentheses(mut expr: &ast::Expr) -> &ast::Expr {
    while let ast::Expr::Nested(inner) = expr {
        expr = inner;
    }
    expr
}
