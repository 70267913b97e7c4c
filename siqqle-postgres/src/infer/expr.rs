//! Expressions.

use std::collections::HashMap;

use super::logic::Claim;
use super::value::{Array, Form, Value, derive, identities};
use super::{Inference, json};
use crate::catalog::{Oid, types};
use crate::tree::{CastKind, Constant, Expr, Op, Query, SetCall, SubqueryKind};

impl<'a> Inference<'a> {
    pub fn exprs(&mut self, exprs: &'a [Expr]) -> Vec<Value> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.expr(expr));
        }
        values
    }

    pub fn expr(&mut self, expr: &'a Expr) -> Value {
        self.deeper(|this| this.evaluate_in_group(expr))
            .flatten()
            .unwrap_or_else(|| self.unknown(expr.ty))
    }

    /// The operations that decide when their arguments are evaluated. `None` is for the unknown.
    pub fn evaluate(&mut self, expr: &'a Expr) -> Option<Value> {
        match (&expr.op, &expr.args[..]) {
            (Op::Column(column), _) => Some(self.column(*column, expr.ty)),
            (Op::Aggregate(aggregate), _) => Some(self.aggregate(aggregate, expr)),
            (Op::Subquery(kind, query), test) => self.subquery(*kind, query, test.first()),
            (Op::Case { has_subject }, args) => self.case(expr.ty, *has_subject, args),
            (Op::Quantified { operator, any }, [left, array]) => {
                Some(self.quantified(*operator, expr.collation, *any, left, array))
            }
            (Op::Cast { kind: CastKind::Elements, .. }, [array, conversion]) => {
                Some(self.convert_elements(expr.ty, array, conversion))
            }
            _ => {
                let calls = self.volatile_calls;
                let args = self.exprs(&expr.args);
                self.operation(expr, &args, self.volatile_calls != calls)
            }
        }
    }

    fn operation(&mut self, expr: &Expr, args: &[Value], is_volatile: bool) -> Option<Value> {
        let ty = expr.ty;
        Some(match (&expr.op, args) {
            (Op::Constant(constant), _) => self.constant(constant, ty, expr.print),
            (Op::Param(index), _) => self.params.get(*index)?.clone(),
            (Op::Tested(index), _) => self.tested.get(*index)?.clone(),
            (Op::Assigned { subquery, column }, _) => {
                self.scope().assigned.get(subquery)?.get(*column)?.clone()
            }
            (Op::Subject, _) => self.subject.clone()?,
            (Op::Call(call), _) if call.returns_set => {
                let (value, _) = self.set_call(call.function, ty, args);
                let padded = self.padding(is_volatile);
                self.null_when(padded, value)
            }
            (Op::Call(call), _) => self.call(*call, expr, args)?,
            (Op::Operator { oid, returns_set: false }, _) => {
                self.operator(*oid, expr.collation, ty, args)
            }
            (Op::Grouping { keys, is_outer }, _) => self.grouping(keys, *is_outer),
            (Op::Coalesce, _) => self.coalesce(ty, args)?,
            (Op::Extreme, _) => {
                let (any, null) = (self.one_of(ty, args), self.all_null(args));
                let id = derive("extreme", identities(args).chain([expr.print]));
                Value::new(ty, id, null).with_form(any.form)
            }
            (Op::Array { nested }, _) => self.array_of(ty, args, *nested),
            (Op::Row(names), _) => self.record(ty, names, args.to_vec()),
            (Op::Field(index), [record]) => {
                let field = self.fields(record)?.into_iter().nth(*index)?.value;
                self.null_when(record.null, Value { ty, ..field })
            }
            (Op::Subscript { slice }, [container, bounds @ ..]) => {
                self.subscript(ty, container, bounds, *slice)
            }
            (Op::Cast { kind, .. }, [value]) => self.cast(*kind, ty, value),
            (Op::Collate(collation), [value]) => {
                Value { id: derive("collate", [value.id, (*collation).into()]), ..value.clone() }
            }
            (Op::Json(constructor), _) => self.json_constructor(*constructor, ty, args),
            (Op::OfVersion { version, levels_up }, [value]) => {
                let present =
                    self.above(*levels_up, |this| Some(this.scope().version(*version)?.present));
                self.null_when(!present??, value.clone())
            }
            (Op::Now, _) => {
                self.mutable_calls += 1;
                self.finite.insert(expr.print);
                Value::new(ty, expr.print, Claim::FALSE)
            }
            (Op::NeverNull, _) => self.fresh(ty, Claim::FALSE),
            (Op::FollowsFirst, [first, ..]) => self.fresh(ty, first.null),
            _ => self.condition(expr, args)?,
        })
    }

    fn constant(&mut self, constant: &Constant, ty: Oid, id: u64) -> Value {
        if constant.is_null() {
            return self.null(ty);
        }
        let value = Value::new(ty, id, Claim::FALSE);
        match ty {
            types::BOOL => return self.boolean(Claim::FALSE, constant.is_true().into()),
            types::JSON => {
                return value.with_form(constant.text(ty).map_or(Form::Unknown, json::literal));
            }
            types::JSONB => {
                return value
                    .with_form(constant.empty_jsonb().map_or(Form::Unknown, json::literal));
            }
            types::TEXT_ARRAY => self.text_lists.extend(constant.texts().map(|texts| (id, texts))),
            _ if types::is_integer(ty) => {
                self.integers.extend(constant.integer().map(|it| (id, it)))
            }
            _ if types::can_be_infinite(ty) => {
                self.finite.extend(constant.is_finite(ty).then_some(id))
            }
            _ => self.texts.extend(constant.text(ty).map(|text| (id, text.to_owned()))),
        }
        let Some((element_type, layout)) = self.catalog.element(ty).zip(constant.array()) else {
            return value;
        };
        let element = match layout.dimensions {
            0 => self.one_of(element_type, &[]),
            _ if layout.has_nulls => self.unknown(element_type),
            _ => self.fresh(element_type, Claim::FALSE),
        };
        self.lengths.insert(id, layout.length as usize);
        value.with_form(Form::array(Array::with_dimensions(element, layout.dimensions as usize)))
    }

    fn cast(&mut self, kind: CastKind, ty: Oid, value: &Value) -> Value {
        let id = derive("cast", [value.id, value.ty.into(), ty.into(), kind as u64]);
        let (from, to) = (self.catalog.base(value.ty), self.catalog.base(ty));
        let text = self.texts.get(&value.id).cloned();
        let mut cast = Value { ty, id, ..value.clone() };
        if kind == CastKind::Domain && self.catalog.domain_refuses_null(ty) {
            cast.null = Claim::FALSE;
        }
        if from == to {
            // A domain can have a collation of its own.
            return if types::is_string(to) && text.is_none() {
                cast
            } else {
                Value { id: value.id, ..cast }
            };
        }
        if kind == CastKind::ThroughText {
            self.mutable_calls += 1;
        }
        match text {
            _ if value.is_nothing() || types::is_json(from) && types::is_json(to) => return cast,
            Some(text) if types::is_json(to) => return cast.with_form(json::literal(&text)),
            Some(text) if matches!(to, types::TEXT | types::VARCHAR) => {
                drop(self.texts.insert(id, text))
            }
            _ => {}
        }
        Value { truth: None, ..cast }.with_form(Form::Unknown)
    }

    fn coalesce(&mut self, ty: Oid, args: &[Value]) -> Option<Value> {
        let (last, earlier) = args.split_last()?;
        let mut value = last.clone();
        for arg in earlier.iter().rev() {
            self.note_null_test(arg);
            value = self.choose(!arg.null, arg, &value);
        }
        Some(Value { ty, null: self.all_null(args), ..value })
    }

    fn case(&mut self, ty: Oid, has_subject: bool, args: &'a [Expr]) -> Option<Value> {
        let (subject, args) = args.split_at_checked(has_subject.into())?;
        let (default, arms) = args.split_last()?;
        let subject = subject.first().map(|subject| self.expr(subject));
        let outer_subject = self.subject.clone();
        let mut results = Vec::new();
        let mut reached = Claim::TRUE;
        for [condition, result] in arms.as_chunks().0 {
            self.subject.clone_from(&subject);
            let taken = self.passes(reached, Some(condition));
            let here = self.logic.and(reached, taken);
            results.push((taken, self.knowing(here, |this| this.expr(result))));
            reached = self.logic.and(reached, !taken);
        }
        self.subject = outer_subject;
        let mut value = self.knowing(reached, |this| this.expr(default));
        for (taken, result) in results.iter().rev() {
            value = self.choose(*taken, result, &value);
        }
        Some(Value { ty, ..value })
    }

    /// One row of the subquery stands for all: the one that decides the result, if any does.
    fn subquery(
        &mut self,
        kind: SubqueryKind,
        query: &'a Query,
        test: Option<&'a Expr>,
    ) -> Option<Value> {
        let rows = self.query(query);
        let may_find = self.logic.at_most(rows.holds);
        let found = self.logic.or(rows.nonempty, may_find);
        let mut columns: Vec<_> =
            rows.columns.into_iter().map(|it| self.assuming(rows.holds, it)).collect();
        match kind {
            SubqueryKind::Exists => return Some(self.boolean(Claim::FALSE, found)),
            SubqueryKind::Array => return self.array_of_rows(columns.pop()?, rows.nonempty),
            SubqueryKind::Any | SubqueryKind::All => {}
            _ => columns = columns.into_iter().map(|it| self.null_when(!found, it)).collect(),
        }
        let Some(test) = test else {
            let SubqueryKind::Assignment(id) = kind else { return columns.pop() };
            self.scope().assigned.insert(id, columns);
            return None;
        };
        let outer = std::mem::replace(&mut self.tested, columns);
        let test = self.expr(test);
        self.tested = outer;
        let (null, truth) = (self.logic.and(found, test.null), self.truth(&test));
        let (null, truth) = match kind {
            SubqueryKind::Any => (null, self.logic.and(found, truth)),
            SubqueryKind::All => (null, self.logic.implies(found, truth)),
            _ => (self.logic.or(!found, test.null), truth),
        };
        Some(self.boolean(null, truth))
    }

    /// The claim that a set-returning call in the select list has ended while another goes on.
    fn padding(&mut self, has_volatile_args: bool) -> Claim {
        let mut last_at_depth = HashMap::new();
        let runs_alongside = |call: &SetCall| {
            let other = last_at_depth.insert(call.depth, call.print);
            other.is_some_and(|other| has_volatile_args || other != call.print)
        };
        match self.scope().query.set_calls.iter().any(runs_alongside) {
            true => self.logic.unknown(),
            false => Claim::FALSE,
        }
    }
}
