//! The names that serde's attributes give fields and variants.

use crate::leaf::Leaf;
use crate::scan::outline::{Attributes, Field, Variant};
use crate::scan::program::{Type, View};

/// With one of these on a type, its fields do not tell what JSON it reads.
pub(super) const RESHAPING: &[&str] =
    &["from", "try_from", "remote", "tag", "untagged", "field_identifier", "variant_identifier"];
pub(super) const SKIPPED: &[&str] = &["skip", "skip_deserializing"];

/// The options that a generated half of serde can honour, next to a derived other half.
const SYMMETRIC: &[&str] = &[
    "rename",
    "rename_all",
    "alias",
    "default",
    "deny_unknown_fields",
    "skip_serializing_if",
    "crate",
];

pub(super) fn are_symmetric(attributes: &Attributes) -> bool {
    attributes.serde().all(|(key, _)| SYMMETRIC.contains(&key))
}

/// Whether these ask for a way of reading that only serde's own derive has.
pub(super) fn need_derived_reader(attributes: &Attributes) -> bool {
    attributes
        .serde()
        .any(|option| matches!(option, ("alias" | "deny_unknown_fields", _) | ("default", Some(_))))
}

/// Whether a generated `Deserialize` gives the field its default when it has no key.
pub(super) fn is_default_when_missing(field: &Field, ty: &Type) -> bool {
    let has_default = matches!(ty, Type::External(..))
        && matches!(ty.view(), View::List(_) | View::Map(..) | View::Leaf(Leaf::Text, _));
    field.attributes.serde().any(|option| match option {
        ("default", None) => true,
        ("skip_serializing_if", Some(test)) => has_default && test.ends_with("::is_empty"),
        _ => false,
    })
}

pub(super) fn field_key(field: &Field, container: &Attributes) -> String {
    let name = &field.name;
    let pascal = || {
        name.split('_').map(|word| with_first(word, char::to_ascii_uppercase)).collect::<String>()
    };
    match (field.attributes.serde_value("rename"), container.serde_value("rename_all")) {
        (Some(renamed), _) => renamed.to_owned(),
        (_, Some("UPPERCASE" | "SCREAMING_SNAKE_CASE")) => name.to_ascii_uppercase(),
        (_, Some("PascalCase")) => pascal(),
        (_, Some("camelCase")) => with_first(&pascal(), char::to_ascii_lowercase),
        (_, Some("kebab-case")) => name.replace('_', "-"),
        (_, Some("SCREAMING-KEBAB-CASE")) => name.to_ascii_uppercase().replace('_', "-"),
        _ => name.clone(),
    }
}

/// `None` if no attribute renames it.
pub(super) fn variant_name(variant: &Variant, container: &Attributes) -> Option<String> {
    variant_name_by(variant, container.serde_value("rename_all"))
}

/// The `rename_all` rule under which every label has a variant.
pub(super) fn rule_for(variants: &[&Variant], labels: &[String]) -> Option<&'static str> {
    let rules =
        ["snake_case", "lowercase", "kebab-case", "camelCase", "SCREAMING_SNAKE_CASE", "UPPERCASE"];
    rules.into_iter().find(|rule| {
        let names: Vec<_> =
            variants.iter().filter_map(|it| variant_name_by(it, Some(rule))).collect();
        labels.iter().all(|label| names.contains(label))
    })
}

fn variant_name_by(variant: &Variant, rule: Option<&str>) -> Option<String> {
    let name = &variant.name;
    let separated = |separator: char| {
        let mark = |(at, c): (usize, char)| {
            (at > 0 && c.is_uppercase()).then_some(separator).into_iter().chain([c])
        };
        name.char_indices().flat_map(mark).collect::<String>()
    };
    if let Some(renamed) = variant.attributes.serde_value("rename") {
        return Some(renamed.to_owned());
    }
    Some(match rule? {
        "lowercase" => name.to_ascii_lowercase(),
        "UPPERCASE" => name.to_ascii_uppercase(),
        "camelCase" => with_first(name, char::to_ascii_lowercase),
        "snake_case" => separated('_').to_ascii_lowercase(),
        "SCREAMING_SNAKE_CASE" => separated('_').to_ascii_uppercase(),
        "kebab-case" => separated('-').to_ascii_lowercase(),
        "SCREAMING-KEBAB-CASE" => separated('-').to_ascii_uppercase(),
        _ => name.clone(),
    })
}

pub(super) fn aliases(attributes: &Attributes) -> impl Iterator<Item = &str> {
    attributes.serde().filter(|(key, _)| *key == "alias").filter_map(|(_, alias)| alias)
}

fn with_first(word: &str, change: fn(&char) -> char) -> String {
    let mut chars = word.chars();
    chars.next().map(|first| change(&first)).into_iter().chain(chars).collect()
}
