//! Makes the nodes of the neutral tree.

use siqqle_infer::catalog::Volatility;
use siqqle_infer::ids::{CollationId, TypeId};
use siqqle_infer::mix;
use siqqle_infer::tree::{Call, Constant, Expr, Op, Output};

use super::Lowerer;
use crate::SqlType;
use crate::entries::{CONDITION, NullWhen, UNTYPED, sql_type};

/// A node that equals every other with the same `label` and arguments.
pub(super) fn node(label: &str, op: Op, args: Vec<Expr>, ty: TypeId) -> Expr {
    let parts = args.iter().map(|arg| arg.hash).chain([ty.into()]);
    let hash = label.bytes().map(u64::from).chain(parts).fold(0, mix);
    Expr { op, args, ty, hash, collation: CollationId::NONE, has_own_collation: false }
}

pub(super) fn constant(label: &str, constant: Constant, ty: TypeId) -> Expr {
    node(label, Op::Constant(constant), Vec::new(), ty)
}

pub(super) fn null() -> Expr {
    constant("null", Constant::Null, UNTYPED)
}

pub(super) fn integer(number: i32, ty: SqlType) -> Expr {
    constant(&format!("number {number}"), Constant::Integer(number), ty.id())
}

pub(super) fn negated_if(is_negated: bool, test: Expr) -> Expr {
    if is_negated { node("not", Op::Not, vec![test], CONDITION) } else { test }
}

pub(super) fn all_of(tests: Vec<Expr>) -> Expr {
    node("and", Op::And, tests, CONDITION)
}

pub(super) fn output(expr: Expr, number: usize) -> Output {
    Output { expr, number, reference: 0, hidden: false }
}

/// An expression that is evaluated only for what it says of parameters.
pub(super) fn hidden(expr: Expr) -> Output {
    Output { hidden: true, ..output(expr, 0) }
}

pub(super) fn type_of(expr: &Expr) -> SqlType {
    sql_type(expr.ty)
}

pub(super) fn text_of(expr: &Expr) -> Option<&str> {
    if let Op::Constant(Constant::Text(text)) = &expr.op { Some(text) } else { None }
}

pub(super) fn integer_of(expr: &Expr) -> Option<i32> {
    if let Op::Constant(Constant::Integer(number)) = expr.op { Some(number) } else { None }
}

/// What a `case` can give.
pub(super) fn results_of_case(case: &Expr) -> impl Iterator<Item = &Expr> {
    case.args
        .last()
        .into_iter()
        .chain(case.args.iter().rev().skip(1).step_by(2).take((case.args.len() - 1) / 2))
}

impl Lowerer<'_> {
    /// A node that equals no other.
    pub(super) fn unique(&mut self, op: Op, args: Vec<Expr>, ty: TypeId) -> Expr {
        self.state.steps += 1;
        node(&format!("unique {}", self.state.steps), op, args, ty)
    }

    /// A value of which only the type is known. The rules still look into `args`.
    pub(super) fn unknown(&mut self, args: Vec<Expr>, ty: SqlType) -> Expr {
        self.unique(Op::Other, args, ty.id())
    }

    pub(super) fn apply(
        &mut self,
        name: &str,
        null_when: NullWhen,
        args: Vec<Expr>,
        ty: TypeId,
    ) -> Expr {
        // MySQL reads a date that is not valid in one way in a comparison, and in another in a result.
        let may_be_invalid =
            matches!(null_when, NullWhen::AnyArgumentOrInvalid | NullWhen::Unknown);
        let is_unsteady = !self.is_sqlite() && may_be_invalid && sql_type(ty).is_temporal();
        let parses = is_unsteady && args.first().is_some_and(|it| !type_of(it).is_temporal());
        self.state.random_calls += usize::from(parses);
        let (function, entry) = self.entries.function(name, null_when);
        if is_unsteady {
            entry.volatility = Volatility::Volatile;
        }
        let call =
            Call { function, returns_set: false, variadic: false, positions: 0, implicit: false };
        node(&format!("call {}", function.0), Op::Call(call), args, ty)
    }

    /// `value`, or NULL in some rows. Equal expressions are NULL in the same rows.
    pub(super) fn sometimes_null(&mut self, value: Expr) -> Expr {
        let label = format!("sometimes {}", value.hash);
        let is_set = self.apply(&label, NullWhen::Never, Vec::new(), CONDITION);
        let ty = value.ty;
        node("case", Op::Case { has_subject: false }, vec![is_set, value, null()], ty)
    }
}
