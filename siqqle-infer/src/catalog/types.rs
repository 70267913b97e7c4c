//! Types.

use siqqle_core::facts::Name;

use crate::ids::{TableId, TypeId};

/// What a type means.
pub struct Type {
    /// What the facts call it.
    pub name: Name,
    /// What its values are.
    pub class: Class,
    /// The type of arrays of it. An array has none.
    pub array: Option<TypeId>,
    /// It is a date, a timestamp or an interval that has infinite values.
    pub can_be_infinite: bool,
    /// Nothing can tell two equal values apart, as one can `1.0` and `1.00`. Collations aside.
    pub is_identical_when_equal: bool,
    /// How a value is written in JSON.
    pub in_json: InJson,
    /// A cast that is not built in calls a function to make it text.
    pub casts_to_text: bool,
    /// The same for an implicit cast to any type.
    pub has_custom_cast: bool,
}

impl Type {
    /// A type of which no more is known than its class, and that has no casts of its own.
    pub fn new(name: Name, class: Class) -> Self {
        Self {
            name,
            class,
            array: None,
            can_be_infinite: false,
            is_identical_when_equal: false,
            in_json: InJson::Usual,
            casts_to_text: false,
            has_custom_cast: false,
        }
    }
}

/// What the values of a [`Type`] are.
pub enum Class {
    /// Values with no parts.
    Scalar(Scalar),
    /// JSON documents.
    Json {
        /// An object keeps only the last value of a repeated key.
        binary: bool,
    },
    /// One of these labels.
    Enum(Vec<String>),
    /// Arrays of this type.
    Array(TypeId),
    /// Records with the columns of this table.
    Composite(TableId),
    /// Records with any fields.
    AnonymousRecord,
    /// Ranges with bounds of this type.
    Range(TypeId),
    /// Sets of ranges with bounds of this type.
    Multirange(TypeId),
    /// The values of another type that meet some constraints.
    Domain {
        /// That type.
        base: TypeId,
        /// It refuses NULL.
        not_null: bool,
    },
}

/// The kinds of scalar that the rules tell apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    /// Whole numbers. A cast to a narrower integer gives the same number or an error.
    Integer {
        /// An integer with more holds every value of one with fewer.
        bits: u8,
    },
    /// Exact numbers, among which are all integers.
    Decimal,
    /// Strings, which stay as they are when cast to it.
    Text,
    /// Strings that are padded or cut to a size.
    FixedText,
    /// A quoted literal that has not been given a type. In a result it is text.
    Literal,
    /// Months, days and a time, which can differ in sign.
    Interval,
    /// No value has it. In the signature of a function it stands for other types.
    Polymorphic,
    /// Any other.
    Other,
}

/// How the values of a [`Type`] are written in JSON.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InJson {
    /// As its class and name suggest.
    Usual,
    /// In some other way, but never as `null`.
    Irregular,
    /// By a cast, whose result the decoder of the type reads.
    KnownCast,
    /// By a cast, whose result can be anything.
    UnknownCast,
}
