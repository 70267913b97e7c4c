//! The driver-neutral [`Value`], and [`Encode`], which makes one of a Rust value.

mod display;
mod encode;
mod native;
pub(crate) mod path;
mod portable;
mod variant;

pub use encode::Encode;
pub(crate) use native::Deferred;
pub use native::NativeValue;
pub use variant::{Enum, Variant};

use crate::types::{
    Bits, Date, Inet, Interval, MacAddr, Money, Numeric, Range, Raw, Time, TimeTz, Timestamp,
    TimestampTz, Uuid,
};

/// A value of any type, as a parameter holds it and as a dynamic [`Row`](crate::Row) gives it.
///
/// It prints in PostgreSQL's spelling, and serialises much as `to_json` would.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// SQL NULL.
    Null,
    /// A boolean.
    Bool(bool),
    /// A 16-bit integer.
    SmallInt(i16),
    /// A 32-bit integer.
    Int(i32),
    /// A 64-bit integer.
    BigInt(i64),
    /// A 32-bit float.
    Real(f32),
    /// A 64-bit float.
    Double(f64),
    /// An exact number.
    Numeric(Numeric),
    /// Text, or the label of a database enum.
    Text(String),
    /// Bytes.
    Bytes(Vec<u8>),
    /// The text of a JSON document.
    Json(String),
    /// A UUID.
    Uuid(Uuid),
    /// A date.
    Date(Date),
    /// A time of day.
    Time(Time),
    /// A time of day with an offset.
    TimeTz(TimeTz),
    /// A date and time in no zone.
    Timestamp(Timestamp),
    /// An instant.
    TimestampTz(TimestampTz),
    /// A length of time.
    Interval(Interval),
    /// An amount of money.
    Money(Money),
    /// A network address.
    Inet(Inet),
    /// A hardware address.
    MacAddr(MacAddr),
    /// A bit string.
    Bits(Bits),
    /// A range.
    Range(Box<Range<Value>>),
    /// An array or a multirange.
    Array(Vec<Value>),
    /// A record with the name of each field. A tuple's fields have empty names.
    Record(Vec<(String, Value)>),
    /// An `hstore`, or any other map with text keys.
    Map(Vec<(String, Value)>),
    /// A variant of a Rust enum, which binds as a label, as text or as a number.
    Variant(&'static Variant),
    /// A value in PostgreSQL's binary format.
    Raw(Raw),
    /// A value that only the PostgreSQL driver can write: see [`Native`](crate::Native).
    Native(NativeValue),
}

impl Value {
    /// The value if it is a whole number, of whichever type.
    pub(crate) fn as_integer(&self) -> Option<i128> {
        match self {
            Self::SmallInt(integer) => Some((*integer).into()),
            Self::Int(integer) => Some((*integer).into()),
            Self::BigInt(integer) => Some((*integer).into()),
            Self::Numeric(number) => number.trimmed().parse().ok(),
            _ => None,
        }
    }

    /// What kind of value it is, for messages that must not show the value.
    pub(crate) fn description(&self) -> &'static str {
        match self {
            Self::Null => "NULL",
            Self::Bool(_) => "a boolean",
            Self::SmallInt(_) | Self::Int(_) | Self::BigInt(_) => "an integer",
            Self::Real(_) | Self::Double(_) => "a float",
            Self::Numeric(_) => "a numeric",
            Self::Text(_) => "text",
            Self::Bytes(_) => "bytes",
            Self::Json(_) => "a JSON document",
            Self::Uuid(_) => "a UUID",
            Self::Date(_) => "a date",
            Self::Time(_) => "a time",
            Self::TimeTz(_) => "a time with an offset",
            Self::Timestamp(_) => "a timestamp without a zone",
            Self::TimestampTz(_) => "a timestamp with a zone",
            Self::Interval(_) => "an interval",
            Self::Money(_) => "money",
            Self::Inet(_) => "a network address",
            Self::MacAddr(_) => "a hardware address",
            Self::Bits(_) => "a bit string",
            Self::Range(_) => "a range",
            Self::Array(_) => "an array",
            Self::Record(_) => "a record",
            Self::Map(_) => "a map",
            Self::Variant(_) => "an enum variant",
            Self::Raw(_) | Self::Native(_) => "a value of a type with no mapping",
        }
    }
}
