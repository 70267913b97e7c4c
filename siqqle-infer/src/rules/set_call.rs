//! Calls of functions that give any number of rows.

use super::Inference;
use super::logic::Claim;
use super::value::{Array, Form, Member, Rows, Value};
use crate::catalog::{Meaning, SetFunction};
use crate::ids::{FunctionId, TypeId};

impl Inference<'_> {
    /// One result of a set-returning function, and what is known about them all.
    pub fn set_call(&mut self, id: FunctionId, ty: TypeId, args: &[Value]) -> (Value, Rows) {
        let mut rows = Rows::unknown();
        let Some(function) = self.function(Some(id)) else { return (self.unknown(ty), rows) };
        if function.strict {
            rows.holds = !self.any_null(args);
        }
        let known = self.known();
        let known = self.logic.and(known, rows.holds);
        let set = self.fresh(ty, Claim::FALSE);
        let Meaning::Set(function) = function.meaning else { return (self.unknown(ty), rows) };
        let text = self.catalog.conventions.text;
        let value = match (function, args) {
            (SetFunction::Elements, [array]) if self.catalog.element(array.ty).is_some() => {
                let content = self.array(array);
                rows.nonempty = self.logic.and(rows.holds, content.filled);
                Value { ty, ..self.detach(&content.element, known) }
            }
            (SetFunction::Series, [start, end, step @ ..]) => {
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
            (SetFunction::NeverNull, _) => set,
            (SetFunction::Arrays, _) => {
                let element = self.catalog.element(ty).unwrap_or(TypeId::UNKNOWN);
                set.with_form(Form::array(Array::of(self.unknown(element))))
            }
            (SetFunction::JsonElements, [list]) => self.any_extracted(list, ty, known),
            (SetFunction::JsonMembers { fields: [key, value], as_text }, [object]) => {
                let ty = if as_text { text } else { self.catalog.base(object.ty) };
                let key = Member::new(key, self.fresh(text, Claim::FALSE));
                let value = Member::new(value, self.any_extracted(object, ty, known));
                set.with_form(Form::record(vec![key, value]))
            }
            _ => self.unknown(ty),
        };
        (value, rows)
    }

    /// Any element of a JSON list or value of an object, as JSON or as text.
    fn any_extracted(&mut self, document: &Value, ty: TypeId, known: Claim) -> Value {
        let content = self.content(document);
        let part = match self.collection(content) {
            Some(collection) => self.detach(&collection.part, known),
            None => self.fresh(self.catalog.conventions.json, Claim::FALSE),
        };
        let found = self.fresh(ty, Claim::FALSE);
        self.extracted(&part, found)
    }
}
