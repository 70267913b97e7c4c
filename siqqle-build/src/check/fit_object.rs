//! Whether named fields fit the keys of a JSON object.

use siqqle_core::facts::Field;
use siqqle_core::names::{same_name, without_override};

use super::fit_local::{MAX_DEPTH, has_own_reader};
use super::position::Position;
use super::{Checker, serde_rules};
use crate::diagnostic::Diagnostic;
use crate::naming::nearest;
use crate::scan::outline::{Body, Style, Variant};
use crate::scan::program::{ItemId, Type, View};

/// Which fields take an object.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Struct,
    /// Those of a struct that is flattened into another, which serde gives only their exact keys.
    Flattened,
    Variant(&'a Variant),
}

impl Checker<'_> {
    pub(super) fn fit_object(
        &mut self,
        item: ItemId,
        arguments: &[Type],
        part: Part<'_>,
        entries: &[Field],
        at: &Position<'_>,
    ) {
        let program = self.program;
        let (container, mut fields) = match part {
            Part::Variant(variant) => (&variant.attributes, variant.fields.list.iter().collect()),
            _ => (&program[item].definition.attributes, program.all_fields(item)),
        };
        let is_derived = !program[item].traits.when("Deserialize").is_never();
        let given: Vec<_> = entries.iter().map(|entry| entry.name.as_str()).collect();
        fields.retain(|field| {
            let is_skipped = is_derived && field.attributes.has_serde(serde_rules::SKIPPED);
            !is_skipped && !field.attributes.cfg().is_never()
        });
        let keys: Vec<_> =
            fields.iter().map(|field| serde_rules::field_key(field, container)).collect();
        let takes = |index: usize, name: &str| match is_derived || matches!(part, Part::Flattened) {
            true => [name, without_override(name)].iter().any(|name| {
                keys[index] == *name
                    || serde_rules::aliases(&fields[index].attributes).any(|alias| alias == *name)
            }),
            false => {
                keys[index] == name
                    || (same_name(&keys[index], name)
                        && !keys.iter().any(|key| key == name)
                        && !given.contains(&keys[index].as_str()))
            }
        };
        let spare: Vec<_> = entries
            .iter()
            .filter(|entry| !(0..fields.len()).any(|index| takes(index, &entry.name)))
            .cloned()
            .collect();
        let spare_names: Vec<_> = spare.iter().map(|entry| entry.name.as_str()).collect();

        let flattened =
            fields.iter().filter(|field| field.attributes.has_serde(&["flatten"])).count();
        for (index, field) in fields.iter().enumerate() {
            let (ty, at) = (
                program.field_type(item, arguments, field),
                at.written_at(program[item].file.span(&field.at)),
            );
            if is_derived && field.attributes.has_serde(&["flatten"]) {
                if let (View::Local(inner, arguments), false) =
                    (ty.view(), has_own_reader(field, &at))
                    && matches!(&program[inner].definition.body, Body::Struct(fields) if fields.style == Style::Named)
                    && !self.is_custom(inner, &at)
                    && at.depth < MAX_DEPTH
                {
                    self.fit_object(inner, arguments, Part::Flattened, &spare, &at);
                } else if let (View::Map(_, value), 1, false) =
                    (ty.view(), flattened, has_own_reader(field, &at))
                {
                    spare
                        .iter()
                        .for_each(|entry| self.fit(value, &entry.shape, &at.field(&entry.name)));
                }
                continue;
            }
            let mut taken = entries.iter().filter(|entry| takes(index, &entry.name)).peekable();
            if taken.peek().is_none() && field.attributes.cfg().is_always() {
                let has_default =
                    [container, &field.attributes].iter().any(|it| it.has_serde(&["default"]))
                        || (!is_derived && serde_rules::is_default_when_missing(field, &ty));
                let is_optional =
                    has_default || (!has_own_reader(field, &at) && may_be_missing(&ty));
                let severity = if is_optional { Diagnostic::warning } else { Diagnostic::error };
                // An optional field may have no key, but one that nearly has is likely misspelt.
                if !is_optional || nearest(&keys[index], spare_names.iter().copied()).is_some() {
                    self.found.push(self.missing(
                        severity,
                        item,
                        &keys[index],
                        &given,
                        &spare_names,
                        &at,
                    ));
                }
            }
            for entry in taken.filter(|_| !has_own_reader(field, &at)) {
                self.fit(&ty, &entry.shape, &at.field(&entry.name));
            }
        }
        if let (Some(unknown), true) =
            (spare.first(), is_derived && container.has_serde(&["deny_unknown_fields"]))
        {
            let title = format!(
                "`{}` denies unknown fields, and has none for the key `{}`",
                program[item].name(),
                unknown.name
            );
            let at = at.written_at(program[item].span());
            let error = self.mismatch(
                &at.field(&unknown.name),
                title,
                String::new(),
                "this key".to_owned(),
            );
            self.found.push(error.help("add the field, or leave the key out"));
        }
    }
}

fn may_be_missing(ty: &Type) -> bool {
    match ty.view() {
        View::Json(inner) => may_be_missing(inner),
        view => matches!(view, View::Option(_) | View::Opaque),
    }
}
