//! Calls of functions and operators.

use super::Inference;
use super::logic::Claim;
use super::value::{Id, Value, derive, identities};
use crate::catalog::{
    Author, Function, Meaning, Nulls, RangeProperty, Scalar, UnboundedFields, Volatility,
};
use crate::ids::{CollationId, FunctionId, OperatorId, TypeId};
use crate::tree::{Call, Expr};

impl<'a> Inference<'a> {
    pub fn call(&mut self, call: Call, expr: &Expr, args: &[Value]) -> Option<Value> {
        let ty = expr.ty;
        let function = self.function(Some(call.function))?;
        let nulls = match function.nulls {
            // The array that holds the arguments can be NULL itself.
            Nulls::Never | Nulls::FromFirst(_) if call.variadic => Nulls::FromArguments,
            nulls => nulls,
        };
        let manner = [call.variadic.into(), call.positions];
        let callee = callee(call.function, expr.collation, manner);
        let mut value = self.apply_function(callee, function, nulls, ty, args);
        if function.is_cast
            && nulls == Nulls::FromArguments
            && let [arg, ..] = args
        {
            value.params.clone_from(&arg.params);
            // A wider integer is the same number, and a narrower one is that or an error.
            if self.catalog.is_integer(ty) && self.catalog.is_integer(self.catalog.base(arg.ty)) {
                value.id = arg.id;
            }
        }
        Some(if call.variadic { value } else { self.refine(function, args, value) })
    }

    pub fn operator(
        &mut self,
        id: OperatorId,
        collation: CollationId,
        ty: TypeId,
        args: &[Value],
    ) -> Value {
        let operator = self.catalog.operators.get(&id);
        let function = self.function(operator.map(|operator| operator.function));
        let Some((operator, function)) = operator.zip(function) else { return self.unknown(ty) };
        let callee = callee(operator.function, collation, [0; 2]);
        let value = self.apply_function(callee, function, operator.nulls, ty, args);
        if let [a, b] = args
            && self.catalog.is_boolean(ty)
        {
            self.note_comparison(a, b);
            self.note_comparison(b, a);
            if let Some(comparison) = operator.comparison {
                let truth = self.compare(comparison, collation, a, b);
                return self.boolean(value.null, truth);
            }
        }
        self.refine(function, args, value)
    }

