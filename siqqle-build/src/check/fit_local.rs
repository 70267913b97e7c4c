//! Whether one of the user's own structs or enums fits a value.

use siqqle_core::facts::Shape;
use siqqle_core::names::{same_name, without_override};

use super::fit_object::Part;
use super::needs::Urgency;
use super::position::{Medium, Position};
use super::value::Value;
use super::{Checker, serde_rules};
use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;
use crate::naming::nearest;
use crate::scan::outline::{self, Body, Style};
use crate::scan::program::{ItemId, Type, View};

/// Only newtypes that contain themselves get this deep without the value ending.
pub(super) const MAX_DEPTH: usize = 200;

impl Checker<'_> {
    /// The field that the type is read and written as.
    pub(super) fn inner_field(&self, item: ItemId, is_json: bool) -> Option<&outline::Field> {
        let definition = &self.program[item].definition;
        let Body::Struct(fields) = &definition.body else { return None };
        if is_json && definition.attributes.has_serde(&["transparent"]) {
            let is_value = |field: &&outline::Field| {
                !field.attributes.has_serde(serde_rules::SKIPPED)
                    && !self.program.is_phantom(item, field)
            };
            return fields.list.iter().find(is_value);
        }
        // serde's derive counts `PhantomData` among the fields.
        let is_derived = is_json && self.program[item].traits.is_derived("Deserialize");
        self.program.newtype_field(item).filter(|_| !is_derived || fields.list.len() == 1)
    }

    /// Whether code that we cannot read does the conversion.
    pub(super) fn is_custom(&self, item: ItemId, at: &Position<'_>) -> bool {
        let item = &self.program[item];
        let has = |names: [&str; 2]| names.iter().any(|name| item.traits.may_have(name));
        match at.medium {
            Medium::Binary => {
                has(if at.is_read() { ["Decode", "FromSql"] } else { ["Encode", "ToSql"] })
            }
            _ => {
                item.traits.has_custom_deserialize
                    || item.definition.attributes.has_serde(serde_rules::RESHAPING)
            }
        }
    }

    /// Whether it takes a column as it is, even one that holds JSON.
    pub(super) fn converts_itself(&self, item: ItemId, at: &Position<'_>) -> bool {
        let wraps_document = |field| {
            let inner = self.program.field_type(item, &[], field);
            inner.any(&|part| matches!(part.view(), View::Json(_) | View::Leaf(Leaf::Document, _)))
        };
        self.is_custom(item, at) || self.inner_field(item, false).is_some_and(wraps_document)
    }

    pub(super) fn local_takes_null(
        &self,
        item: ItemId,
        arguments: &[Type],
        shape: &Shape,
        at: &Position<'_>,
    ) -> bool {
        let inner_takes_it = |field: &outline::Field| {
            let at = at.written_at(self.program[item].file.span(&field.at));
            at.depth > MAX_DEPTH
                || has_own_reader(field, &at)
                || self.takes_null(&self.program.field_type(item, arguments, field), shape, &at)
        };
        match self.is_custom(item, at) {
            true => !self.is_derived_without_null(item, at),
            false => self.inner_field(item, at.is_json()).is_some_and(inner_takes_it),
        }
    }

    /// Some derives hide what a type reads, and yet are known to have no value for NULL.
    fn is_derived_without_null(&self, item: ItemId, at: &Position<'_>) -> bool {
        let traits = &self.program[item].traits;
        let attributes = &self.program[item].definition.attributes;
        if at.is_json() {
            let has_untagged_variant = matches!(&self.program[item].definition.body, Body::Enum(variants)
                if variants.iter().any(|variant| variant.attributes.has_serde(&["untagged"])));
            return attributes.has_serde(&["tag"])
                && !attributes.has_serde(&["from", "try_from", "remote"])
                && !traits.has_custom_deserialize
                && !has_untagged_variant;
        }
        let is_from_sql = |path: &[String]| path.last().is_some_and(|name| name == "FromSql");
        traits.when("Decode").is_never() && attributes.derives().any(|(_, path)| is_from_sql(path))
    }

    pub(super) fn fit_local(
        &mut self,
        ty: &Type,
        item: ItemId,
        arguments: &[Type],
        shape: &Shape,
        at: &Position<'_>,
    ) {
        let program = self.program;
        let urgency = Urgency::Required(at.written_at);
        match at.medium {
            Medium::Binary if at.is_read() => self.needs.read_binary(program, item, urgency),
            Medium::Binary => self.needs.write_binary(program, item, urgency),
            Medium::Json => self.want_readable(ty, Medium::Json, urgency),
            Medium::Serde => {}
        }
        if !at.is_json() {
            self.warn_of_ignored_conversion(item, at);
        }
        let at = &if at.is_json() { at.through(Medium::Serde) } else { *at };
        if at.depth > MAX_DEPTH || (at.is_json() && self.note_leaf(item, shape, at)) {
            return;
        }
        match (self.is_custom(item, at), at.is_json()) {
            (true, true) => {}
            (true, false) => self.fit_own(ty, item, shape, at),
            (false, false) if self.is_left_to_itself(item, shape, at) => {}
            (false, _) if self.is_closed(item, at.is_read()) => {
                self.fit_closed(ty, item, arguments, shape, at);
            }
            (false, false) if self.converts_by_serde(item, at.is_read()) => {
                self.fit_by_serde(ty, item, arguments, shape, at);
            }
            (false, _) => {
                if !at.is_read() {
                    self.warn_of_one_direction(item, at);
                } else if !at.is_json() {
                    self.warn_of_check_around_reader(item);
                }
                self.fit_plainly(ty, item, arguments, shape, at);
            }
        }
    }

    /// By the type's fields or variants.
    pub(super) fn fit_plainly(
        &mut self,
        ty: &Type,
        item: ItemId,
        arguments: &[Type],
        shape: &Shape,
        at: &Position<'_>,
    ) {
        let program = self.program;
        let value = self.value_of(shape);
        let is_untyped_newtype =
            self.is_untyped(shape, at) && self.inner_field(item, false).is_some();
        if matches!(value, Value::Anything)
            && !self.converts_itself(item, at)
            && !is_untyped_newtype
        {
            return self.want_readable(ty, at.medium, Urgency::Required(at.written_at));
        }
        let typed = |field: &outline::Field| {
            (
                program.field_type(item, arguments, field),
                at.written_at(program[item].file.span(&field.at)),
            )
        };
        // A value with parts is one with `PhantomData` as that is stored.
        let is_stored_form = at.is_json()
            && program.all_fields(item).iter().any(|field| program.is_phantom(item, field))
            && matches!(value, Value::Fields(_) | Value::Tuple(_));
        if let Some(field) = self.inner_field(item, at.is_json()).filter(|_| !is_stored_form) {
            let (inner, at) = typed(field);
            return if has_own_reader(field, &at) {
            } else {
                self.fit_value(&inner, shape, &at)
            };
        }
        let is_derived = at.is_json() && !program[item].traits.when("Deserialize").is_never();
        match (&program[item].definition.body, value) {
            (Body::Enum(variants), value) => self.fit_enum(ty, item, variants, value, shape, at),
            (Body::Struct(fields), Value::Fields(found)) if fields.style == Style::Named => {
                match at.is_json() {
                    true => self.fit_object(item, arguments, Part::Struct, found, at),
                    false => {
                        let found = self.declared_fields(found, at);
                        self.fit_columns(item, arguments, &found, None, at);
                    }
                }
            }
            // Its keys are data, so nothing is known of them.
            (Body::Struct(fields), Value::Map(_))
                if fields.style == Style::Named && at.is_json() => {}
            (Body::Struct(fields), value)
                if fields.style == Style::Tuple
                    || (is_derived && matches!(value, Value::Tuple(_))) =>
            {
                let mut kept = program.all_fields(item);
                kept.retain(|field| {
                    !(is_derived && field.attributes.has_serde(serde_rules::SKIPPED))
                });
                self.fit_positions(ty, &kept.into_iter().map(typed).collect::<Vec<_>>(), shape, at);
            }
            _ => self.refuse_type(ty, shape, at),
        }
    }

    pub(super) fn missing(
        &self,
        severity: fn(String) -> Diagnostic,
        item: ItemId,
        name: &str,
        given: &[&str],
        spare: &[&str],
        at: &Position<'_>,
    ) -> Diagnostic {
        let owner = self.program[item].name();
        let path = at.path();
        let noun = if at.is_json() {
            "key"
        } else if path.is_empty() {
            "column"
        } else {
            "field"
        };
        let whole = if path.is_empty() { "the result".to_owned() } else { format!("`{path}`") };
        let listed: Vec<_> = given.iter().map(|name| without_override(name)).collect();
        let near = nearest(name, spare.iter().copied()).or(if let [only] = spare {
            Some(*only).filter(|_| given.len() > 1)
        } else {
            None
        });
        let title = format!("{whole} has no {noun} `{name}`, which `{owner}` needs");
        let rust = format!("no {noun} for this field");
        let sql = format!("the {noun}s are {}", listed.join(", "));
        let error =
            self.point(severity(title), &near.map_or(*at, |near| at.field(near)), rust, sql);
        let error = match near {
            Some(near) if same_name(near, name) => error.help(format!("did you mean `{near}`? A derived `Deserialize` matches exactly: add `#[serde(rename = {near:?})]`")),
            Some(near) => error.help(format!("did you mean `{}`?", without_override(near))),
            None => error,
        };
        if path.is_empty() && given.len() == 1 && self.program.all_fields(item).len() > 1 {
            return error.help(format!(
                "select a column for each field, or declare the row as `({owner},)` if this one holds them all"
            ));
        }
        error.help(format!("rename or remove the field, or have the SQL give `{name}`"))
    }
}

pub(super) fn has_own_reader(field: &outline::Field, at: &Position<'_>) -> bool {
    at.is_json() && field.attributes.has_serde(&["with", "deserialize_with", "as"])
}
