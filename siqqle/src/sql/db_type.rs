/// A database type, for [`cast`](super::Expr::cast) and [`typed`](super::Expr::typed).
///
/// Each is spelled in the dialect's own way. A string converts to [`Named`](Self::Named).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DbType {
    /// A boolean.
    Bool,
    /// A 16-bit integer.
    SmallInt,
    /// A 32-bit integer.
    Int,
    /// A 64-bit integer.
    BigInt,
    /// A 32-bit float.
    Real,
    /// A 64-bit float.
    Double,
    /// An exact number with so many digits, so many of them after the point.
    Decimal(u8, u8),
    /// Text of any length.
    Text,
    /// Bytes.
    Bytes,
    /// A JSON document.
    Json,
    /// PostgreSQL's `jsonb`, and elsewhere the same as `Json`.
    Jsonb,
    /// A UUID.
    Uuid,
    /// An XML document.
    Xml,
    /// A date.
    Date,
    /// A time of day.
    Time,
    /// A date and time in no zone.
    Timestamp,
    /// An instant.
    TimestampTz,
    /// A type as the server spells it, such as `mood`, `int[]` or `varchar(20)`.
    Named(String),
}

impl From<&str> for DbType {
    fn from(name: &str) -> Self {
        Self::Named(name.to_owned())
    }
}

impl From<String> for DbType {
    fn from(name: String) -> Self {
        Self::Named(name)
    }
}
