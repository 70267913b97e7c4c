//! How the fields of a struct look for their columns: by other names, with defaults, or flattened.

use std::collections::HashSet;

use siqqle_core::names::same_name;

use super::model::WantedField;
use super::{Checker, serde_rules};
use crate::diagnostic::Span;
use crate::naming::escape;
use crate::scan::outline::{Attributes, Field};
use crate::scan::program::{ItemId, ScopeId, Type, View};

/// A struct that is flattened this deep gets no further, which ends a generic one that grows.
const MOST_LEVELS: usize = 16;

/// What declared queries have needed of fields. Each is known by its place.
#[derive(Default)]
pub(super) struct RowFields {
    pub flattened: HashSet<Span>,
    pub defaulted: HashSet<Span>,
    /// The generic structs with a flattened field whose type depends on a parameter.
    pub generic: HashSet<ItemId>,
}

/// A field. In a list of them, a flattened one is followed by those inside it.
pub(super) struct Entry<'a> {
    pub owner: ItemId,
    pub field: &'a Field,
    pub ty: Type,
    pub at: Span,
    pub wanted: WantedField,
}

impl Entry<'_> {
    /// Its own name, and then those that serde gives it.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        [&self.wanted.name].into_iter().chain(&self.wanted.other_names).map(String::as_str)
    }

    pub fn answers_to_any(&self, columns: &[&str]) -> bool {
        self.names().any(|own| columns.iter().any(|column| same_name(column, own)))
    }
}

/// What serde's attributes give a field that has no value.
#[derive(Clone, Copy)]
enum Fallback<'a> {
    /// With the path of a function, or else by `Default`.
    Field(Option<&'a str>),
    /// That field of the same for the whole struct.
    Container(Option<&'a str>),
}

impl<'a> Checker<'a> {
    /// The entries of all fields. `flattens` is asked of each that could be flattened.
    pub(super) fn entries(
        &self,
        item: ItemId,
        arguments: &[Type],
        flattens: &dyn Fn(&Entry<'_>) -> bool,
    ) -> Vec<Entry<'a>> {
        self.entries_within(item, arguments, flattens, &mut Vec::new())
    }

    fn entries_within(
        &self,
        item: ItemId,
        arguments: &[Type],
        flattens: &dyn Fn(&Entry<'_>) -> bool,
        open: &mut Vec<ItemId>,
    ) -> Vec<Entry<'a>> {
        let program = self.program;
        let mut entries = Vec::new();
        open.push(item);
        for field in program.all_fields(item) {
            if program.is_phantom(item, field) {
                continue;
            }
            let mut entry = self.entry(item, arguments, field);
            let is_asked = field.attributes.has_serde(&["flatten"]) || !entry.wanted.has_default;
            let inside = match self.flattenable(&entry.ty) {
                Some((inner, arguments))
                    if is_asked
                        && !open.contains(&inner)
                        && open.len() < MOST_LEVELS
                        && flattens(&entry) =>
                {
                    self.entries_within(inner, arguments, flattens, open)
                }
                _ => Vec::new(),
            };
            entry.wanted.parts = inside.len();
            entries.push(entry);
            entries.extend(inside);
        }
        open.pop();
        entries
    }

    fn entry(&self, item: ItemId, arguments: &[Type], field: &'a Field) -> Entry<'a> {
        let found = &self.program[item];
        let key = serde_rules::field_key(field, &found.definition.attributes);
        let aliases = serde_rules::aliases(&field.attributes).map(str::to_owned);
        let mut other_names: Vec<_> = [key].into_iter().chain(aliases).collect();
        other_names.retain(|name| !same_name(name, &field.name) && !is_skipped(field));
        // A field that only some builds have need not have a column, but must fit one that is there.
        let has_default =
            self.fallback(item, field).is_some() || !field.attributes.cfg().is_always();
        Entry {
            owner: item,
            field,
            ty: self.program.field_type(item, arguments, field),
            at: found.file.span(&field.at),
            wanted: WantedField { name: field.name.clone(), other_names, has_default, parts: 0 },
        }
    }

    /// The struct that `ty` is or may hold, if that is filled field by field.
    pub(super) fn flattenable<'t>(&self, ty: &'t Type) -> Option<(ItemId, &'t [Type])> {
        match ty.view() {
            View::Option(inner) if !matches!(inner.view(), View::Option(_)) => {
                self.flattenable(inner)
            }
            View::Local(item, arguments) => {
                let traits = &self.program[item].traits;
                let reads_itself = ["FromRow", "Decode"].iter().any(|name| traits.may_have(name))
                    || traits.may_have("FromSql")
                    || self.is_closed(item, true)
                    || self.reads_records_by_serde(item);
                (self.program.is_named_record(item) && !reads_itself).then_some((item, arguments))
            }
            _ => None,
        }
    }

    /// The entries of each field as generated code has them.
    pub(super) fn chosen_entries(&self, item: ItemId, arguments: &[Type]) -> Vec<Entry<'a>> {
        self.entries(item, arguments, &|entry| {
            self.row_fields.flattened.contains(&entry.at)
                || entry.field.attributes.has_serde(&["flatten"])
        })
    }

    fn fallback(&self, item: ItemId, field: &'a Field) -> Option<Fallback<'a>> {
        let of = |attributes: &'a Attributes| {
            attributes.serde().find(|(key, _)| *key == "default").map(|(_, path)| path)
        };
        let of_container = of(&self.program[item].definition.attributes).map(Fallback::Container);
        let of_skipped = is_skipped(field).then_some(Fallback::Field(None));
        of(&field.attributes).map(Fallback::Field).or(of_container).or(of_skipped)
    }

    /// The code in `from` for a field's default, if it has one that can be named there.
    pub(super) fn default_code(
        &self,
        item: ItemId,
        field: &'a Field,
        from: ScopeId,
    ) -> Option<String> {
        let found = &self.program[item];
        // A default that no query needs is left out unless it is sure to compile.
        let is_needed = self.row_fields.defaulted.contains(&found.file.span(&field.at));
        let is_called_by_serde = found.traits.has("Deserialize")
            && !found.traits.has_custom_deserialize
            && !found.definition.attributes.has_serde(serde_rules::RESHAPING)
            && !field.attributes.has_serde(&["flatten"])
            && found.definition.generics.types.is_empty();
        let function = |path| {
            let function = self.program.function(found.scope, path, from)?;
            (is_needed || function.is_known_to_compile).then_some(function.code)
        };
        let name = escape(&field.name);
        Some(match self.fallback(item, field).filter(|_| is_needed || is_called_by_serde)? {
            Fallback::Field(None) => "::core::default::Default::default()".to_owned(),
            Fallback::Field(Some(path)) => format!("{}()", function(path)?),
            Fallback::Container(None) => {
                format!("<Self as ::core::default::Default>::default().{name}")
            }
            Fallback::Container(Some(path)) => format!("{}().{name}", function(path)?),
        })
    }

    /// A field whose default some query needs, and which code in `from` cannot name.
    pub(super) fn hidden_default(&self, item: ItemId, from: ScopeId) -> Option<&'a Field> {
        let is_hidden = |field: &&'a Field| {
            self.row_fields.defaulted.contains(&self.program[item].file.span(&field.at))
                && self.default_code(item, field, from).is_none()
        };
        self.program.all_fields(item).into_iter().find(is_hidden)
    }
}

pub(super) fn is_skipped(field: &Field) -> bool {
    field.attributes.has_serde(serde_rules::SKIPPED)
}
