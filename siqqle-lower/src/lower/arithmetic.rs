//! The operators that compute a value.

use siqqle_infer::tree::{Expr, Op};
use sqlparser::ast::{self, BinaryOperator, UnaryOperator};

use super::Lowerer;
use super::node::{integer_of, node, type_of};
use super::written::{digits_of, without_parentheses};
use crate::entries::{NullWhen, UNTYPED, once_computed};
use crate::parameters::Evidence;
use crate::{SqlType, promotion};

impl<'a> Lowerer<'a> {
    pub(super) fn unary(&mut self, op: UnaryOperator, operand: &'a ast::Expr) -> Option<Expr> {
        if let (UnaryOperator::Minus, Some(digits)) = (op, digits_of(operand)) {
            return Some(self.number(&format!("-{digits}")));
        }
        let value = self.expr(operand)?;
        let ty = match op {
            UnaryOperator::Plus => value.ty,
            UnaryOperator::BitwiseNot => self.bits().id(),
            _ => match promotion::as_number(self.engine(), type_of(&value)) {
                SqlType::UNSIGNED_BIGINT => SqlType::Decimal.id(),
                SqlType::Integer { .. } => SqlType::BIGINT.id(),
                number => number.id(),
            },
        };
        self.expect(&value, SqlType::BIGINT.id(), Evidence::Converted);
        Some(self.apply(&format!("unary {op}"), NullWhen::AnyArgument, vec![value], ty))
    }

    /// The type of the operators on bits.
    fn bits(&self) -> SqlType {
        if self.is_sqlite() { SqlType::BIGINT } else { SqlType::UNSIGNED_BIGINT }
    }

    pub(super) fn arithmetic(
        &mut self,
        left: &'a ast::Expr,
        op: &BinaryOperator,
        right: &'a ast::Expr,
    ) -> Option<Expr> {
        use BinaryOperator::*;
        if let (ast::Expr::Interval(interval), time) | (time, ast::Expr::Interval(interval)) =
            (left, right)
        {
            return self.shifted(time, interval);
        }
        let a = self.expr(left)?;
        let b = self.expr(right)?;
        let (takes, ty, null_when) = match op {
            Plus | Minus | Multiply | Divide | Modulo | MyIntegerDivide => {
                return self.calculate(a, op, b, digits_of(right));
            }
            StringConcat if !self.is_sqlite() => return Some(self.call("concat", vec![a, b])),
            StringConcat => (SqlType::Text, SqlType::Text, NullWhen::AnyArgument),
            Arrow => (SqlType::Text, SqlType::Json, NullWhen::AnyArgumentOrInvalid),
            LongArrow if self.is_sqlite() => {
                (SqlType::Text, SqlType::Unknown, NullWhen::AnyArgumentOrInvalid)
            }
            LongArrow => (SqlType::Text, SqlType::Text, NullWhen::AnyArgumentOrInvalid),
            Xor => (SqlType::Bool, SqlType::Bool, NullWhen::AnyArgument),
            BitwiseAnd | BitwiseOr | BitwiseXor | PGBitwiseShiftLeft | PGBitwiseShiftRight => {
                (SqlType::BIGINT, self.bits(), NullWhen::AnyArgument)
            }
            _ => (SqlType::Unknown, SqlType::Unknown, NullWhen::Unknown),
        };
        [&a, &b].into_iter().for_each(|it| self.expect(it, takes.id(), Evidence::Converted));
        Some(self.apply(&op.to_string(), null_when, vec![a, b], ty.id()))
    }

