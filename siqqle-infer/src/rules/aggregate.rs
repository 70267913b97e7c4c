//! Aggregates and window functions.

use super::Inference;
use super::logic::Claim;
use super::value::{Array, Content, Form, Value, derive};
use crate::catalog::{AggregateFunction, Meaning};
use crate::ids::TypeId;
use crate::tree::{Aggregate, Expr};

/// The rows that an aggregate reads.
#[derive(Clone, Copy)]
enum Input {
    Group,
    Frame {
        has_current_row: bool,
    },
    /// Those of an enclosing query.
    Outer,
}

struct Reading<'v> {
    input: Input,
    /// The row at hand passes FILTER.
    passes: Claim,
    args: &'v [Value],
    distinct: bool,
}

impl<'a> Inference<'a> {
    /// The engine computes equal aggregates once, so HAVING narrows the select list.
    pub fn aggregate(&mut self, aggregate: &'a Aggregate, expr: &'a Expr) -> Value {
        if let Some(value) = self.scope().aggregates.get(&expr.hash) {
            return value.clone();
        }
        let calls = self.volatile_calls;
        let scope = self.scope();
        let group = scope.group.as_ref().filter(|_| aggregate.window.is_none());
        let of_unlike_rows = group.and_then(|group| group.known_of_unlike_rows);
        let here =
            std::mem::replace(&mut scope.known, of_unlike_rows.unwrap_or(scope.known_of_all_rows));
        let direct = self.exprs(&aggregate.direct);
        let windows = &self.scope().query.windows;
        let input = match aggregate.window {
            Some(reference) => {
                let window = windows.iter().find(|window| window.reference == reference);
                Input::Frame {
                    has_current_row: window.is_some_and(|window| self.has_current_row(window)),
                }
            }
            None if aggregate.is_outer => Input::Outer,
            None => Input::Group,
        };
        let (passes, args) = self.read_row(aggregate, &expr.args, input);
        let reading = Reading { input, passes, args: &args, distinct: aggregate.distinct };
        let value = match self.catalog.functions.get(&aggregate.function).map(|it| it.meaning) {
            Some(Meaning::Aggregate(function)) => {
                self.known_aggregate(function, expr.ty, &reading, &direct)
            }
            _ => None,
        };
        let value = value.unwrap_or_else(|| self.unknown(expr.ty));
        self.scope().known = here;
        if self.volatile_calls == calls {
            self.scope().aggregates.insert(expr.hash, value.clone());
        }
        value
    }

    fn read_row(
        &mut self,
        aggregate: &'a Aggregate,
        args: &'a [Expr],
        input: Input,
    ) -> (Claim, Vec<Value>) {
        let mut has_row = Claim::TRUE;
        if let (Input::Group, Some(group)) = (input, &mut self.scope().group) {
            has_row = group.has_rows;
            group.in_aggregate = true;
        }
        let passes = self.passes(has_row, aggregate.filter.as_ref());
        let read = self.logic.and(has_row, passes);
        let args = self.knowing(read, |this| this.exprs(args));
        self.exprs(&aggregate.order);
        if let (Input::Group, Some(group)) = (input, &mut self.scope().group) {
            group.in_aggregate = false;
        }
        (passes, args)
    }

    fn known_aggregate(
        &mut self,
        function: AggregateFunction,
        ty: TypeId,
        reading: &Reading<'_>,
        direct: &[Value],
    ) -> Option<Value> {
        let complete = !self.any_null(reading.args);
        let first_is_set = reading.args.first().map_or(Claim::TRUE, |first| !first.null);
        let null = match function {
            AggregateFunction::Count => return Some(self.count(ty, reading, complete)),
            AggregateFunction::Rank => Claim::FALSE,
            AggregateFunction::GroupNumber => {
                self.other_row(reading, reading.args.first()?, Claim::TRUE).null
            }
            AggregateFunction::AtOffset
            | AggregateFunction::AtEndOfFrame
            | AggregateFunction::AtPosition => {
                return self.value_in_window(function, reading);
            }
            AggregateFunction::OneOfInputs => return self.pick(ty, reading),
            AggregateFunction::NeedsValue => !self.reads(reading, first_is_set),
            AggregateFunction::NeedsCompleteRow => !self.reads(reading, complete),
            AggregateFunction::NeedsTwoCompleteRows => {
                !self.reads_one_and_two(reading, complete)[1]
            }
            AggregateFunction::Percentile => {
                let fraction = direct.first()?;
                let any = self.reads(reading, first_is_set);
                let null = self.logic.or(fraction.null, !any);
                let Some(element) = self
                    .catalog
                    .element(ty)
                    .filter(|_| self.catalog.element(fraction.ty).is_some())
                else {
                    return Some(self.fresh(ty, null));
                };
                let known = self.known();
                let fractions = self.array(fraction);
                let each = self.detach(&fractions.element, known);
                let array = Array { element: self.retype(each, element), ..fractions };
                return Some(self.fresh(ty, null).with_form(Form::array(array)));
            }
            AggregateFunction::Array => return self.collect_array(ty, reading),
            AggregateFunction::JsonList { skips_null } => {
                let element = self.collected(reading, skips_null)?;
                let list = Content::List { element, aggregate: true };
                return Some(self.collection_of_rows(ty, reading, Form::json(list)));
            }
            AggregateFunction::JsonObject { skips_null } => {
                let value = self.collected(reading, skips_null)?;
                let map = Content::Map { value, aggregate: true };
                return Some(self.collection_of_rows(ty, reading, Form::json(map)));
            }
        };
        Some(self.fresh(ty, null))
    }

