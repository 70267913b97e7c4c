//! The conversions that one of the user's types brings itself, which come before the plain one.
//!
//! rustc finds `FromSql` and `ToSql` wherever they are. What the scanner knows of them only decides
//! what is checked.

use siqqle_core::facts::{Kind, Shape};
use siqqle_core::names::same_name;

use super::Checker;
use super::model::{Implementation, Own};
use super::needs::{Need, Urgency};
use super::position::Position;
use super::value::Value;
use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;
use crate::scan::outline::{Attributes, Body, Style, Variant, parse_type};
use crate::scan::program::{ItemId, Type, View};

/// The serde options that put the user's own code into one direction.
const READING: &[&str] = &["from", "try_from", "with", "deserialize_with", "as"];
const WRITING: &[&str] = &["into", "with", "serialize_with", "as"];

impl Checker<'_> {
    pub(super) fn is_fieldless_enum(&self, item: ItemId) -> bool {
        matches!(&self.program[item].definition.body, Body::Enum(variants)
            if variants.iter().all(|variant| variant.fields.style == Style::Unit))
    }

    /// Whether it may have a `Decode` or a `FromSql`.
    pub(super) fn reads_itself(&self, item: ItemId) -> bool {
        ["Decode", "FromSql"].iter().any(|name| self.program[item].traits.may_have(name))
    }

    /// Whether the type, or the field of a newtype, has one of these serde options.
    fn has_option(&self, item: ItemId, options: &[&str]) -> bool {
        let has = |attributes: &Attributes| attributes.has_serde(options);
        has(&self.program[item].definition.attributes)
            || self.inner_field(item, true).is_some_and(|field| has(&field.attributes))
    }

    /// Whether a half of serde does more than follow the type's fields and variants.
    fn has_own_half(&self, item: ItemId, is_read: bool) -> bool {
        let traits = &self.program[item].traits;
        let definition = &self.program[item].definition;
        let (name, is_by_hand, options) = match is_read {
            true => ("Deserialize", traits.has_custom_deserialize, READING),
            false => ("Serialize", traits.has_custom_serialize, WRITING),
        };
        let is_unwrapped = match &definition.body {
            Body::Struct(fields) if fields.style == Style::Tuple && fields.list.len() == 1 => false,
            Body::Enum(variants) => {
                let of_variants = variants.iter().map(|variant| &variant.attributes);
                !self.is_fieldless_enum(item)
                    && of_variants
                        .chain([&definition.attributes])
                        .any(|it| it.has_serde(&["untagged"]))
            }
            _ => definition.attributes.has_serde(&["transparent"]),
        };
        !traits.when(name).is_never()
            && (is_by_hand || is_unwrapped || self.has_option(item, options))
    }

    /// Whether serde is asked before the plain conversion. It knows nothing of a `FromSql` inside.
    pub(super) fn converts_by_serde(&self, item: ItemId, is_read: bool) -> bool {
        let wraps_own_reader = self.inner_field(item, true).is_some_and(|field| {
            let inner = self.program.field_type(item, &[], field);
            inner.any(&|part| matches!(part, Type::Local(inner, _) if self.reads_itself(*inner)))
        });
        self.has_own_half(item, is_read) && !wraps_own_reader
    }

    /// A type with its own `Decode`, `Encode`, `FromSql` or `ToSql` fits any value.
    pub(super) fn fit_own(&mut self, ty: &Type, item: ItemId, shape: &Shape, at: &Position<'_>) {
        let traits = &self.program[item].traits;
        if traits.has(if at.is_read() { "Decode" } else { "Encode" }) {
            return;
        } else if at.is_read() {
            if matches!(shape.kind, Kind::Json { .. }) && self.note_leaf(item, shape, at) {
                self.want_serde(ty, Urgency::Speculative);
            }
            return self.want_fields_readable(item);
        }
        self.want_fields_writable(item);
        if let Body::Enum(variants) = &self.program[item].definition.body
            && let Value::Labels(labels) = self.value_of(shape)
            && traits.is_derived("ToSql")
        {
            let takes = |variant: &Variant, label: &str| match variant.attributes.database_name() {
                Some(name) => name == label,
                None => same_name(&variant.name, label),
            };
            self.warn_of_missing_labels(item, variants, labels, &takes, at);
        }
    }

    /// A type that [`converts_by_serde`](Self::converts_by_serde) fits what either way takes.
    pub(super) fn fit_by_serde(
        &mut self,
        ty: &Type,
        item: ItemId,
        arguments: &[Type],
        shape: &Shape,
        at: &Position<'_>,
    ) {
        let value = self.value_of(shape);
        let is_variant =
            matches!(value, Value::Labels(_) | Value::Leaf(Leaf::Text | Leaf::Integer { .. }));
        if self.is_fieldless_enum(item) {
            if !(is_variant && self.converts_by_serde(item, true)) {
                self.fit_plainly(ty, item, arguments, shape, at);
            }
            return;
        }
        let known = self.found.len();
        self.fit_plainly(ty, item, arguments, shape, at);
        if !matches!(value, Value::Leaf(_) | Value::Labels(_) | Value::List(_))
            || !self.found[known..].iter().any(Diagnostic::is_error)
        {
            return;
        }
        self.found.truncate(known);
        self.needs.convert_only_by_serde(self.program, item);
        let found = &self.program[item];
        let options: &[_] = if at.is_read() { &["try_from", "from"] } else { &["into"] };
        let through =
            options.iter().find_map(|option| found.definition.attributes.serde_value(option));
        let through = match (through.and_then(parse_type), self.inner_field(item, true)) {
            (Some(through), _) => self.program.resolve_type(found.scope, &through),
            (None, Some(field))
                if found.definition.attributes.has_serde(&["transparent"])
                    && !self.has_option(item, READING)
                    && !self.has_option(item, WRITING) =>
            {
                self.program.field_type(item, arguments, field)
            }
            _ => return,
        };
        self.fit_value(&through, shape, &at.written_at(found.span()));
    }

    /// Warns of a conversion that was written for another engine, and so does not run.
    pub(super) fn warn_of_ignored_conversion(&mut self, item: ItemId, at: &Position<'_>) {
        let found = &self.program[item];
        let (theirs, ours) = if at.is_read() { ("FromSql", "Decode") } else { ("ToSql", "Encode") };
        if found.traits.ignored.contains(&theirs) && !found.traits.may_have(ours) {
            let engine = self.backend.wording().engine;
            let title = format!("the `{theirs}` of `{}` is not used on {engine}", found.name());
            let fix = format!("implement `siqqle::{ours}` for it, which serves every engine");
            self.found.push(Diagnostic::warning(title).at(found.span(), "").help(fix));
        }
    }

    /// Warns of a parameter that serde converts on its way out of a column, but not on its way in.
    pub(super) fn warn_of_one_direction(&mut self, item: ItemId, at: &Position<'_>) {
        if self.has_option(item, &["from", "deserialize_with"])
            && self.converts_by_serde(item, true)
            && !self.converts_by_serde(item, false)
            && !self.reads_itself(item)
        {
            let name = self.program[item].name();
            let title = format!(
                "`{name}` is read through its `Deserialize`, but the parameter `{}` is written as it is",
                at.path()
            );
            let fix = "give it the opposite conversion with `into` or `serialize_with`, or implement `siqqle::Encode`";
            self.found.push(Diagnostic::warning(title).at(at.written_at, "").help(fix));
        }
    }

    /// Warns of a struct that is filled field by field, past the check that it has for JSON.
    pub(super) fn warn_of_skipped_check(&mut self, item: ItemId) {
        let found = &self.program[item];
        if found.definition.attributes.has_serde(&["try_from"]) {
            let title = format!(
                "`{}` is filled from columns field by field, so its `try_from` does not run",
                found.name()
            );
            let fix = "read the type that it is made from and convert that, or implement `siqqle::FromRow`";
            self.found.push(Diagnostic::warning(title).at(found.span(), "").help(fix));
        }
    }

    /// Warns of a newtype that leaves its column to its field, past the check that it has for JSON.
    pub(super) fn warn_of_check_around_reader(&mut self, item: ItemId) {
        let found = &self.program[item];
        if found.definition.attributes.has_serde(&["try_from"])
            && self.has_own_half(item, true)
            && self.inner_field(item, false).is_some()
        {
            let title = format!(
                "`{}` is read by the `Decode`{} of its field, so its `try_from` does not run",
                found.name(),
                if self.backend.rules().uses_postgres_types { " or `FromSql`" } else { "" }
            );
            let fix = "implement `siqqle::Decode` for it, and check the value there";
            self.found.push(Diagnostic::warning(title).at(found.span(), "").help(fix));
        }
    }

    pub(super) fn implementation(&self, item: ItemId, name: &str) -> Implementation {
        match self.program[item].traits.is_derived(name) {
            _ if self.is_fieldless_enum(item) => Implementation::OfEnum,
            true => Implementation::Derived,
            false => Implementation::ByHand,
        }
    }

    pub(super) fn own(&self, item: ItemId, need: &Need) -> Own {
        let found = &self.program[item];
        let traits = &found.traits;
        let generics = &found.definition.generics;
        let is_read_by_serde = self.converts_by_serde(item, true);
        let is_read_back = is_read_by_serde && !self.reads_itself(item);
        let fields = self.program.all_fields(item);
        Own {
            uses_postgres_types: self.backend.rules().uses_postgres_types,
            from_sql: self.implementation(item, "FromSql"),
            to_sql: self.implementation(item, "ToSql"),
            has_from_sql: traits.has("FromSql"),
            has_to_sql: traits.has("ToSql"),
            is_cloned: traits.has("ToSql") && traits.has("Clone") && !generics.has_lifetimes,
            renames_fields: fields.iter().any(|field| field.attributes.database_name().is_some()),
            is_read_by_serde,
            is_written_by_serde: self.converts_by_serde(item, false)
                && (is_read_back || need.is_serde_only),
            has_writing_option: self.has_option(item, WRITING)
                && traits.has("Serialize")
                && traits.has("Deserialize")
                && !generics.has_lifetimes,
            wraps_scalar: self.inner_field(item, false).is_some_and(|field| {
                let inner = self.program.field_type(item, &[], field);
                matches!(inner.view(), View::Leaf(leaf, _) if !matches!(leaf, Leaf::Document | Leaf::Dynamic))
            }),
            reads_itself: self.reads_itself(item),
        }
    }
}
