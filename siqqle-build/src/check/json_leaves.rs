//! The user's types that a statement gives inside JSON as the value of a column.
//!
//! One that has its own `Decode` or `FromSql` is read through that there, and by serde in a
//! document that was stored.

use std::collections::{BTreeMap, BTreeSet};

use siqqle_core::facts::{Document, Kind, Shape};

use super::needs::Urgency;
use super::position::Position;
use super::value::Value;
use super::{Checker, leaves};
use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;
use crate::scan::outline::Body;
use crate::scan::program::{ItemId, Type};

/// What one query has shown so far.
#[derive(Default)]
pub(super) struct JsonLeaves {
    /// By each type's name, the Rust types that hold its columns' values.
    columns: BTreeMap<String, BTreeSet<String>>,
    /// The types that may be inside its stored documents.
    stored: BTreeSet<ItemId>,
}

impl Checker<'_> {
    /// Whether `item` is read here as the plain column would be.
    pub(super) fn note_leaf(&mut self, item: ItemId, shape: &Shape, at: &Position<'_>) -> bool {
        let found = &self.program[item];
        let leaf = match self.value_of(shape) {
            _ if !at.is_read() || !self.reads_itself(item) => return false,
            Value::Leaf(Leaf::Raw | Leaf::Void) => return false,
            Value::Leaf(leaf) => leaf,
            Value::Labels(_) => Leaf::Text,
            _ => {
                self.warn_of_column_with_parts(item, shape, at);
                return false;
            }
        };
        if !found.traits.when("Deserialize").is_never() {
            self.warn_of_derived_reader(item, at);
            return false;
        }
        self.needs.read_binary(self.program, item, Urgency::Speculative);
        self.want_fields_readable(item);
        let (column, _) = leaves::inferred(leaf, true, &[]);
        let column =
            column.replace("String", "::std::string::String").replace("Vec", "::std::vec::Vec");
        self.json_leaves.columns.entry(found.name().to_owned()).or_default().insert(column);
        true
    }

    fn has_reader_by_hand(&self, item: ItemId) -> bool {
        let traits = &self.program[item].traits;
        traits.has("Decode") || (traits.has("FromSql") && !traits.is_derived("FromSql"))
    }

    /// JSON does not keep enough of an array or a record to make the column of it again.
    fn warn_of_column_with_parts(&mut self, item: ItemId, shape: &Shape, at: &Position<'_>) {
        let found = &self.program[item];
        match &shape.kind {
            Kind::Json { document: Document::Converted(column), .. } => {
                self.warn_of_column_with_parts(item, column, at);
            }
            Kind::Array(_) | Kind::Record(..)
                if self.has_reader_by_hand(item) && found.traits.when("Deserialize").is_never() =>
            {
                let title = format!(
                    "`{}` is an array or a record inside JSON, so `{}` is filled plainly and not by its `Decode` or `FromSql`",
                    at.path(),
                    found.name()
                );
                let fix = "select it outside JSON, or give the type a `Deserialize` that reads the same value";
                self.found.push(Diagnostic::warning(title).at(at.written_at, "").help(fix));
            }
            _ => {}
        }
    }

    fn warn_of_derived_reader(&mut self, item: ItemId, at: &Position<'_>) {
        let found = &self.program[item];
        let is_by_hand = self.has_reader_by_hand(item);
        let says_how = self.converts_by_serde(item, true)
            || found.definition.attributes.serde().next().is_some();
        if is_by_hand && !says_how && matches!(found.definition.body, Body::Struct(_)) {
            let title = format!(
                "`{}` is inside JSON, so `{}` is read by its derived `Deserialize` and not as a column",
                at.path(),
                found.name()
            );
            let fix = "remove the derive, or if both read the same value, say so with `#[serde(transparent)]`";
            self.found.push(Diagnostic::warning(title).at(at.written_at, "").help(fix));
        }
    }

    /// `ty` is read from a stored document.
    pub(super) fn note_stored_types(&mut self, ty: &Type) {
        ty.parts().iter().for_each(|part| self.note_stored_types(part));
        if let Type::Local(item, _) = *ty
            && self.json_leaves.stored.insert(item)
        {
            self.field_types(item, true).iter().for_each(|field| self.note_stored_types(field));
        }
    }

    /// Each leaf's name, and the type that holds its column's values.
    pub(super) fn take_leaves(&mut self, at: &Position<'_>) -> Vec<(String, String)> {
        let JsonLeaves { mut columns, stored } = std::mem::take(&mut self.json_leaves);
        // An enum tells its two forms apart by itself.
        for item in stored {
            let name = self.program[item].name();
            if columns.remove(name).is_some()
                && let Some(query) = at.query
                && !self.is_fieldless_enum(item)
            {
                let title = format!(
                    "`{}` gives `{name}` both in a stored document and as a column inside JSON, and reads both as stored",
                    query.name
                );
                let fix = format!(
                    "select that column outside JSON, where the conversion of `{name}` applies"
                );
                self.found.push(Diagnostic::warning(title).at(query.name_at, "").help(fix));
            }
        }
        let pairs = |(name, columns): (String, BTreeSet<String>)| {
            columns.into_iter().map(move |column| (name.clone(), column))
        };
        columns.into_iter().flat_map(pairs).collect()
    }
}
