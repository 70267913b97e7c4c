//! Follows a parameter, or its elements, through the expressions that are computed from it.
//!
//! This only chooses what the caller may pass. The result is then inferred anew from that choice,
//! so a trace that is lost makes a parameter less convenient, and never a result wrong.

use siqqle_core::order;

use super::Inference;
use super::logic::Claim;
use super::value::Value;
use crate::ids::TableId;
use crate::tree::{Expr, Op};

/// What a value is computed from. Empty unless some parameter is traced.
#[derive(Clone, Default)]
pub struct Inputs {
    pub traces: Vec<Trace>,
    /// A stored column among them: the one that is being updated, or else the first.
    pub column: Option<(TableId, usize)>,
}

#[derive(Clone, Copy)]
pub struct Trace {
    pub param: usize,
    /// It is one element of the parameter.
    pub is_element: bool,
    /// No function but a cast lies between it and the value.
    pub is_unchanged: bool,
    /// It is combined with the old value of the column that is being updated, as in `age + $1`.
    pub amends_column: bool,
    /// Holds when it is NULL and makes the value NULL.
    pub null: Claim,
}

impl Trace {
    fn key(&self) -> (usize, bool, bool, bool) {
        (self.param, self.is_element, self.is_unchanged, self.amends_column)
    }
}

impl Value {
    /// This value as the start of a trace.
    pub fn traced(mut self, param: usize, is_element: bool) -> Self {
        let null = self.null;
        self.inputs.traces =
            vec![Trace { param, is_element, is_unchanged: true, amends_column: false, null }];
        self
    }

    /// The stored column that it is a copy of, or else is computed from.
    pub fn nearest_column(&self) -> Option<(TableId, usize)> {
        self.origin.or(self.inputs.column)
    }

    /// The inputs of this value in another row, where `null` holds when it is NULL.
    pub fn detached_inputs(&self, null: Claim) -> Inputs {
        let mut inputs = self.inputs.clone();
        for trace in inputs.traces.iter_mut().filter(|trace| trace.null != Claim::FALSE) {
            trace.null = null;
        }
        inputs
    }
}

impl Inference<'_> {
    /// Gives the `result` of `expr` the inputs of its arguments.
    pub fn trace_operation(&mut self, expr: &Expr, args: &[Value], result: Value) -> Value {
        let is_cast = match &expr.op {
            _ if !self.is_tracing => return result,
            Op::Call(call) if !call.returns_set => {
                self.catalog.functions.get(&call.function).is_some_and(|it| it.is_cast)
            }
            Op::Operator { returns_set: false, .. }
            | Op::NullIf(_)
            | Op::Not
            | Op::GreatestOrLeast
            | Op::Array { .. }
            | Op::Json(_)
            | Op::FollowsFirst => false,
            _ => return result,
        };
        let mut traces = Vec::new();
        let old_values = args.iter().filter(|arg| self.reads_updated_column(arg)).count();
        for arg in args.iter().filter(|arg| !arg.inputs.traces.is_empty()) {
            let meets_old_value = old_values > usize::from(self.reads_updated_column(arg));
            let passes_null = !self.logic.possible(arg.null, !result.null);
            traces.extend(arg.inputs.traces.iter().map(|trace| Trace {
                is_unchanged: trace.is_unchanged && is_cast,
                amends_column: trace.amends_column || meets_old_value,
                null: if passes_null { trace.null } else { Claim::FALSE },
                ..*trace
            }));
        }
        let column = self.column_among(args.iter());
        Value { inputs: Inputs { traces: self.without_repeats(traces), column }, ..result }
    }

    /// The inputs of a value that is one of two.
    pub fn trace_choice(&mut self, a: &Value, b: &Value) -> Inputs {
        if !self.is_tracing {
            return Inputs::default();
        }
        let traces = [&a.inputs.traces[..], &b.inputs.traces].concat();
        let column = self.column_among([a, b].into_iter());
        Inputs { traces: self.without_repeats(traces), column }
    }

    /// `value`, whose inputs count only where `is_used` holds.
    pub fn used_when(&mut self, is_used: Claim, mut value: Value) -> Value {
        for trace in &mut value.inputs.traces {
            trace.null = self.logic.and(is_used, trace.null);
        }
        value
    }

    fn reads_updated_column(&self, value: &Value) -> bool {
        self.updated_column.is_some() && value.nearest_column() == self.updated_column
    }

    fn column_among<'v>(
        &self,
        values: impl Iterator<Item = &'v Value>,
    ) -> Option<(TableId, usize)> {
        let columns = values.filter_map(Value::nearest_column);
        columns.min_by_key(|column| Some(*column) != self.updated_column)
    }

    fn without_repeats(&mut self, mut traces: Vec<Trace>) -> Vec<Trace> {
        order::sort_by_key(&mut traces, Trace::key);
        traces.dedup_by(|repeat, kept| {
            let is_repeat = repeat.key() == kept.key();
            if is_repeat {
                kept.null = self.logic.or(kept.null, repeat.null);
            }
            is_repeat
        });
        traces
    }
}
