//! Three-valued logic, tests for NULL, and comparisons.

use std::cmp::Ordering;

use super::Inference;
use super::logic::Claim;
use super::value::{Form, Value, derive};
use crate::catalog::Comparison;
use crate::ids::{CollationId, OperatorId, TypeId};
use crate::tree::{Expr, Op};

impl<'a> Inference<'a> {
    pub fn condition(&mut self, expr: &Expr, args: &[Value]) -> Option<Value> {
        let Expr { ty, collation, .. } = *expr;
        Some(match (&expr.op, args) {
            (Op::And, _) => self.connect(args, false),
            (Op::Or, _) => self.connect(args, true),
            (Op::Not, [value]) => {
                let truth = self.truth(value);
                self.boolean(value.null, !truth)
            }
            (&Op::IsNull { negated, of_row }, [value]) => self.is_null(value, negated, of_row),
            (&Op::Is { value: wanted, negated }, [value]) => {
                let is = match wanted {
                    Some(true) => self.is_true(value),
                    Some(false) => self.is_false(value),
                    None => {
                        self.note_null_test(value);
                        value.null
                    }
                };
                self.boolean(Claim::FALSE, if negated { !is } else { is })
            }
            (Op::IsDistinct(operator), [a, b]) => self.is_distinct(*operator, collation, a, b),
            (Op::NullIf(operator), [value, _]) => {
                let equal = self.test(*operator, collation, args);
                // The operator is not called on NULL, even if it is not strict.
                let equal = self.is_true(&equal);
                let any_null = self.any_null(args);
                let erased = self.logic.and(equal, !any_null);
                self.null_when(erased, Value { ty, params: Vec::new(), ..value.clone() })
            }
            (Op::CompareRows(operators), _) => self.compare_rows(operators, args)?,
            _ => return None,
        })
    }

    /// The result of an operator that is a condition.
    fn test(&mut self, operator: OperatorId, collation: CollationId, args: &[Value]) -> Value {
        self.operator(operator, collation, self.catalog.conventions.boolean, args)
    }

    /// OR when `decisive` is true, AND when it is false.
    fn connect(&mut self, args: &[Value], decisive: bool) -> Value {
        let trues: Vec<_> = args.iter().map(|arg| self.is_true(arg)).collect();
        let any_null = self.any_null(args);
        let (decided, truth) = if decisive {
            let any_true = self.logic.any(trues);
            (any_true, any_true)
        } else {
            let falses: Vec<_> = args.iter().map(|arg| self.is_false(arg)).collect();
            (self.logic.any(falses), self.logic.all(trues))
        };
        let null = self.logic.and(any_null, !decided);
        self.boolean(null, truth)
    }

    /// A row IS NULL when all its fields are, and IS NOT NULL when none is.
    fn is_null(&mut self, value: &Value, negated: bool, of_row: bool) -> Value {
        self.note_null_test(value);
        let inside = match of_row.then(|| self.fields(value)) {
            None => Claim::FALSE,
            // A named type can have gained or lost fields since the row was checked.
            Some(_) if !self.catalog.is_anonymous_record(value.ty) && self.is_in_constraint() => {
                self.logic.unknown()
            }
            Some(None) => self.logic.unknown(),
            Some(Some(fields)) => {
                let nulls = fields
                    .iter()
                    .filter(|it| it.value.ty != TypeId::UNKNOWN)
                    .map(|it| it.value.null);
                if negated { self.logic.any(nulls) } else { self.logic.all(nulls) }
            }
        };
        let null = self.logic.or(value.null, inside);
        self.boolean(Claim::FALSE, if negated { !null } else { null })
    }

    fn is_distinct(
        &mut self,
        operator: OperatorId,
        collation: CollationId,
        a: &Value,
        b: &Value,
    ) -> Value {
        let known = self.known();
        for (value, other) in [(a, b), (b, a)] {
            if self.logic.possible(known, other.null) {
                self.note_null_test(value);
            }
        }
        let equal = self.test(operator, collation, &[a.clone(), b.clone()]);
        let both_set = self.logic.and(!a.null, !b.null);
        let differs = !self.truth(&equal);
        let one_null = !self.logic.same(a.null, b.null);
        let null = self.logic.and(both_set, equal.null);
        let truth = self.logic.choose(both_set, differs, one_null);
        self.boolean(null, truth)
    }