    /// Looks up a function that is being called. One that is not known can do anything.
    pub fn function(&mut self, id: Option<FunctionId>) -> Option<&'a Function> {
        let function = id.and_then(|id| self.catalog.functions.get(&id));
        let volatility = function.map_or(Volatility::Volatile, |function| function.volatility);
        self.volatile_calls += usize::from(volatility == Volatility::Volatile);
        // A user's function can be replaced after rows were checked with it.
        let is_fixed = function.is_some_and(|function| function.author != Author::User);
        self.mutable_calls += usize::from(volatility != Volatility::Immutable || !is_fixed);
        function
    }

    fn apply_function(
        &mut self,
        callee: Id,
        function: &Function,
        nulls: Nulls,
        ty: TypeId,
        args: &[Value],
    ) -> Value {
        if function.casts_to_text && args.iter().any(|arg| self.has_own_text(arg)) {
            self.volatile_calls += 1;
            self.mutable_calls += 1;
            let any_null = self.any_null(args);
            let result = self.unknown(ty);
            return self.null_when(any_null, result);
        }
        let call = [callee, ty.into()];
        let id = match function.volatility {
            Volatility::Volatile => self.fresh(ty, Claim::FALSE).id,
            _ if function.strict => {
                derive("call", args.iter().flat_map(|arg| [arg.id, arg.ty.into()]).chain(call))
            }
            _ => derive("call", identities(args).chain(call)),
        };
        let any_null = self.any_null(args);
        let unknown = |this: &mut Self| this.property("null", id);
        let null = match (nulls, args) {
            (Nulls::Never, _) => Claim::FALSE,
            (Nulls::FromArguments, _) if any_null == Claim::FALSE || function.strict => any_null,
            (Nulls::FromArguments, _) => {
                let unknown = unknown(self);
                self.logic.and(any_null, unknown)
            }
            (Nulls::FromFirst(count), _) => self.any_null(&args[..count.min(args.len())]),
            (Nulls::FromAll, _) => self.all_null(args),
            (Nulls::FromInfinity, [time]) => self.is_infinite(time),
            (Nulls::FromField(unbounded), [field, time]) => match self.texts.get(&field.id) {
                Some(field) if self.is_unbounded(unbounded, field, time) => Claim::FALSE,
                _ => {
                    let infinite = self.is_infinite(time);
                    let unknown = unknown(self);
                    self.logic.and(infinite, unknown)
                }
            },
            (Nulls::FromFormat, [value, format])
                if self.texts.get(&format.id).is_some_and(|it| !it.is_empty()) =>
            {
                self.is_infinite(value)
            }
            (Nulls::FromRange(property), [range]) => {
                let causes = [RangeProperty::Empty, property].map(|it| self.range_has(it, range));
                self.logic.any(causes)
            }
            _ => unknown(self),
        };
        let from_arguments = if function.strict { any_null } else { Claim::FALSE };
        Value::new(ty, id, self.logic.or(from_arguments, null))
    }

    fn is_unbounded(&self, unbounded: &UnboundedFields, field: &str, time: &Value) -> bool {
        let is_interval = self.catalog.is(self.catalog.base(time.ty), Scalar::Interval);
        let fields = if is_interval { unbounded.of_interval } else { unbounded.of_time };
        fields.iter().any(|listed| listed.eq_ignore_ascii_case(field))
    }

    fn range_has(&mut self, property: RangeProperty, range: &Value) -> Claim {
        self.logic.named(derive("range", [range.id, property as u64]))
    }

    fn has_own_text(&self, value: &Value) -> bool {
        self.catalog.types.get(&self.catalog.base(value.ty)).is_some_and(|ty| ty.casts_to_text)
    }

    pub fn is_infinite(&mut self, time: &Value) -> Claim {
        let is_time =
            time.ty == TypeId::UNKNOWN || self.catalog.can_be_infinite(self.catalog.base(time.ty));
        match is_time && !self.finite.contains(&time.id) {
            true => self.property("infinite", time.id),
            false => Claim::FALSE,
        }
    }

    /// Adds what is known about the result of a function, besides when it is NULL.
    fn refine(&mut self, function: &Function, args: &[Value], mut value: Value) -> Value {
        if self.catalog.can_be_infinite(value.ty)
            && function.keeps_finite
            && args.iter().all(|arg| self.is_infinite(arg) == Claim::FALSE)
        {
            self.finite.insert(value.id);
        }
        match (function.meaning, args) {
            (Meaning::IsFinite, [time]) => value.truth = Some(!self.is_infinite(time)),
            (Meaning::RangeHas(property), [range]) => {
                value.truth = Some(self.range_has(property, range));
            }
            (Meaning::CountNulls, _) => self.count_arguments(value.id, args, true),
            (Meaning::CountNonNulls, _) => self.count_arguments(value.id, args, false),
            (Meaning::Json(function), _) => return self.json_call(function, args, value),
            (Meaning::Array(function), _) => return self.array_call(function, args, value),
            _ => {}
        }
        value
    }

    /// Records that `count` is the number of `args` that are NULL, or of those that are not.
    fn count_arguments(&mut self, count: Id, args: &[Value], counts_nulls: bool) {
        let mut one = Claim::FALSE;
        let mut two = Claim::FALSE;
        for arg in args {
            self.note_null_test(arg);
            let counted = if counts_nulls { arg.null } else { !arg.null };
            let second = self.logic.and(one, counted);
            one = self.logic.or(one, counted);
            two = self.logic.or(two, second);
        }
        self.counts.insert(count, [one, two]);
    }
}

/// All that decides the result of a call, besides its arguments.
fn callee(function: FunctionId, collation: CollationId, manner: [u64; 2]) -> Id {
    derive("callee", manner.into_iter().chain([function.into(), collation.into()]))
}