    /// `digits` are those of `b`, if it is a literal.
    pub(super) fn calculate(
        &mut self,
        a: Expr,
        op: &BinaryOperator,
        b: Expr,
        digits: Option<&str>,
    ) -> Option<Expr> {
        use BinaryOperator::{Divide, Modulo, MyIntegerDivide};
        for (value, other) in [(&a, &b), (&b, &a)] {
            let ty = promotion::as_number(self.engine(), type_of(other));
            self.expect(value, ty.id(), Evidence::Converted);
        }
        let ty = match (op, promotion::of_arithmetic(self.engine(), type_of(&a), type_of(&b))) {
            _ if self.is_sqlite() => {
                promotion::of_arithmetic(self.engine(), type_of(&a), type_of(&b))
            }
            (Divide, SqlType::Integer { .. }) => SqlType::Decimal,
            // The remainder has the sign of the dividend.
            (Modulo, SqlType::Integer { .. }) => {
                promotion::of_arithmetic(self.engine(), type_of(&a), SqlType::BIGINT)
            }
            (MyIntegerDivide, ty @ SqlType::Integer { .. }) => ty,
            (MyIntegerDivide, _) => SqlType::Unknown,
            (_, ty) => ty,
        };
        let ty = if a.ty == UNTYPED && b.ty == UNTYPED { UNTYPED } else { ty.id() };
        let name = op.to_string();
        let is_safe = |digits: &str| {
            digits.parse::<f64>().is_ok_and(|it| it >= 1.0 || it > 0.0 && *op == Divide)
        };
        if !matches!(op, Divide | Modulo | MyIntegerDivide) || digits.is_some_and(is_safe) {
            return Some(self.apply(&name, NullWhen::AnyArgument, vec![a, b], ty));
        }
        // SQLite's `%` drops the fractions first, and text that is no number counts as zero.
        let is_whole = matches!(type_of(&b), SqlType::Integer { .. });
        if !(is_whole || *op == Divide && type_of(&b).is_number()) {
            return Some(self.apply(&name, NullWhen::AnyArgumentOrInvalid, vec![a, b], ty));
        }
        // Written so, `where n > 0` rules the NULL out.
        let zero = self.number("0");
        let divisor = self.null_if(b, zero)?;
        Some(self.apply(&name, NullWhen::AnyArgument, vec![a, divisor], ty))
    }

    pub(super) fn null_if(&mut self, value: Expr, unwanted: Expr) -> Option<Expr> {
        let (operator, collation) = self.operator(&value, &BinaryOperator::Eq, &unwanted)?;
        let ty = once_computed(value.ty);
        Some(Expr { collation, ..node("nullif", Op::NullIf(operator), vec![value, unwanted], ty) })
    }

    /// MySQL's `time + interval count unit`, which is NULL past the year 9999.
    pub(super) fn shifted(
        &mut self,
        time: &'a ast::Expr,
        interval: &'a ast::Interval,
    ) -> Option<Expr> {
        let is_current = is_current_time(time);
        let time = self.expr(time)?;
        let count = self.expr(&interval.value)?;
        self.expect(&time, SqlType::DateTime.id(), Evidence::Family);
        self.expect(&count, SqlType::BIGINT.id(), Evidence::Converted);
        let unit = interval.leading_field.as_ref()?.to_string();
        let has_whole_days = ["DAY", "WEEK", "MONTH", "QUARTER", "YEAR"].contains(&&*unit);
        let ty = match type_of(&time) {
            SqlType::Date if has_whole_days => SqlType::Date,
            SqlType::Date | SqlType::DateTime => SqlType::DateTime,
            SqlType::Instant => SqlType::Instant,
            _ => SqlType::Unknown,
        };
        let is_near = integer_of(&count).is_some_and(|count| count.unsigned_abs() <= 1_000);
        let op = if is_current && is_near { Op::NeverNull } else { Op::Other };
        Some(self.unique(op, vec![time, count], ty.id()))
    }
}

fn is_current_time(expr: &ast::Expr) -> bool {
    const NAMES: [&str; 6] =
        ["now", "curdate", "current_date", "current_timestamp", "utc_date", "utc_timestamp"];
    let ast::Expr::Function(function) = without_parentheses(expr) else { return false };
    NAMES.contains(&&*function.name.to_string().to_lowercase())
}
