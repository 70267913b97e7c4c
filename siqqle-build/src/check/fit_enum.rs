//! Whether one of the user's own enums fits a value.

use siqqle_core::facts::Shape;
use siqqle_core::names::{same_name, without_override};

use super::fit_local::has_own_reader;
use super::fit_object::Part;
use super::position::Position;
use super::value::Value;
use super::{Checker, serde_rules};
use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;
use crate::naming::{nearest, pascal_case};
use crate::scan::outline::{Style, Variant};
use crate::scan::program::{ItemId, Type, View};

impl Checker<'_> {
    pub(super) fn fit_enum(
        &mut self,
        ty: &Type,
        item: ItemId,
        variants: &[Variant],
        value: Value<'_>,
        shape: &Shape,
        at: &Position<'_>,
    ) {
        let container = &self.program[item].definition.attributes;
        let is_derived = at.is_json() && !self.program[item].traits.when("Deserialize").is_never();
        let all = variants;
        let variants: Vec<_> =
            all.iter().filter(|variant| !variant.attributes.cfg().is_never()).collect();
        let has_data = variants.iter().any(|variant| variant.fields.style != Style::Unit);
        let has_other =
            !has_data && variants.iter().any(|variant| variant.attributes.has_serde(&["other"]));
        let takes = |variant: &Variant, label: &str| {
            let name = serde_rules::variant_name(variant, container)
                .unwrap_or_else(|| variant.name.clone());
            match is_derived {
                true => {
                    !variant.attributes.has_serde(serde_rules::SKIPPED)
                        && (name == label
                            || serde_rules::aliases(&variant.attributes)
                                .any(|alias| alias == label))
                }
                false => {
                    same_name(&name, label)
                        || same_name(&variant.name, label)
                        || serde_rules::aliases(&variant.attributes).any(|alias| alias == label)
                }
            }
        };
        let labels = match value {
            _ if has_data && !at.is_json() => return self.refuse_type(ty, shape, at),
            _ if is_derived
                && variants
                    .iter()
                    .any(|variant| variant.attributes.has_serde(&["other", "untagged"])) =>
            {
                return;
            }
            Value::Labels(_) if at.is_read() && has_other => return,
            Value::Labels(labels) if at.is_read() => labels,
            // It may have more variants than there are labels, but with none alike it is another enum.
            Value::Labels(labels)
                if labels.iter().any(|label| variants.iter().any(|it| takes(it, label))) =>
            {
                return self.warn_of_missing_labels(item, all, labels, &takes, at);
            }
            Value::Leaf(Leaf::Text) => return,
            Value::Fields([only]) if has_data => {
                return match variants
                    .iter()
                    .find(|variant| takes(variant, without_override(&only.name)))
                {
                    Some(variant) => {
                        self.fit_payload(ty, variant, &only.shape, &at.field(&only.name))
                    }
                    None => self.refuse_type(ty, shape, at),
                };
            }
            Value::Leaf(Leaf::Integer { .. }) if !is_derived && !has_data => return,
            Value::Fields(_) | Value::Map(_) if has_data => return,
            _ => return self.refuse_type(ty, shape, at),
        };
        let spare: Vec<_> = variants
            .iter()
            .filter(|variant| !labels.iter().any(|label| takes(variant, label)))
            .map(|variant| variant.name.as_str())
            .collect();
        for label in
            labels.iter().filter(|label| !variants.iter().any(|variant| takes(variant, label)))
        {
            let name = self.program[item].name();
            let title =
                format!("`{name}` has no variant for the label {label:?} of `{}`", at.path());
            let error = self.mismatch(
                &at.written_at(self.program[item].span()),
                title,
                format!("no variant for {label:?}"),
                format!("the labels are {}", labels.join(", ")),
            );
            if let Some(rule) = serde_rules::rule_for(&variants, labels).filter(|_| is_derived) {
                let fix = format!("put `#[serde(rename_all = {rule:?})]` on `{name}`");
                return self
                    .found
                    .push(error.help(format!("a derived `Deserialize` matches exactly: {fix}")));
            }
            self.found.push(match nearest(label, spare.iter().copied()) {
                Some(near) if same_name(near, label) => error.help(format!("a derived `Deserialize` matches exactly: put `#[serde(rename = {label:?})]` on `{near}`")),
                Some(near) => error.help(format!("did you mean `{near}` to be `{}`?", pascal_case(label))),
                None => error.help(format!("add the variant `{}`", pascal_case(label))),
            });
        }
    }

    /// Warns of the variants that a parameter cannot take, but for those that are not meant to be written.
    pub(super) fn warn_of_missing_labels(
        &mut self,
        item: ItemId,
        variants: &[Variant],
        labels: &[String],
        takes: &dyn Fn(&Variant, &str) -> bool,
        at: &Position<'_>,
    ) {
        let lacks_label = |variant: &&Variant| {
            !variant.attributes.cfg().is_never()
                && !variant.attributes.has_serde(&["other", "skip", "skip_serializing"])
                && !labels.iter().any(|label| takes(variant, label))
        };
        let name = self.program[item].name();
        let lacking: Vec<_> = variants
            .iter()
            .filter(lacks_label)
            .map(|it| format!("`{name}::{}`", it.name))
            .collect();
        if !lacking.is_empty() {
            let title = format!(
                "the parameter `{}` has no label for {}, so binding that fails",
                at.path(),
                lacking.join(", ")
            );
            let fix = format!(
                "rename the variant to one of {}, or add its label to the type",
                labels.join(", ")
            );
            self.found.push(Diagnostic::warning(title).at(at.written_at, "").help(fix));
        }
    }

    /// What a variant holds against the value under its name.
    fn fit_payload(&mut self, ty: &Type, variant: &Variant, shape: &Shape, at: &Position<'_>) {
        let program = self.program;
        let View::Local(item, arguments) = ty.view() else { return };
        if variant.attributes.has_serde(&["with", "deserialize_with"])
            || program[item]
                .definition
                .attributes
                .has_serde(&["rename_all_fields", "rename_all_fields.deserialize"])
        {
            return;
        }
        match (variant.fields.style, &variant.fields.list[..], self.value_of(shape)) {
            (Style::Named, _, Value::Fields(entries)) => {
                self.fit_object(item, arguments, Part::Variant(variant), entries, at);
            }
            (Style::Tuple, [field], _)
                if !has_own_reader(field, at)
                    && !field.attributes.has_serde(serde_rules::SKIPPED) =>
            {
                let at = at.written_at(program[item].file.span(&field.at));
                self.fit(&program.field_type(item, arguments, field), shape, &at);
            }
            _ => {}
        }
    }
}
