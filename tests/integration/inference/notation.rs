//! Writes facts as the `expect` lines of the case files do.

use siqqle_core::facts::{Document, Field, Kind, Shape};

/// `id login nick?`
pub fn nullability(columns: &[Field]) -> String {
    let column = |it: &Field| format!("{}{}", it.name, if it.shape.nullable { "?" } else { "" });
    columns.iter().map(column).collect::<Vec<_>>().join(" ")
}

/// `id: i32, phones: [{number: String}]`
pub fn row_type(fields: &[Field]) -> String {
    let field = |it: &Field| format!("{}: {}", it.name, rust_type(&it.shape));
    fields.iter().map(field).collect::<Vec<_>>().join(", ")
}

/// Whether Rust reads it as an `Option`. What an aggregate builds reads NULL as empty.
pub fn is_option(shape: &Shape) -> bool {
    shape.nullable && !shape.reads_null_as_empty()
}

pub fn rust_type(shape: &Shape) -> String {
    let inner = match &shape.kind {
        Kind::Scalar(name)
        | Kind::Enum(name, _)
        | Kind::Range(name, _)
        | Kind::Multirange(name, _) => named(&name.name),
        Kind::Array(element) => format!("[{}]", rust_type(element)),
        Kind::Record(_, fields) => format!("{{{}}}", row_type(fields)),
        Kind::Json { document, .. } => match document {
            Document::Unknown => "Value".to_owned(),
            Document::Converted(value) => rust_type(value),
            Document::List { element, .. } => format!("[{}]", rust_type(element)),
            Document::Map { value, .. } => format!("map<{}>", rust_type(value)),
            Document::Object(keys) => format!("{{{}}}", row_type(keys)),
            Document::Tuple(items) => {
                format!("({})", items.iter().map(rust_type).collect::<Vec<_>>().join(", "))
            }
        },
    };
    if is_option(shape) { inner + "?" } else { inner }
}

fn named(name: &str) -> String {
    match name {
        "bool" | "boolean" => "bool".to_owned(),
        "int4" | "int" => "i32".to_owned(),
        "int8" | "bigint" => "i64".to_owned(),
        "text" | "varchar" => "String".to_owned(),
        _ => name.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect(),
    }
}
