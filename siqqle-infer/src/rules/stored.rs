//! What is remembered of a stored value whose definition is in sight.
//!
//! Stored arrays are assumed to have one dimension and no NULL. A generated column, a materialized
//! view or the statement that writes the value can show otherwise. They never add a promise.

use super::Inference;
use super::logic::Claim;
use super::value::{Array, Form, Member, Value};
use crate::ids::TableId;

impl Inference<'_> {
    /// The form of `value` once it is stored.
    pub fn stored_form(&mut self, value: &Value) -> Form {
        match &value.form {
            _ if self.is_exhausted() => Form::Stored,
            Form::Array(_) => {
                let Array { element, dimensions, .. } = self.array(value);
                let form = self.stored_form(&element);
                let element = self.fresh(element.ty, element.null).with_form(form);
                Form::array(Array::with_dimensions(element, dimensions))
            }
            Form::Record(_) => {
                let mut fields = self.fields(value).unwrap_or_default();
                for Member { value, .. } in &mut fields {
                    let form = self.stored_form(value);
                    *value = self.unknown(value.ty).with_form(form);
                }
                match fields.iter().all(|field| matches!(field.value.form, Form::Stored)) {
                    true => Form::Stored,
                    false => Form::record(fields),
                }
            }
            _ => Form::Stored,
        }
    }

    /// The form of each column of a materialized view. Of any other table, nothing.
    pub fn materialized_forms(&mut self, id: TableId) -> Vec<Form> {
        let Some(query) = self.definitions.views.get(&id) else { return Vec::new() };
        // A view that it reads can be replaced by one that reads it in turn.
        if !self.open_definitions.insert(id) {
            return Vec::new();
        }
        let calls = (self.volatile_calls, self.mutable_calls);
        // No condition of the statement held when the view was filled.
        let scopes = std::mem::take(&mut self.scopes);
        let rows = self.query(query);
        let form = |column: &Value| {
            let detached = self.detach(column, rows.holds);
            self.stored_form(&detached)
        };
        let forms = rows.columns.iter().map(form).collect();
        self.scopes = scopes;
        self.open_definitions.remove(&id);
        (self.volatile_calls, self.mutable_calls) = calls;
        forms
    }

    /// The form of a generated column. Unless it `is_current`, `value` may have changed since.
    pub fn generated_form(&mut self, value: &Value, is_current: bool) -> Form {
        let value = if is_current { value.clone() } else { self.detach(value, Claim::TRUE) };
        self.stored_form(&value)
    }
}