    /// `(a, b) < (c, d)` stops at the first pair that is unequal or has a NULL.
    fn compare_rows(&mut self, operators: &[OperatorId], args: &[Value]) -> Option<Value> {
        let (left, right) = args.split_at_checked(operators.len())?;
        let mut null = Claim::FALSE;
        let mut reached = Claim::TRUE;
        for ((operator, a), b) in operators.iter().zip(left).zip(right) {
            // Only whether it is NULL is used, which no collation changes.
            let pair = self.test(*operator, CollationId::NONE, &[a.clone(), b.clone()]);
            let stops_here = self.logic.and(reached, pair.null);
            null = self.logic.or(null, stops_here);
            reached = self.logic.at_most(reached);
        }
        Some(self.fresh(self.catalog.conventions.boolean, null))
    }

    pub fn quantified(
        &mut self,
        operator: OperatorId,
        collation: CollationId,
        any: bool,
        left: &'a Expr,
        array: &'a Expr,
    ) -> Value {
        let left = self.expr(left);
        let is_list = matches!(array.op, Op::Array { nested: false }) && !array.args.is_empty();
        if is_list && self.grouped_expr(array).is_none() {
            let items = self.exprs(&array.args);
            let compare = |item| self.test(operator, collation, &[left.clone(), item]);
            let tests: Vec<_> = items.into_iter().map(compare).collect();
            return self.connect(&tests, any);
        }
        let array = self.expr(array);
        self.note_comparison(&array, &left);
        // One element stands for all: the one that decides the result, if any does.
        let known = self.known();
        let content = self.array(&array);
        let known = self.logic.and(known, !array.null);
        let element = self.detach(&content.element, known);
        let is_empty = matches!(element.form, Form::Nothing) && element.null == Claim::FALSE;
        let found = if is_empty { Claim::FALSE } else { self.logic.at_least(content.filled) };
        let test = self.test(operator, collation, &[left, element]);
        let undecided = self.logic.and(found, test.null);
        let truth = self.truth(&test);
        let truth =
            if any { self.logic.and(found, truth) } else { self.logic.implies(found, truth) };
        let null = self.logic.or(array.null, undecided);
        self.boolean(null, truth)
    }

    /// The truth of a comparison by a total order, so that `a <= b` excludes `a > b`.
    pub fn compare(
        &mut self,
        comparison: Comparison,
        collation: CollationId,
        a: &Value,
        b: &Value,
    ) -> Claim {
        let wanted: &[Ordering] = match comparison {
            Comparison::Less => &[Ordering::Less],
            Comparison::LessOrEqual => &[Ordering::Less, Ordering::Equal],
            Comparison::Equal => &[Ordering::Equal],
            Comparison::GreaterOrEqual => &[Ordering::Equal, Ordering::Greater],
            Comparison::Greater => &[Ordering::Greater],
            Comparison::NotEqual => &[Ordering::Less, Ordering::Greater],
        };
        let (less, greater) = self.order(collation, a, b);
        let equal = self.logic.and(!less, !greater);
        self.logic.any(wanted.iter().map(|ordering| match ordering {
            Ordering::Less => less,
            Ordering::Equal => equal,
            Ordering::Greater => greater,
        }))
    }

    /// The claims that `a < b` and that `a > b`.
    fn order(&mut self, collation: CollationId, a: &Value, b: &Value) -> (Claim, Claim) {
        if self.catalog.is_boolean(self.catalog.base(a.ty)) {
            let a = self.truth(a);
            let b = self.truth(b);
            return (self.logic.and(!a, b), self.logic.and(a, !b));
        }
        let integer = |value: &Value| self.integers.get(&value.id).copied();
        match (integer(a), integer(b)) {
            (Some(a), Some(b)) => ((a < b).into(), (a > b).into()),
            (None, Some(bound)) if self.counts.contains_key(&a.id) => self.order_count(a, bound),
            (Some(_), None) => swap(self.order(collation, b, a)),
            (None, None) if a.id > b.id => swap(self.order(collation, b, a)),
            _ => self.unknown_order(collation, a.id, b.id),
        }
    }

    fn unknown_order(&mut self, collation: CollationId, a: u64, b: u64) -> (Claim, Claim) {
        if a == b {
            return (Claim::FALSE, Claim::FALSE);
        }
        let pair = derive("order", [a, b, collation.into()]);
        let less = self.property("less", pair);
        let unequal = self.property("unequal", pair);
        (self.logic.and(unequal, less), self.logic.and(unequal, !less))
    }

    fn order_count(&mut self, count: &Value, bound: i32) -> (Claim, Claim) {
        let [one, two] = self.counts[&count.id];
        let mut reaches = |number: i64| match number {
            ..=0 => Claim::TRUE,
            1 => one,
            2 => two,
            _ => {
                let many = self.logic.named(derive("reaches", [count.id, number as u64]));
                self.logic.and(two, many)
            }
        };
        (!reaches(bound.into()), reaches(i64::from(bound) + 1))
    }
}

fn swap<T>((a, b): (T, T)) -> (T, T) {
    (b, a)
}
