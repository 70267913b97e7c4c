//! Calls of functions and operators.

use super::Inference;
use super::functions::{self, Nulls};
use super::logic::Claim;
use super::value::{Array, Form, Id, Member, Rows, Value, derive, identities};
use crate::catalog::{Author, Function, Oid, Volatility, types};
use crate::tree::{Call, Expr};

impl<'a> Inference<'a> {
    pub fn call(&mut self, call: Call, expr: &Expr, args: &[Value]) -> Option<Value> {
        let ty = expr.ty;
        let function = self.function(call.function)?;
        let nulls = match functions::of_function(function) {
            // The array that holds the arguments can be NULL itself.
            Nulls::Never | Nulls::FromFirst(_) if call.variadic => Nulls::FromArguments,
            nulls => nulls,
        };
        let manner = [call.variadic.into(), call.positions];
        let callee = callee(call.function, expr.collation, manner);
        let mut value = self.apply_function(callee, function, nulls, ty, args);
        if let (true, [arg, ..]) = (function.is_cast && nulls == Nulls::FromArguments, args) {
            value.params.clone_from(&arg.params);
            // A wider integer is the same number, and a narrower one is that or an error.
            if types::is_integer(ty) && types::is_integer(self.catalog.base(arg.ty)) {
                value.id = arg.id;
            }
        }
        Some(match function.author == Author::Builtin && !call.variadic {
            true => self.refine(function, args, value),
            false => value,
        })
    }

    pub fn operator(&mut self, oid: Oid, collation: Oid, ty: Oid, args: &[Value]) -> Value {
        let operator = self.catalog.operators.get(&oid);
        let function = self.function(operator.map_or(0, |operator| operator.function));
        let Some((operator, function)) = operator.zip(function) else { return self.unknown(ty) };
        let nulls = functions::of_operator(operator, function, ty == types::BOOL);
        let callee = callee(operator.function, collation, [0; 2]);
        let value = self.apply_function(callee, function, nulls, ty, args);
        if let ([a, b], types::BOOL) = (args, ty) {
            self.note_comparison(a, b);
            self.note_comparison(b, a);
            if function.author == Author::Builtin
                && operator.orders
                && let Some(name) = &operator.name
                && let Some(truth) = self.compare(name, collation, a, b)
            {
                return self.boolean(value.null, truth);
            }
        }
        if function.author == Author::Builtin { self.refine(function, args, value) } else { value }
    }

