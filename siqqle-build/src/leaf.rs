//! The types with no parts, in terms that belong to no engine.

/// A type with no parts, on either the Rust or the SQL side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Leaf {
    Bool,
    Integer {
        bits: u8,
        signed: bool,
    },
    Float {
        bits: u8,
    },
    Numeric,
    Text,
    Bytes,
    Uuid,
    Date,
    Time,
    TimeTz,
    Timestamp,
    TimestampTz,
    Interval,
    Money,
    Inet,
    MacAddr,
    Bits,
    Void,
    /// `serde_json::Value`.
    Document,
    /// `siqqle::types::Raw`; on the SQL side, a type with no mapping.
    Raw,
    /// `siqqle::Value`, `siqqle::Row` and `siqqle::Native`, which take anything.
    Dynamic,
}

/// The leaves that have a type in `siqqle::types`, with its name.
const OWN_TYPES: &[(Leaf, &str)] = &[
    (Leaf::Numeric, "Numeric"),
    (Leaf::Uuid, "Uuid"),
    (Leaf::Date, "Date"),
    (Leaf::Time, "Time"),
    (Leaf::TimeTz, "TimeTz"),
    (Leaf::Timestamp, "Timestamp"),
    (Leaf::TimestampTz, "TimestampTz"),
    (Leaf::Interval, "Interval"),
    (Leaf::Money, "Money"),
    (Leaf::Inet, "Inet"),
    (Leaf::MacAddr, "MacAddr"),
    (Leaf::Bits, "Bits"),
    (Leaf::Raw, "Raw"),
];

impl Leaf {
    /// The leaf of the type that has this name in `siqqle::types`.
    pub fn of_own_type(name: &str) -> Option<Self> {
        OWN_TYPES.iter().find(|(_, own)| *own == name).map(|(leaf, _)| *leaf)
    }

    /// The name of its type in `siqqle::types`.
    pub fn own_type(self) -> Option<&'static str> {
        OWN_TYPES.iter().find(|(leaf, _)| *leaf == self).map(|(_, name)| *name)
    }
}
