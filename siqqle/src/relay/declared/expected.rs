//! What the build promised of a value, and the way there from what the engine gives.

use siqqle_core::facts::{Document, Kind, Shape};
use siqqle_core::lexer::Syntax;
use siqqle_lower::SqlType;

use crate::types::{Date, Numeric, Time, Timestamp, TimestampTz, Uuid};
use crate::{BoxError, Value};

/// Up to here a float holds every integer.
const EXACT_INTEGERS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// A [`Shape`] with its names looked up.
pub(super) enum Expected {
    Scalar(SqlType),
    Document(Quoting, Content),
}

/// When a string inside a document is the text of a nested document.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quoting {
    Never,
    IfListOrObject,
    IfValid,
}

pub(super) enum Content {
    Unknown,
    Converted(Box<Expected>),
    List(Box<Expected>),
    Map(Box<Expected>),
    Object(Vec<(String, Expected)>),
    Tuple(Vec<Expected>),
}

impl Expected {
    pub const ANYTHING: &Self = &Self::Scalar(SqlType::Unknown);

    pub fn new(shape: &Shape, syntax: Syntax) -> Self {
        let (binary, document) = match &shape.kind {
            Kind::Json { binary, document } => (*binary, document),
            Kind::Scalar(name) => return Self::Scalar(SqlType::named(&name.name)),
            Kind::Enum(..) => return Self::Scalar(SqlType::Text),
            _ => return Self::Scalar(SqlType::Unknown),
        };
        let inner = |shape: &Shape| Self::new(shape, syntax);
        let content = match document {
            Document::Unknown => Content::Unknown,
            Document::Converted(value) => Content::Converted(inner(value).into()),
            Document::List { element, .. } => Content::List(inner(element).into()),
            Document::Map { value, .. } => Content::Map(inner(value).into()),
            Document::Object(fields) => Content::Object(
                fields.iter().map(|it| (it.name.clone(), inner(&it.shape))).collect(),
            ),
            Document::Tuple(parts) => Content::Tuple(parts.iter().map(inner).collect()),
        };
        // SQLite quotes any document that was read from a column, even a number. On MariaDB a
        // string may be a document by itself.
        let quoting = match binary {
            true => Quoting::Never,
            false if syntax == Syntax::Sqlite => Quoting::IfValid,
            false => Quoting::IfListOrObject,
        };
        Self::Document(quoting, content)
    }
}

/// The value as one of type `ty`, if that loses nothing.
///
/// MySQL's columns hold only what their type allows, and its numbers are left to their decoders.
pub(super) fn as_type(value: Value, ty: SqlType, syntax: Syntax) -> Result<Value, BoxError> {
    use SqlType::{Blob, Bool, DateTime, Decimal, Double, Float, Instant, Integer, Text, Unknown};

    let is_sqlite = syntax == Syntax::Sqlite;
    let converted = match (ty, &value) {
        (SqlType::Json, Value::BigInt(_) | Value::Double(_)) => {
            Some(Value::Json(value.to_string()))
        }
        (Unknown | SqlType::Json, _) | (_, Value::Null) => return Ok(value),
        // A parameter that is NULL has no type, and so changes that of what it is part of.
        (Integer { .. } | Float | Double | Decimal | Bool, Value::Text(text)) if !is_sqlite => {
            text.parse().ok().and_then(|it| as_type(Value::Numeric(it), ty, syntax).ok())
        }
        (Integer { .. } | Bool, Value::Double(float)) if !is_sqlite => {
            whole_number(*float).and_then(|it| as_type(it, ty, syntax).ok())
        }
        (Text, Value::BigInt(_) | Value::Numeric(_) | Value::Double(_)) if !is_sqlite => {
            Some(Value::Text(value.to_string()))
        }
        (Text, Value::Date(_) | Value::Time(_) | Value::Timestamp(_)) if !is_sqlite => {
            Some(Value::Text(value.portable_text()?))
        }
        (Integer { .. } | Float | Double | Decimal | Text | Blob, _) if !is_sqlite => {
            return Ok(value);
        }
        (Integer { .. }, Value::BigInt(_))
        | (Float | Double, Value::Double(_))
        | (Text, Value::Text(_) | Value::Json(_))
        | (Blob, Value::Bytes(_))
        | (Bool, Value::Bool(_))
        | (SqlType::Date, Value::Date(_))
        | (SqlType::Time, Value::Time(_) | Value::Interval(_))
        | (DateTime, Value::Timestamp(_)) => return Ok(value),
        (Bool, _) => {
            value.as_integer().filter(|it| matches!(it, 0 | 1)).map(|it| Value::Bool(it == 1))
        }
        (Integer { .. }, Value::Double(float)) => whole_number(*float),
        (Float | Double, Value::BigInt(integer)) => {
            let float = *integer as f64;
            (float as i128 == i128::from(*integer)).then_some(Value::Double(float))
        }
        (Decimal, Value::BigInt(_) | Value::Double(_)) => {
            value.to_string().parse::<Numeric>().ok().map(Value::Numeric)
        }
        (SqlType::Uuid, Value::Text(text)) => text.parse().ok().map(Value::Uuid),
        // A parameter for such a column is text, which never equals bytes.
        (SqlType::Uuid, Value::Bytes(bytes)) if !is_sqlite => {
            bytes.as_slice().try_into().ok().map(|bytes| Value::Uuid(Uuid(bytes)))
        }
        (SqlType::Time, Value::Text(text)) => (text.parse().map(Value::Time).ok())
            .or_else(|| text.parse().ok().filter(|_| !is_sqlite).map(Value::Interval)),
        (SqlType::Date | DateTime | Instant, Value::Text(text)) => match text.parse() {
            Ok(timestamp) => from_timestamp(timestamp, ty),
            Err(_) => from_zoned_text(text, ty),
        },
        (SqlType::Date | Instant, Value::Timestamp(timestamp)) => from_timestamp(*timestamp, ty),
        (DateTime | Instant, Value::Date(date)) => {
            midnight(*date).and_then(|it| from_timestamp(it, ty))
        }
        _ => None,
    };
    converted.ok_or_else(|| mismatch(&value, ty))
}