    /// Looks up a function that is being called.
    fn function(&mut self, oid: Oid) -> Option<&'a Function> {
        let function = self.catalog.functions.get(&oid);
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
        ty: Oid,
        args: &[Value],
    ) -> Value {
        if functions::casts_to_text(function) && args.iter().any(|arg| self.has_own_text(arg)) {
            self.volatile_calls += 1;
            self.mutable_calls += 1;
            let (any_null, result) = (self.any_null(args), self.unknown(ty));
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
            (Nulls::Extract, [field, time]) => {
                let is_interval = self.catalog.base(time.ty) == types::INTERVAL;
                match self.texts.get(&field.id) {
                    Some(field) if functions::grows_without_bound(field, is_interval) => {
                        Claim::FALSE
                    }
                    _ => {
                        let (infinite, unknown) = (self.is_infinite(time), unknown(self));
                        self.logic.and(infinite, unknown)
                    }
                }
            }
            (Nulls::Format, [value, format])
                if self.texts.get(&format.id).is_some_and(|it| !it.is_empty()) =>
            {
                self.is_infinite(value)
            }
            (Nulls::Bound, [range]) => {
                let unbounded = format!("{}_inf", function.name);
                let causes =
                    [self.property("isempty", range.id), self.property(&unbounded, range.id)];
                self.logic.any(causes)
            }
            _ => unknown(self),
        };
        let from_arguments = if function.strict { any_null } else { Claim::FALSE };
        let value = Value::new(ty, id, self.logic.or(from_arguments, null));
        if function.is_from("hstore") && function.name == "hstore_to_matrix" {
            let pairs = Array::with_dimensions(self.unknown(types::TEXT), 2);
            return value.with_form(Form::array(pairs));
        }
        value
    }

    fn has_own_text(&self, value: &Value) -> bool {
        self.catalog.types.get(&self.catalog.base(value.ty)).is_some_and(|ty| ty.casts_to_text)
    }

    fn is_infinite(&mut self, time: &Value) -> Claim {
        let is_time = time.ty == 0 || types::can_be_infinite(self.catalog.base(time.ty));
        match is_time && !self.finite.contains(&time.id) {
            true => self.property("infinite", time.id),
            false => Claim::FALSE,
        }
    }

    /// Adds what is known about the result of a built-in function, besides when it is NULL.
    fn refine(&mut self, function: &Function, args: &[Value], mut value: Value) -> Value {
        let name = function.name.as_str();
        if types::can_be_infinite(value.ty)
            && functions::keeps_finite(function)
            && args.iter().all(|arg| self.is_infinite(arg) == Claim::FALSE)
        {
            self.finite.insert(value.id);
        }
        match (name, args) {
            ("isfinite", [time]) => value.truth = Some(!self.is_infinite(time)),
            ("isempty" | "lower_inf" | "upper_inf", [range]) => {
                value.truth = Some(self.property(name, range.id));
            }
            ("num_nulls" | "num_nonnulls", _) => {
                let [mut one, mut two] = [Claim::FALSE; 2];
                for arg in args {
                    self.note_null_test(arg);
                    let counted = if name == "num_nulls" { arg.null } else { !arg.null };
                    let second = self.logic.and(one, counted);
                    [one, two] = [self.logic.or(one, counted), self.logic.or(two, second)];
                }
                self.counts.insert(value.id, [one, two]);
            }
            _ if name.contains("json") => return self.json_call(name, args, value),
            _ => return self.array_call(name, args, value),
        }
        value
    }

    /// One result of a set-returning function, and what is known about them all.
    pub fn set_call(&mut self, oid: Oid, ty: Oid, args: &[Value]) -> (Value, Rows) {
        let mut rows = Rows::unknown();
        let Some(function) = self.function(oid) else { return (self.unknown(ty), rows) };
        if function.strict {
            rows.holds = !self.any_null(args);
        }
        let known = self.known();
        let known = self.logic.and(known, rows.holds);
        let name = if function.author == Author::Builtin { function.name.as_str() } else { "" };
        let plain_name = name.strip_prefix("jsonb_").or(name.strip_prefix("json_")).unwrap_or(name);
        let set = self.fresh(ty, Claim::FALSE);
        let value = match (plain_name, args) {
            ("unnest", [array]) if self.catalog.element(array.ty).is_some() => {
                let content = self.array(array);
                rows.nonempty = self.logic.and(rows.holds, content.filled);
                Value { ty, ..self.detach(&content.element, known) }
            }
            ("unnest", _) if function.arguments == [types::ANY_MULTIRANGE] => set,
            ("generate_series", [start, end, step @ ..]) => {
                let integer = |bound: &Value| self.integers.get(&bound.id);
                if step.is_empty() && integer(start).zip(integer(end)).is_some_and(|(a, b)| a <= b)
                {
                    rows.nonempty = rows.holds;
                }
                if [start, end].iter().all(|bound| self.is_infinite(bound) == Claim::FALSE) {
                    self.finite.insert(set.id);
                }
                set
            }
            ("generate_subscripts" | "object_keys" | "path_query" | "path_query_tz", _)
            | ("regexp_split_to_table", _)
            | ("string_to_table", [_, _]) => set,
            ("regexp_matches", _) => {
                set.with_form(Form::array(Array::of(self.unknown(types::TEXT))))
            }
            ("array_elements" | "array_elements_text", [list]) => {
                self.any_extracted(list, ty, known)
            }
            ("each" | "each_text", [object]) => {
                let ty =
                    if plain_name == "each" { self.catalog.base(object.ty) } else { types::TEXT };
                let key = Member::new("key", self.fresh(types::TEXT, Claim::FALSE));
                let value = Member::new("value", self.any_extracted(object, ty, known));
                set.with_form(Form::record(vec![key, value]))
            }
            _ => self.unknown(ty),
        };
        (value, rows)
    }

    /// Any element of a JSON list or value of an object, as JSON or as text.
    fn any_extracted(&mut self, document: &Value, ty: Oid, known: Claim) -> Value {
        let content = self.content(document);
        let part = match self.collection(content) {
            Some(collection) => self.detach(&collection.part, known),
            None => self.fresh(types::JSON, Claim::FALSE),
        };
        let found = self.fresh(ty, Claim::FALSE);
        self.extracted(&part, found)
    }
}

/// All that decides the result of a call, besides its arguments.
fn callee(function: Oid, collation: Oid, manner: [u64; 2]) -> Id {
    derive("callee", manner.into_iter().chain([function.into(), collation.into()]))
}
