//! SQLite's and MySQL's types as leaves, and leaves as their types.

use siqqle_core::facts::Name;
use siqqle_lower::SqlType;

use crate::leaf::Leaf;

pub(super) fn leaf(name: &Name) -> Leaf {
    match SqlType::named(&name.name) {
        SqlType::Bool => Leaf::Bool,
        SqlType::Integer { bits, signed } => Leaf::Integer { bits, signed },
        SqlType::Float => Leaf::Float { bits: 32 },
        SqlType::Double => Leaf::Float { bits: 64 },
        SqlType::Decimal => Leaf::Numeric,
        SqlType::Text | SqlType::Label => Leaf::Text,
        SqlType::Blob => Leaf::Bytes,
        SqlType::Uuid => Leaf::Uuid,
        SqlType::Date => Leaf::Date,
        SqlType::Time => Leaf::Time,
        SqlType::DateTime => Leaf::Timestamp,
        SqlType::Instant => Leaf::TimestampTz,
        // The parameter of a query that varies, if it only chooses an arm.
        SqlType::Unknown if name.name == "void" => Leaf::Void,
        SqlType::Json | SqlType::Unknown | SqlType::NumberOrText => Leaf::Dynamic,
    }
}

/// Lock ids are made from the names of these, so a change makes locks stale.
pub(super) fn hint(leaf: Leaf, is_sqlite: bool) -> Option<SqlType> {
    Some(match leaf {
        Leaf::Bool => SqlType::Bool,
        Leaf::Integer { .. } if is_sqlite => SqlType::BIGINT,
        Leaf::Integer { bits, signed } => SqlType::Integer { bits: bits.min(64), signed },
        Leaf::Float { bits: 32 } if !is_sqlite => SqlType::Float,
        Leaf::Float { .. } => SqlType::Double,
        Leaf::Numeric => SqlType::Decimal,
        Leaf::Text => SqlType::Text,
        Leaf::Bytes => SqlType::Blob,
        Leaf::Uuid => SqlType::Uuid,
        Leaf::Date => SqlType::Date,
        Leaf::Time => SqlType::Time,
        Leaf::Timestamp => SqlType::DateTime,
        Leaf::TimestampTz => SqlType::Instant,
        Leaf::Document => SqlType::Json,
        _ => return None,
    })
}

/// With [`SqlType::Unknown`], a decoder gets the value as the engine gives it.
pub(super) fn read_as(rust: Leaf, sql: SqlType, is_json: bool) -> SqlType {
    use SqlType::{Bool, Date, DateTime, Double, Instant, Json, Time, Unknown, Uuid};

    match (hint(rust, false), sql) {
        (Some(wanted), _) if wanted == sql => sql,
        // serde knows only one spelling of each.
        (Some(wanted @ (Bool | Date | Time | DateTime | Instant)), _) if is_json => wanted,
        (Some(wanted @ (DateTime | Instant)), DateTime | Instant) => wanted,
        // A number is a document too, and bytes must not pass for a UUID that is bound as text.
        (Some(wanted @ (Json | Uuid)), Unknown) if !is_json => wanted,
        // An integer that it would round is then an error.
        (Some(Double), SqlType::Integer { .. }) => Double,
        _ if matches!(rust, Leaf::Document | Leaf::Interval) => sql,
        (_, Bool | Date | Time | DateTime | Instant | Uuid) => Unknown,
        _ => sql,
    }
}

/// For each name in facts, those that `create table` uses. Messages use the first.
const SQLITE_NAMES: &[(&str, &[&str])] = &[
    ("bigint", &["integer", "int"]),
    ("double", &["real", "float"]),
    ("decimal", &["numeric"]),
    ("boolean", &["boolean", "bool"]),
    ("datetime", &["datetime", "timestamp"]),
    ("instant", &["timestamptz"]),
];

const MYSQL_NAMES: &[(&str, &[&str])] = &[
    ("boolean", &["tinyint(1)", "bool"]),
    ("int", &["int", "integer"]),
    ("tinyint_unsigned", &["tinyint unsigned"]),
    ("smallint_unsigned", &["smallint unsigned"]),
    ("int_unsigned", &["int unsigned", "integer unsigned"]),
    ("bigint_unsigned", &["bigint unsigned"]),
    ("decimal", &["decimal", "numeric"]),
    ("instant", &["timestamp"]),
    ("label", &["text"]),
];

fn written_names(name: &Name, is_sqlite: bool) -> &'static [&'static str] {
    let names = if is_sqlite { SQLITE_NAMES } else { MYSQL_NAMES };
    let found = names.iter().find(|(own, _)| name.is_builtin() && *own == name.name);
    found.map_or(&[], |(_, written)| written)
}

pub(super) fn usual_name(name: &Name, is_sqlite: bool) -> &str {
    written_names(name, is_sqlite).first().copied().unwrap_or(&name.name)
}

pub(super) fn is_alias(written: &str, name: &Name, is_sqlite: bool) -> bool {
    written_names(name, is_sqlite).iter().any(|known| known.eq_ignore_ascii_case(written))
}
