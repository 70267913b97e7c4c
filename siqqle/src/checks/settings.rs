//! Finds PostgreSQL's settings that spoil values inside JSON, where siqqle cannot set them itself.

use siqqle_core::facts::{Document, Field, Kind, Shape};

use super::Problem;
use crate::request::Declared;
use crate::{Driver, Pool, Result};

struct Setting {
    name: &'static str,
    is_harmless: fn(&str) -> bool,
    /// A harmless value.
    advised: &'static str,
    /// Whether it decides how JSON spells a value of this kind.
    affects: fn(&Kind) -> bool,
    effect: &'static str,
}

const SETTINGS: [Setting; 3] = [
    Setting {
        name: "extra_float_digits",
        is_harmless: |value| value.parse().is_ok_and(|digits: i32| digits > 0),
        advised: "1",
        affects: |kind| is_one_of(kind, &["float4", "float8"]),
        effect: "floats inside JSON lose digits",
    },
    Setting {
        name: "bytea_output",
        is_harmless: |value| value == "hex",
        advised: "hex",
        affects: |kind| is_one_of(kind, &["bytea"]),
        effect: "bytes inside JSON cannot be read",
    },
    Setting {
        name: "DateStyle",
        is_harmless: |value| value.starts_with("ISO"),
        advised: "iso",
        affects: |kind| {
            matches!(kind, Kind::Range(_, bound) | Kind::Multirange(_, bound)
                if is_one_of(&bound.kind, &["date", "timestamp", "timestamptz"]))
        },
        effect: "ranges of dates and times inside JSON cannot be read",
    },
];

/// One problem for each statement and each setting that spoils a part of its result.
pub(super) async fn problems<D: Driver>(
    db: &Pool<D>,
    statements: &[&Declared],
) -> Result<Vec<Problem>> {
    let mut problems = Vec::new();
    for Setting { name, is_harmless, advised, affects, effect } in SETTINGS {
        let value: String = db.query_single(format!("show {name}")).await?;
        for statement in statements.iter().filter(|_| !is_harmless(&value)) {
            if any_field(&statement.parsed_facts()?.facts.columns, false, affects) {
                let message = format!(
                    "{effect} under `{name} = {value}`, which siqqle cannot change behind a pooler; run `alter role current_user set {name} = {advised}`"
                );
                problems.push(Problem { subject: statement.name.to_owned(), key: None, message });
            }
        }
    }
    Ok(problems)
}

fn is_one_of(kind: &Kind, names: &[&str]) -> bool {
    matches!(kind, Kind::Scalar(name) if name.is_builtin() && names.contains(&name.name.as_str()))
}

fn any_field(fields: &[Field], in_json: bool, is_wanted: fn(&Kind) -> bool) -> bool {
    fields.iter().any(|field| has_in_json(&field.shape, in_json, is_wanted))
}

fn has_in_json(shape: &Shape, in_json: bool, is_wanted: fn(&Kind) -> bool) -> bool {
    match &shape.kind {
        kind if in_json && is_wanted(kind) => true,
        Kind::Array(inner) | Kind::Range(_, inner) | Kind::Multirange(_, inner) => {
            has_in_json(inner, in_json, is_wanted)
        }
        Kind::Record(_, fields) => any_field(fields, in_json, is_wanted),
        Kind::Json { document, .. } => match document {
            Document::Unknown => false,
            Document::Converted(inner)
            | Document::List { element: inner, .. }
            | Document::Map { value: inner, .. } => has_in_json(inner, true, is_wanted),
            Document::Object(fields) => any_field(fields, true, is_wanted),
            Document::Tuple(items) => items.iter().any(|item| has_in_json(item, true, is_wanted)),
        },
        Kind::Scalar(_) | Kind::Enum(..) => false,
    }
}
