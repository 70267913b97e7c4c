//! PostgreSQL's types as leaves, and leaves as PostgreSQL's types.

use siqqle_core::facts::{Kind, Name, Shape};
use siqqle_postgres::scalar::Scalar;

use crate::leaf::Leaf;

pub(super) fn leaf(name: &Name) -> Leaf {
    let integer = |bits, signed| Leaf::Integer { bits, signed };
    match Scalar::named(&name.name) {
        Scalar::Int2 => integer(16, true),
        Scalar::Int4 => integer(32, true),
        Scalar::Int8 => integer(64, true),
        Scalar::Oid => integer(32, false),
        Scalar::Float4 => Leaf::Float { bits: 32 },
        Scalar::Float8 => Leaf::Float { bits: 64 },
        Scalar::Text | Scalar::OneByte | Scalar::VersionedText | Scalar::TsVector => Leaf::Text,
        Scalar::Bytea => Leaf::Bytes,
        Scalar::Bool => Leaf::Bool,
        Scalar::Numeric => Leaf::Numeric,
        Scalar::Uuid => Leaf::Uuid,
        Scalar::Date => Leaf::Date,
        Scalar::Time => Leaf::Time,
        Scalar::TimeTz => Leaf::TimeTz,
        Scalar::Timestamp => Leaf::Timestamp,
        Scalar::TimestampTz => Leaf::TimestampTz,
        Scalar::Interval => Leaf::Interval,
        Scalar::Money => Leaf::Money,
        Scalar::Inet => Leaf::Inet,
        Scalar::MacAddr => Leaf::MacAddr,
        Scalar::Bits => Leaf::Bits,
        Scalar::Void => Leaf::Void,
        Scalar::Record => Leaf::Dynamic,
        Scalar::OidAlias | Scalar::Json | Scalar::Jsonb | Scalar::Hstore | Scalar::Other => {
            Leaf::Raw
        }
    }
}

/// Like the elements of a stored array, the values are assumed not to be NULL.
pub(super) fn text_map_value(name: &Name) -> Option<Shape> {
    (Scalar::named(&name.name) == Scalar::Hstore)
        .then(|| Shape::new(Kind::Scalar(Name::builtin("text")), false))
}

/// A type in `pg_catalog`. Lock ids are made from these texts, so a change makes locks stale.
pub(super) fn hint(leaf: Leaf) -> Option<&'static str> {
    Some(match leaf {
        Leaf::Bool => "bool",
        Leaf::Integer { bits, signed } => match bits - u8::from(signed) {
            ..16 => "int2",
            16..32 => "int4",
            _ => "int8",
        },
        Leaf::Float { bits: 32 } => "float4",
        Leaf::Float { .. } => "float8",
        Leaf::Bytes => "bytea",
        Leaf::Numeric => "numeric",
        Leaf::Text => "text",
        Leaf::Uuid => "uuid",
        Leaf::Date => "date",
        Leaf::Time => "time",
        Leaf::TimeTz => "timetz",
        Leaf::Timestamp => "timestamp",
        Leaf::TimestampTz => "timestamptz",
        Leaf::Interval => "interval",
        Leaf::Money => "money",
        Leaf::Inet => "inet",
        Leaf::MacAddr => "macaddr",
        Leaf::Bits => "varbit",
        Leaf::Document => "jsonb",
        Leaf::Raw | Leaf::Dynamic | Leaf::Void => return None,
    })
}

/// The names that `create table` uses, where the catalog's differ.
const USUAL_NAMES: &[(&str, &str)] = &[
    ("int2", "smallint"),
    ("int4", "integer"),
    ("int8", "bigint"),
    ("float4", "real"),
    ("float8", "double precision"),
    ("bool", "boolean"),
];

/// Names that `Config` accepts too, and that messages do not use.
const OTHER_NAMES: &[(&str, &str)] =
    &[("int4", "int"), ("numeric", "decimal"), ("timestamptz", "timestamp with time zone")];

pub(super) fn usual_name(name: &Name) -> &str {
    USUAL_NAMES
        .iter()
        .find(|(catalog, _)| *catalog == name.name)
        .map_or(&name.name, |(_, usual)| usual)
}

pub(super) fn is_alias(written: &str, name: &Name) -> bool {
    USUAL_NAMES.iter().chain(OTHER_NAMES).any(|pair| *pair == (name.name.as_str(), written))
}
