//! Aggregates and window functions.

use siqqle_infer::catalog::{AggregateFunction, Meaning};
use siqqle_infer::tree::{Aggregate, Expr, Op, Window};
use sqlparser::ast::{
    self, DuplicateTreatment, FunctionArgumentClause, FunctionArguments, NamedWindowExpr,
    WindowFrameBound, WindowSpec, WindowType,
};

use super::Lowerer;
use super::json::or_empty;
use super::node::node;
use super::scope::Aggregated;
use crate::SqlType;
use crate::entries::{NullWhen, UNTYPED, once_computed};
use crate::functions::BuiltinAggregate;
use crate::parameters::Evidence;

impl<'a> Lowerer<'a> {
    pub(super) fn aggregate(
        &mut self,
        name: &str,
        builtin: BuiltinAggregate,
        call: &'a ast::Function,
        args: Vec<&'a ast::Expr>,
    ) -> Option<Expr> {
        let FunctionArguments::List(list) = &call.args else { return None };
        let mut order: Vec<_> = call.within_group.iter().map(|it| &it.expr).collect();
        let mut is_limited = false;
        for clause in &list.clauses {
            match clause {
                FunctionArgumentClause::OrderBy(keys) => {
                    order.extend(keys.iter().map(|it| &it.expr))
                }
                FunctionArgumentClause::Separator(_) => {}
                FunctionArgumentClause::Limit(count) => {
                    is_limited = true;
                    order.push(count);
                }
                _ => return None,
            }
        }
        let (args, filter, order) = self.reading_rows(call.over.is_none(), |this| {
            let filter =
                call.filter.iter().map(|it| this.test(it)).collect::<Option<Vec<_>>>()?.pop();
            Some((this.exprs(args)?, filter, this.exprs(order)?))
        })?;
        let meaning = builtin.meaning.filter(|_| call.null_treatment.is_none());
        let args = self.typed_arguments(meaning, args);
        // MySQL gives these the type of text if their argument is NULL.
        let ty = Some(self.result_type(builtin.returns, &args)).filter(|ty| *ty != UNTYPED);
        let ty = ty.map_or(SqlType::Unknown.id(), once_computed);
        let (function, entry) = self
            .entries
            .function(&format!("aggregate {name} {}", meaning.is_some()), NullWhen::Unknown);
        entry.meaning = meaning.map_or(Meaning::Other, Meaning::Aggregate);

        let window = match &call.over {
            Some(over) => Some(self.window(over)?),
            None => None,
        };
        let distinct = list.duplicate_treatment == Some(DuplicateTreatment::Distinct);
        self.scope().has_collecting_aggregate |=
            distinct || name == "group_concat" || name.starts_with("json_");
        let label = format!(
            "aggregate {name} {distinct} {window:?} {:?}",
            filter.as_ref().map(|it| it.hash)
        );
        // Of a constant, MariaDB's `first_value` and its like can be NULL.
        let is_doubtful = !self.is_sqlite()
            && matches!(
                meaning,
                Some(AggregateFunction::AtEndOfFrame | AggregateFunction::AtPosition)
            )
            && !args.first().is_some_and(|it| matches!(it.op, Op::Column(_) | Op::Aggregate(_)));
        let is_plain = order.is_empty() && list.clauses.is_empty();
        let direct = Vec::new();
        let op = Op::Aggregate(Box::new(Aggregate {
            function,
            filter,
            direct,
            order,
            distinct,
            is_outer: false,
            window,
        }));
        let value = if is_plain { node(&label, op, args, ty) } else { self.unique(op, args, ty) };
        Some(match name {
            "json_group_array" => or_empty(value, "[]"),
            "json_group_object" => or_empty(value, "{}"),
            _ if is_limited || is_doubtful => self.sometimes_null(value),
            _ => value,
        })
    }

    /// An aggregate that reads only the columns of an enclosing query makes that one a single row.
    fn reading_rows<T>(
        &mut self,
        groups: bool,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if !groups {
            return read(self);
        }
        self.scope().has_aggregate = true;
        let before = self.scope().aggregated.replace(Aggregated::default());
        let result = read(self);
        let aggregated = std::mem::replace(&mut self.scope().aggregated, before)?;
        let has_enclosing = self.scopes.iter().rev().skip(1).any(|it| !it.sources.is_empty());
        result.filter(|_| aggregated.own || !aggregated.outer || !has_enclosing)
    }

    fn typed_arguments(
        &mut self,
        meaning: Option<AggregateFunction>,
        mut args: Vec<Expr>,
    ) -> Vec<Expr> {
        let (position, ty) = match meaning {
            Some(AggregateFunction::JsonList { .. } | AggregateFunction::JsonObject { .. }) => {
                let last = args.pop().map(|value| self.as_part(value));
                args.extend(last);
                return args;
            }
            Some(AggregateFunction::GroupNumber) => (0, SqlType::BIGINT),
            Some(AggregateFunction::AtOffset | AggregateFunction::AtPosition) => {
                (1, SqlType::BIGINT)
            }
            _ => (1, SqlType::Text),
        };
        args.get(position).inspect(|arg| self.expect(arg, ty.id(), Evidence::Family));
        if let (Some(AggregateFunction::AtOffset), 3) = (meaning, args.len()) {
            let offset = args.remove(1);
            args = self.unify(args).0;
            args.insert(1, offset);
        }
        args
    }

    /// Adds the window to the query, and gives its reference.
    fn window(&mut self, over: &'a WindowType) -> Option<usize> {
        let (mut spec, mut base) = match over {
            WindowType::WindowSpec(spec) => (Some(spec), spec.window_name.as_ref()),
            WindowType::NamedWindow(name) => (None, Some(name)),
        };
        let definitions = self.scope().windows;
        let mut specs: Vec<&WindowSpec> = Vec::from_iter(spec);
        for _ in definitions {
            let Some(name) = base else { break };
            let named =
                definitions.iter().find(|it| it.0.value.eq_ignore_ascii_case(&name.value))?;
            (spec, base) = match &named.1 {
                NamedWindowExpr::WindowSpec(spec) => (Some(spec), spec.window_name.as_ref()),
                NamedWindowExpr::NamedWindow(name) => (None, Some(name)),
            };
            specs.extend(spec);
        }
        for spec in &specs {
            let keys = spec.partition_by.iter().chain(spec.order_by.iter().map(|it| &it.expr));
            // They can hold the aggregate that makes the query one of groups. A random order is
            // computed once.
            let random_calls = self.state.random_calls;
            self.exprs(keys)?;
            self.state.random_calls = random_calls;
        }
        let mut has_current_row = true;
        let mut offsets = Vec::new();
        if let Some(frame) = specs.iter().find_map(|spec| spec.window_frame.as_ref()) {
            has_current_row = !matches!(frame.start_bound, WindowFrameBound::Following(_))
                && !matches!(frame.end_bound, Some(WindowFrameBound::Preceding(_)));
            for bound in [&frame.start_bound].into_iter().chain(&frame.end_bound) {
                if let WindowFrameBound::Preceding(Some(it))
                | WindowFrameBound::Following(Some(it)) = bound
                {
                    let distance = if let ast::Expr::Interval(interval) = &**it {
                        &interval.value
                    } else {
                        it
                    };
                    let distance = self.expr(distance)?;
                    self.expect(&distance, SqlType::BIGINT.id(), Evidence::Family);
                    offsets.push(distance);
                }
            }
        }
        let windows = &mut self.scope().query.windows;
        windows.push(Window { reference: windows.len() + 1, has_current_row, offsets });
        Some(windows.len())
    }
}
