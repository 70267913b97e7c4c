//! The elements of arrays and the fields of records.

use super::Inference;
use super::logic::Claim;
use super::value::{Array, Form, Member, Value, derive, identities};
use crate::ids::TypeId;

impl Inference<'_> {
    /// The content of an array that is not NULL.
    pub fn array(&mut self, value: &Value) -> Array {
        let mut array = match &value.form {
            Form::Array(array) => Array::clone(array),
            form => {
                let ty = self.catalog.element(value.ty).unwrap_or(TypeId::UNKNOWN);
                let element = match form {
                    Form::Stored | Form::Nothing => self.fresh(ty, Claim::FALSE),
                    _ => self.unknown(ty),
                };
                Array::of(element.with_form(form.of_parts()))
            }
        };
        array.element = self.assuming(value.given, array.element);
        array
    }

    /// The fields of a record that is not NULL, if they are known.
    pub fn fields(&mut self, value: &Value) -> Option<Vec<Member>> {
        let mut fields = Vec::new();
        if let Form::Record(record) = &value.form {
            fields.clone_from(&record.fields);
        } else {
            for (index, column) in self.catalog.composite(value.ty)?.columns.iter().enumerate() {
                let id = derive("field", [value.id, index as u64]);
                let field = Value::new(column.ty, id, self.property("null", id));
                fields.push(Member::new(&column.name, field.with_form(value.form.of_parts())));
            }
        }
        self.steps += fields.len();
        let assume =
            |field: Member| Member { value: self.assuming(value.given, field.value), ..field };
        Some(fields.into_iter().map(assume).collect())
    }

    /// A row of `ty`. A named type has its own field names, whatever aliases the query gives.
    pub fn record(&mut self, ty: TypeId, names: &[String], values: Vec<Value>) -> Value {
        let labels = names.iter().map(|name| derive(name, [])).chain([ty.into()]);
        let record = Value::new(ty, derive("row", identities(&values).chain(labels)), Claim::FALSE);
        self.steps += values.len();
        let fields: Vec<Member> = match self.catalog.composite(ty) {
            Some(table) if table.columns.len() == values.len() => {
                let columns = table.columns.iter().zip(values);
                columns
                    .map(|(it, value)| Member::new(&it.name, Value { ty: it.ty, ..value }))
                    .collect()
            }
            None if names.len() == values.len()
                && values.iter().all(|value| value.ty != TypeId::UNKNOWN) =>
            {
                names.iter().zip(values).map(|(name, value)| Member::new(name, value)).collect()
            }
            _ => return record,
        };
        record.with_form(Form::record(fields))
    }
}
