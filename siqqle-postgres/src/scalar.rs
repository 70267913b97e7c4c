//! The names of the types with no parts.
//!
//! The run time picks a decoder by this list, and the build step infers a Rust type by it. Where
//! the two treat a type differently, its variant says so.

/// The types that are decoded alike and inferred alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    /// `bool`.
    Bool,
    /// `int2`.
    Int2,
    /// `int4`.
    Int4,
    /// `int8`.
    Int8,
    /// An unsigned number of 32 bits.
    Oid,
    /// An OID that prints as a name. It decodes as a number, but is inferred as `Raw`, because
    /// inside JSON it is the name.
    OidAlias,
    /// `float4`.
    Float4,
    /// `float8`.
    Float8,
    /// `numeric`.
    Numeric,
    /// Text that is sent as it is.
    Text,
    /// `"char"`, which is inferred as text.
    OneByte,
    /// Text after a version byte, which is inferred as text.
    VersionedText,
    /// `bytea`.
    Bytea,
    /// `json`. Facts have a kind of their own for it, so a scalar of this name is inferred as `Raw`.
    Json,
    /// `jsonb`, of which the same holds.
    Jsonb,
    /// `uuid`.
    Uuid,
    /// `date`.
    Date,
    /// `time`.
    Time,
    /// `timetz`.
    TimeTz,
    /// `timestamp`.
    Timestamp,
    /// `timestamptz`.
    TimestampTz,
    /// `interval`.
    Interval,
    /// `money`.
    Money,
    /// `inet` and `cidr`.
    Inet,
    /// `macaddr` and `macaddr8`.
    MacAddr,
    /// `bit` and `varbit`.
    Bits,
    /// `void`.
    Void,
    /// `hstore`, which is inferred as a map.
    Hstore,
    /// `tsvector`, which is inferred as text.
    TsVector,
    /// An anonymous record of unknown fields.
    Record,
    /// A type whose format siqqle does not know.
    Other,
}

impl Scalar {
    /// Types of extensions have no fixed schema or OID, so all go by their name in the catalog.
    pub fn named(name: &str) -> Self {
        match name {
            "bool" => Self::Bool,
            "int2" => Self::Int2,
            "int4" => Self::Int4,
            "int8" => Self::Int8,
            "oid" | "xid" | "cid" => Self::Oid,
            "regclass" | "regtype" | "regproc" | "regconfig" => Self::OidAlias,
            "float4" => Self::Float4,
            "float8" => Self::Float8,
            "numeric" => Self::Numeric,
            "text" | "varchar" | "bpchar" | "name" | "citext" | "xml" | "refcursor" | "unknown"
            | "cstring" => Self::Text,
            "char" => Self::OneByte,
            "ltree" | "lquery" | "ltxtquery" | "jsonpath" => Self::VersionedText,
            "bytea" => Self::Bytea,
            "json" => Self::Json,
            "jsonb" => Self::Jsonb,
            "uuid" => Self::Uuid,
            "date" => Self::Date,
            "time" => Self::Time,
            "timetz" => Self::TimeTz,
            "timestamp" => Self::Timestamp,
            "timestamptz" => Self::TimestampTz,
            "interval" => Self::Interval,
            "money" => Self::Money,
            "inet" | "cidr" => Self::Inet,
            "macaddr" | "macaddr8" => Self::MacAddr,
            "bit" | "varbit" => Self::Bits,
            "void" => Self::Void,
            "hstore" => Self::Hstore,
            "tsvector" => Self::TsVector,
            "record" => Self::Record,
            _ => Self::Other,
        }
    }
}
