//! The types with no parts that SQLite's and MySQL's values are given.

use siqqle_infer::ids::TypeId;

/// A type with no parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SqlType {
    /// 0 or 1.
    Bool,
    /// A whole number.
    Integer {
        /// 8, 16, 32 or 64.
        bits: u8,
        /// It can be negative.
        signed: bool,
    },
    /// A binary fraction of 32 bits.
    Float,
    /// A binary fraction of 64 bits.
    Double,
    /// An exact number. On SQLite, an integer or a binary fraction.
    Decimal,
    /// A string.
    Text,
    /// Bytes.
    Blob,
    /// A UUID.
    Uuid,
    /// A day.
    Date,
    /// A time of day.
    Time,
    /// A day and a time, in no zone.
    DateTime,
    /// An instant, which is exchanged in UTC.
    Instant,
    /// A JSON document.
    Json,
    /// Nothing is known, so the user must write a type.
    Unknown,
    /// A parameter for a column of SQLite's that has an unknown type and numeric affinity.
    NumberOrText,
    /// A parameter for MySQL's SET, or for an ENUM whose labels are not known. No label is a number.
    Label,
}

/// Locks hold these names, so they never change.
const NAMES: [(SqlType, &str); 23] = [
    (SqlType::Bool, "boolean"),
    (SqlType::Integer { bits: 8, signed: true }, "tinyint"),
    (SqlType::Integer { bits: 16, signed: true }, "smallint"),
    (SqlType::Integer { bits: 32, signed: true }, "int"),
    (SqlType::Integer { bits: 64, signed: true }, "bigint"),
    (SqlType::Integer { bits: 8, signed: false }, "tinyint_unsigned"),
    (SqlType::Integer { bits: 16, signed: false }, "smallint_unsigned"),
    (SqlType::Integer { bits: 32, signed: false }, "int_unsigned"),
    (SqlType::Integer { bits: 64, signed: false }, "bigint_unsigned"),
    (SqlType::Float, "float"),
    (SqlType::Double, "double"),
    (SqlType::Decimal, "decimal"),
    (SqlType::Text, "text"),
    (SqlType::Blob, "blob"),
    (SqlType::Uuid, "uuid"),
    (SqlType::Date, "date"),
    (SqlType::Time, "time"),
    (SqlType::DateTime, "datetime"),
    (SqlType::Instant, "instant"),
    (SqlType::Json, "json"),
    (SqlType::Unknown, "unknown"),
    (SqlType::NumberOrText, "number_or_text"),
    (SqlType::Label, "label"),
];

impl SqlType {
    /// SQLite's one integer.
    pub const BIGINT: Self = Self::Integer { bits: 64, signed: true };
    pub(crate) const UNSIGNED_BIGINT: Self = Self::Integer { bits: 64, signed: false };

    /// What facts call it, as a built-in name. A hint is this, with `_` before it for a list.
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(ty, _)| *ty == self).map_or("unknown", |(_, name)| name)
    }

    /// The type that has this [`name`](Self::name).
    pub fn named(name: &str) -> Self {
        NAMES.iter().find(|(_, own)| *own == name).map_or(Self::Unknown, |(ty, _)| *ty)
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        NAMES.into_iter().map(|(ty, _)| ty)
    }

    pub(crate) fn id(self) -> TypeId {
        TypeId(Self::all().zip(1..).find(|(ty, _)| *ty == self).map_or(0, |(_, id)| id))
    }

    pub(crate) fn of_id(id: TypeId) -> Self {
        NAMES.get((id.0 as usize).wrapping_sub(1)).map_or(Self::Unknown, |(ty, _)| *ty)
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(
            self,
            Self::Bool | Self::Integer { .. } | Self::Float | Self::Double | Self::Decimal
        )
    }

    pub(crate) fn has_date(self) -> bool {
        matches!(self, Self::Date | Self::DateTime | Self::Instant)
    }

    pub(crate) fn is_temporal(self) -> bool {
        self.has_date() || self == Self::Time
    }
}