    /// The claim that it reads a row which meets `condition`.
    fn reads(&mut self, reading: &Reading<'_>, condition: Claim) -> Claim {
        let condition = self.logic.and(reading.passes, condition);
        match reading.input {
            Input::Group => self.some_row(condition),
            Input::Frame { has_current_row: true } => self.logic.at_least(condition),
            Input::Frame { has_current_row: false } | Input::Outer => self.logic.unknown(),
        }
    }

    /// The claims that it reads at least one and at least two such rows.
    fn reads_one_and_two(&mut self, reading: &Reading<'_>, condition: Claim) -> [Claim; 2] {
        let one = self.reads(reading, condition);
        let Input::Group = reading.input else { return [one, self.logic.at_most(one)] };
        // Aggregates that count the same rows share the claim.
        let condition = self.logic.and(reading.passes, condition);
        let has_rows = self.some_row(Claim::TRUE);
        let rows = if one == has_rows { Claim::TRUE } else { condition };
        let group = self.scope().group.as_ref().map_or(0, |group| group.id);
        let several = self.logic.named(derive("several", [group, rows.key()]));
        let two = self.logic.and(one, several);
        [one, if reading.distinct { self.logic.at_most(two) } else { two }]
    }

    fn count(&mut self, ty: TypeId, reading: &Reading<'_>, complete: Claim) -> Value {
        let value = self.fresh(ty, Claim::FALSE);
        let at_least = self.reads_one_and_two(reading, complete);
        self.counts.insert(value.id, at_least);
        value
    }

    /// What `value` is in any row that is read and meets `condition`.
    fn other_row(&mut self, reading: &Reading<'_>, value: &Value, condition: Claim) -> Value {
        let known = self.known();
        let read = self.logic.and(reading.passes, condition);
        match reading.input {
            Input::Group => {
                let has_rows = self.some_row(Claim::TRUE);
                let known = self.logic.all([known, has_rows, read]);
                self.detach(value, known)
            }
            Input::Frame { .. } => {
                let known = self.logic.and(known, read);
                self.detach(value, known)
            }
            Input::Outer => self.unknown(value.ty),
        }
    }

    /// An aggregate whose result is one of its inputs.
    fn pick(&mut self, ty: TypeId, reading: &Reading<'_>) -> Option<Value> {
        let arg = reading.args.first()?;
        let null = !self.reads(reading, !arg.null);
        let picked = self.other_row(reading, arg, !arg.null);
        let value = self.fresh(ty, null);
        if self.finite.contains(&arg.id) {
            self.finite.insert(value.id);
        }
        let keeps_form = self.catalog.base(arg.ty) == self.catalog.base(ty);
        Some(if keeps_form { value.with_form(picked.form) } else { value })
    }

    /// A window function whose result is its argument in another row.
    fn value_in_window(
        &mut self,
        function: AggregateFunction,
        reading: &Reading<'_>,
    ) -> Option<Value> {
        let other = self.other_row(reading, reading.args.first()?, Claim::TRUE);
        let in_frame = matches!(reading.input, Input::Frame { has_current_row: true });
        let is = |arg: &Value, number| self.integers.get(&arg.id) == Some(&number);
        let (value, missing) = match (function, reading.args) {
            (AggregateFunction::AtOffset, [value, offset, ..]) if is(offset, 0) => {
                (value.clone(), offset.null)
            }
            (AggregateFunction::AtOffset, [_, offset, default]) => {
                let exists = self.logic.unknown();
                (self.choose(exists, &other, default), offset.null)
            }
            (AggregateFunction::AtEndOfFrame, _) if in_frame => (other, Claim::FALSE),
            (AggregateFunction::AtPosition, [_, position]) if in_frame && is(position, 1) => {
                (other, position.null)
            }
            _ => (other, self.logic.unknown()),
        };
        Some(self.null_when(missing, value))
    }

    /// Any one part of the array, the JSON list or the JSON object that an aggregate builds.
    fn collected(&mut self, reading: &Reading<'_>, skips_null: bool) -> Option<Value> {
        let arg = reading.args.last()?;
        let kept = if skips_null { !arg.null } else { Claim::TRUE };
        let group = self.scope().group.as_ref();
        let are_alike = group.is_none_or(|group| group.known_of_unlike_rows.is_none());
        Some(match reading.input {
            // The row that represents the group also stands for any element.
            Input::Group if are_alike => {
                let has_rows = self.some_row(Claim::TRUE);
                let is_element = self.logic.all([has_rows, reading.passes, kept]);
                self.assuming(is_element, arg.clone())
            }
            _ => self.other_row(reading, arg, kept),
        })
    }

    fn collect_array(&mut self, ty: TypeId, reading: &Reading<'_>) -> Option<Value> {
        let input = reading.args.last()?.ty;
        let part = self.collected(reading, false)?;
        let form = if input == TypeId::UNKNOWN {
            Form::Unknown
        } else if self.catalog.base(input) == ty {
            Form::array(Array { aggregate: true, ..Array::of_arrays(self.array(&part)) })
        } else {
            Form::array(Array { filled: Claim::TRUE, aggregate: true, ..Array::of(part) })
        };
        Some(self.collection_of_rows(ty, reading, form))
    }

    /// A value of this form, which is NULL if no row is read.
    fn collection_of_rows(&mut self, ty: TypeId, reading: &Reading<'_>, form: Form) -> Value {
        let null = !self.reads(reading, Claim::TRUE);
        self.fresh(ty, null).with_form(form)
    }
}
