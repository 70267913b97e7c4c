//! Which Rust types can stand for each leaf.

use super::position::Position;
use crate::leaf::Leaf;
use crate::library::Library;
use crate::scan::program::library_path;

/// Whether every value on the giving side has one on the taking side.
///
/// The sign of an integer is left to run time, so that `count(*)` can be a `u64`.
pub(super) fn fits(rust: Leaf, sql: Leaf, at: &Position<'_>) -> bool {
    use Leaf::{Bool, Document, Float, Integer, Numeric, Raw, Text, Uuid};

    let (from, to) = if at.is_read() { (sql, rust) } else { (rust, sql) };
    match (from, to) {
        _ if rust == Raw => !at.is_json(),
        _ if rust == Document => at.is_json(),
        _ if rust == sql => true,
        (Integer { bits: from, .. }, Integer { bits: to, .. }) => from <= to,
        (Float { bits: from }, Float { bits: to }) => from <= to || at.is_json(),
        (Integer { .. } | Float { .. }, Numeric) => true,
        (Integer { bits: 32, .. }, Float { bits: 32 }) if at.is_read() => at.is_json(),
        (Integer { bits, .. }, Float { .. }) => at.is_json() || bits <= 32,
        // JSON has one kind of number, and a string for everything else.
        (Numeric, Float { .. }) => at.is_json(),
        (Integer { signed: false, .. }, Text) => at.is_json(),
        (Bool | Integer { .. } | Float { .. } | Numeric, _) => false,
        (_, Text) if at.is_json() => true,
        // Text that holds a UUID or a date is common in documents, and is parsed.
        (
            Text,
            Uuid
            | Numeric
            | Leaf::Date
            | Leaf::Time
            | Leaf::Timestamp
            | Leaf::TimestampTz
            | Leaf::Inet,
        ) => at.is_json(),
        // The server parses a string for any type.
        (Text, Raw) => !at.is_read(),
        _ => false,
    }
}

/// The code of the type that is inferred, and the library that it is from.
pub(super) fn inferred(
    leaf: Leaf,
    is_json: bool,
    libraries: &[Library],
) -> (String, Option<Library>) {
    let chosen =
        libraries.iter().rev().find_map(|library| Some((*library, library_path(*library, leaf)?)));
    if let Some((library, path)) = chosen {
        let root = format!("::siqqle::__private::{}", library.name());
        let zone = if (library, leaf) == (Library::Chrono, Leaf::TimestampTz) {
            format!("<{root}::Utc>")
        } else {
            String::new()
        };
        return (format!("{root}::{path}{zone}"), Some(library));
    }
    let code = match leaf {
        Leaf::Bool => "bool",
        Leaf::Integer { bits, signed } => &format!("{}{bits}", if signed { 'i' } else { 'u' }),
        Leaf::Float { bits } => &format!("f{bits}"),
        Leaf::Text => "String",
        Leaf::Raw if is_json => "String",
        Leaf::Bytes => "Vec<u8>",
        Leaf::Void => "()",
        Leaf::Dynamic if !is_json => "::siqqle::Value",
        Leaf::Document | Leaf::Dynamic => "::siqqle::__private::serde_json::Value",
        _ => &format!("::siqqle::types::{}", leaf.own_type().unwrap_or("Raw")),
    };
    (code.to_owned(), None)
}

pub(super) fn is_copy(leaf: Leaf, library: Option<Library>) -> bool {
    library.is_some()
        || !matches!(
            leaf,
            Leaf::Numeric
                | Leaf::Text
                | Leaf::Bytes
                | Leaf::Bits
                | Leaf::Document
                | Leaf::Raw
                | Leaf::Dynamic
        )
}
