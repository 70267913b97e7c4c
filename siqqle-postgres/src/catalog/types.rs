//! What the types of PostgreSQL mean.

use siqqle_core::facts::Name;
use siqqle_infer::catalog::{Class, Conventions, InJson, Scalar, Type};
use siqqle_infer::ids::TypeId;

use super::entries::TypeEntry;
use crate::oids::{self, Oid};

/// Types that values can have although the tree does not mention them.
pub const ALWAYS_LOADED: [Oid; 7] =
    [oids::BOOL, oids::INT4, oids::INT8, oids::TEXT, oids::NUMERIC, oids::JSON, oids::JSONB];

pub fn conventions() -> Conventions {
    Conventions {
        boolean: TypeId(oids::BOOL),
        text: TypeId(oids::TEXT),
        json: TypeId(oids::JSON),
        binary_json: TypeId(oids::JSONB),
        unknown_type: Name::builtin("unknown"),
        unnamed_column: Some("?column?"),
        unnamed_elements: Some("unnest"),
        allows_bare_columns: false,
    }
}

pub fn meaning(oid: Oid, entry: TypeEntry) -> Type {
    let in_json = in_json(oid, &entry);
    let class = entry.class.unwrap_or_else(|| class(oid, &entry.name));
    Type {
        array: (entry.array != 0).then_some(TypeId(entry.array)),
        can_be_infinite: oids::can_be_infinite(oid),
        is_identical_when_equal: matches!(class, Class::Enum(_)) || is_identical_when_equal(oid),
        in_json,
        casts_to_text: entry.casts_to_text,
        has_custom_cast: entry.has_custom_cast,
        name: entry.name,
        class,
    }
}

fn class(oid: Oid, name: &Name) -> Class {
    Class::Scalar(match oid {
        oids::JSON | oids::JSONB => return Class::Json { binary: oid == oids::JSONB },
        oids::RECORD => return Class::AnonymousRecord,
        oids::INT2 => Scalar::Integer { bits: 16 },
        oids::INT4 => Scalar::Integer { bits: 32 },
        oids::INT8 => Scalar::Integer { bits: 64 },
        oids::NUMERIC => Scalar::Decimal,
        oids::TEXT | oids::VARCHAR => Scalar::Text,
        oids::BPCHAR | oids::NAME => Scalar::FixedText,
        oids::UNKNOWN => Scalar::Literal,
        oids::INTERVAL => Scalar::Interval,
        _ if name.is_builtin() && name.name.starts_with("any") => Scalar::Polymorphic,
        _ => Scalar::Other,
    })
}

fn in_json(oid: Oid, entry: &TypeEntry) -> InJson {
    match oid {
        oids::INT2_VECTOR | oids::OID_VECTOR => InJson::Irregular,
        _ if !entry.casts_to_json => InJson::Usual,
        // Its cast gives the map that its binary form is.
        _ if entry.name.name == "hstore" => InJson::KnownCast,
        _ => InJson::UnknownCast,
    }
}

fn is_identical_when_equal(oid: Oid) -> bool {
    matches!(oid, oids::INT2 | oids::INT4 | oids::INT8 | oids::OID | oids::BOOL | oids::UUID)
        || matches!(oid, oids::BYTEA | oids::CHAR | oids::NAME | oids::TEXT | oids::VARCHAR)
        || matches!(oid, oids::DATE | oids::TIME | oids::TIMESTAMP | oids::TIMESTAMPTZ)
}