fn whole_number(float: f64) -> Option<Value> {
    let is_whole = float.fract() == 0.0 && float.abs() < EXACT_INTEGERS;
    is_whole.then_some(Value::BigInt(float as i64))
}

fn midnight(date: Date) -> Option<Timestamp> {
    Timestamp::new(date, Time::new(0, 0, 0, 0)?)
}

fn from_timestamp(timestamp: Timestamp, ty: SqlType) -> Option<Value> {
    let (date, _) = timestamp.to_parts();
    match ty {
        SqlType::Date => (midnight(date)? == timestamp).then_some(Value::Date(date)),
        SqlType::Instant => Some(Value::TimestampTz(TimestampTz { utc: timestamp })),
        _ => Some(Value::Timestamp(timestamp)),
    }
}

/// A time in no zone is taken to be in UTC, as SQLite does. Any other offset stays an instant.
fn from_zoned_text(text: &str, ty: SqlType) -> Option<Value> {
    let instant: TimestampTz = text.parse().ok()?;
    let is_utc = ["Z", "z", "+00", "+00:00"].iter().any(|end| text.ends_with(end));
    match ty {
        _ if is_utc => from_timestamp(instant.utc, ty),
        SqlType::Date => None,
        _ => Some(Value::TimestampTz(instant)),
    }
}

#[cold]
fn mismatch(value: &Value, ty: SqlType) -> BoxError {
    let wanted = match ty {
        SqlType::Bool => "0 or 1",
        SqlType::Integer { .. } => "an integer",
        SqlType::Float | SqlType::Double => "a float",
        SqlType::Decimal => "a number",
        SqlType::Blob => "bytes",
        SqlType::Uuid => "a UUID",
        SqlType::Date => "a date such as 2024-01-31",
        SqlType::Time => "a time such as 23:59:00",
        SqlType::DateTime | SqlType::Instant => "a date and time such as 2024-01-31 23:59:00",
        SqlType::Text
        | SqlType::Json
        | SqlType::Unknown
        | SqlType::NumberOrText
        | SqlType::Label => "text",
    };
    let is_date = matches!(ty, SqlType::Date | SqlType::DateTime | SqlType::Instant);
    let (found, fix) = match value {
        Value::Text(text) if is_date && has_zero_part(text) => {
            ("a zero date", "make it NULL with `nullif`, or cast it to text")
        }
        Value::BigInt(_) if matches!(ty, SqlType::Float | SqlType::Double) => {
            ("an integer that would be rounded", "read it as an integer, or cast it")
        }
        Value::Bytes(bytes) if ty == SqlType::Uuid && bytes.len() == 16 => (
            "16 bytes",
            "a `Uuid` is written as text unless its column is a `blob`, so declare the column \
             `blob`, or read and write a `Vec<u8>`",
        ),
        _ if ty == SqlType::Bool && value.as_integer().is_some() => {
            ("another integer", "compare it with 0, or cast it")
        }
        _ => (value.description(), "correct the stored value, or cast it"),
    };
    format!("it holds {found}, where {wanted} is expected; {fix}").into()
}

fn has_zero_part(date: &str) -> bool {
    [5..7, 8..10].into_iter().any(|part| date.get(part) == Some("00"))
}
