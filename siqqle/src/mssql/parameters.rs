//! From our values to the arguments of `sp_executesql`.
//!
//! A value is sent as its own type and declared as the caller's, and the server converts it.

use std::fmt::Write;

use mssql_tds::datatypes::column_values::{SqlDate, SqlDateTime2, SqlDateTimeOffset, SqlTime};
use mssql_tds::datatypes::decoder::DecimalParts;
use mssql_tds::datatypes::sql_string::{SqlString, encode_narrow};
use mssql_tds::datatypes::sqltypes::SqlType;
use mssql_tds::message::parameters::rpc_parameters::{RpcParameter, StatusFlags};
use mssql_tds::token::tokens::SqlCollation;
use siqqle_core::lexer::{Syntax, TokenKind, significant};

use super::values::{DAYS_FROM_YEAR_1, TICKS_IN_MICROSECOND};
use crate::request::Step;
use crate::types::{Date, Numeric, Time, Timestamp};
use crate::{BoxError, Error, Result, Value};

/// The longest values that are not `max`. Declaring these keeps one plan for every length.
const MAX_BYTES: u16 = 8000;
const MAX_CHARACTERS: u16 = 4000;
/// Decimals of up to this many digits share a plan, and leave room for arithmetic.
const USUAL_DIGITS: usize = 18;
const MAX_DIGITS: usize = 38;
const MICROSECONDS_IN_DAY: i64 = 86_400_000_000;
/// The types that text does not convert to, even if it is NULL.
const BINARY_TYPES: &[&str] = &["binary", "varbinary", "image", "rowversion", "timestamp"];
/// These take text as their first argument, and some refuse the word NULL there.
const TEXT_FUNCTIONS: &[&str] =
    &["nullif", "substring", "string_split", "openjson", "json_value", "json_query", "json_modify"];

pub(super) struct BoundStatement {
    pub sql: String,
    declarations: String,
    values: Vec<RpcParameter>,
}

impl BoundStatement {
    pub fn plain(sql: String) -> Self {
        Self { sql, declarations: String::new(), values: Vec::new() }
    }

    /// Whether it has no parameters.
    pub fn is_plain(&self) -> bool {
        self.values.is_empty()
    }

    /// The two arguments that go by position, and the rest.
    pub fn into_arguments(self) -> (Vec<RpcParameter>, Vec<RpcParameter>) {
        let argument = |string| RpcParameter::new(None, StatusFlags::NONE, text(string).0);
        (vec![argument(self.sql), argument(self.declarations)], self.values)
    }
}

/// `collation` is the database's, which decides what a `varchar` can hold.
pub(super) fn bind(step: &Step, collation: SqlCollation) -> Result<BoundStatement> {
    let wanted = |index: usize| step.types.get(index).filter(|name| !name.is_empty());
    let is_untyped_null = |index: usize| {
        matches!(step.values.get(index).map(Value::built_in), Some(Value::Null))
            && wanted(index).is_none()
    };
    let mut bound = BoundStatement::plain(match (0..step.values.len()).any(is_untyped_null) {
        true => with_nulls_written(step.sql.as_str(), is_untyped_null),
        false => step.sql.as_str().to_owned(),
    });
    // A NULL that was written is declared too, so that the text runs in the same scope either way.
    for (index, value) in step.values.iter().enumerate() {
        let encoded = match wanted(index) {
            None if is_untyped_null(index) => encode_as(&Value::Null, "nvarchar", collation),
            Some(wanted) => encode_as(value.built_in(), wanted, collation),
            None => encode(value.built_in()),
        };
        let (value, declared) =
            encoded.map_err(|cause| Error::unfit_parameter(&step.name_of(index), cause))?;
        let name = format!("@P{}", index + 1);
        let comma = if bound.is_plain() { "" } else { "," };
        let _ = write!(bound.declarations, "{comma}{name} {declared}");
        bound.values.push(RpcParameter::new(Some(name), StatusFlags::NONE, value));
    }
    Ok(bound)
}

/// A parameter must have a type, and no type converts to all others. The word NULL does.
fn with_nulls_written(sql: &str, is_null: impl Fn(usize) -> bool) -> String {
    let mut written = String::with_capacity(sql.len());
    let mut copied = 0;
    let tokens: Vec<_> = significant(sql, Syntax::SqlServer).collect();
    for (at, token) in tokens.iter().enumerate().filter(|(_, it)| it.kind == TokenKind::Named) {
        if let [.., function, open] = &tokens[..at]
            && open.is("(")
            && TEXT_FUNCTIONS.iter().any(|name| function.is(name))
        {
            continue;
        }
        let number = token.text.strip_prefix("@P").and_then(|digits| digits.parse::<usize>().ok());
        if number.and_then(|number| number.checked_sub(1)).is_some_and(&is_null) {
            written += &sql[copied..token.start];
            written += "NULL";
            copied = token.end();
        }
    }
    written + &sql[copied..]
}

/// The value, and its type as T-SQL spells it.
type Encoded = (SqlType, String);

fn encode(value: &Value) -> Result<Encoded, BoxError> {
    let (value, declared) = match value {
        Value::Bool(truth) => (SqlType::Bit(Some(*truth)), "bit"),
        Value::SmallInt(integer) => (SqlType::SmallInt(Some(*integer)), "smallint"),
        Value::Int(integer) => (SqlType::Int(Some(*integer)), "int"),
        Value::BigInt(integer) => (SqlType::BigInt(Some(*integer)), "bigint"),
        Value::Real(float) if float.is_finite() => (SqlType::Real(Some(*float)), "real"),
        Value::Double(float) if float.is_finite() => (SqlType::Float(Some(*float)), "float"),
        Value::Real(_) | Value::Double(_) => return Err(not_finite()),
        Value::Numeric(number) => return decimal(number),
        Value::Text(string) | Value::Json(string) => return Ok(text(string.clone())),
        Value::Bytes(bytes) if bytes.len() <= MAX_BYTES.into() => {
            (SqlType::VarBinary(Some(bytes.clone()), MAX_BYTES), "varbinary(8000)")
        }
        Value::Bytes(bytes) => (SqlType::VarBinaryMax(Some(bytes.clone())), "varbinary(max)"),
        Value::Uuid(id) => (SqlType::Uuid(Some(uuid::Uuid::from_bytes(id.0))), "uniqueidentifier"),
        Value::Date(day) => (SqlType::Date(Some(date(*day)?)), "date"),
        Value::Time(Time { micros }) => (SqlType::Time(Some(time(Some(*micros))?)), "time"),
        Value::Interval(length) => (SqlType::Time(Some(time(length.fixed_micros())?)), "time"),
        Value::Timestamp(local) => (SqlType::DateTime2(Some(datetime2(*local)?)), "datetime2"),
        Value::TimestampTz(instant) => {
            let instant = SqlDateTimeOffset { datetime2: datetime2(instant.utc)?, offset: 0 };
            (SqlType::DateTimeOffset(Some(instant)), "datetimeoffset")
        }
        _ => return Ok(text(value.portable_text()?)),
    };
    Ok((value, declared.to_owned()))
}

/// The server would cut a value to the length of its type, and put `?` for a character that a
/// `varchar` cannot hold, both without a word.
fn encode_as(value: &Value, wanted: &str, collation: SqlCollation) -> Result<Encoded, BoxError> {
    let (base, limit) = wanted.split_once('(').map_or((wanted, None), |(a, b)| (a, Some(b)));
    let base = base.trim().to_ascii_lowercase();
    let (encoded, own_type) = match value {
        Value::Null if BINARY_TYPES.contains(&&*base) => {
            (SqlType::VarBinary(None, MAX_BYTES), wanted.to_owned())
        }
        Value::Null => (SqlType::NVarchar(None, MAX_CHARACTERS), wanted.to_owned()),
        _ => encode(value)?,
    };
    let length = match (&*base, &encoded) {
        (
            "varchar" | "char",
            SqlType::NVarchar(Some(text), _) | SqlType::NVarcharMax(Some(text)),
        ) => {
            let narrow = encode_narrow(&text.to_utf8_string(), collation);
            if narrow.had_loss {
                let message = "it has a character that a `varchar` of this database cannot hold; bind it as `nvarchar`";
                return Err(message.into());
            }
            narrow.bytes.len()
        }
        (_, SqlType::NVarchar(Some(text), _) | SqlType::NVarcharMax(Some(text))) => {
            text.bytes.len() / 2
        }
        (_, SqlType::VarBinary(Some(bytes), _) | SqlType::VarBinaryMax(Some(bytes))) => bytes.len(),
        _ => 0,
    };
    let usual = if base.starts_with('n') { MAX_CHARACTERS } else { MAX_BYTES };
    let declared = match (&*base, limit) {
        ("varchar" | "nvarchar" | "varbinary", None) if length > usual.into() => {
            format!("{base}(max)")
        }
        ("varchar" | "nvarchar" | "varbinary", None) => format!("{base}({usual})"),
        ("decimal" | "numeric", None) if matches!(value, Value::Numeric(_)) => own_type,
        ("varchar" | "nvarchar" | "varbinary" | "char" | "nchar" | "binary", limit) => {
            let limit = limit.map_or(Ok(1), |it| it.trim_end_matches([')', ' ']).trim().parse());
            if limit.is_ok_and(|limit: usize| length > limit) {
                return Err(format!("it is too long for `{wanted}`").into());
            }
            wanted.to_owned()
        }
        _ => wanted.to_owned(),
    };
    Ok((encoded, declared))
}

fn text(string: String) -> Encoded {
    let text = SqlString::from_utf8_string(string);
    if text.bytes.len() <= MAX_BYTES.into() {
        (SqlType::NVarchar(Some(text), MAX_CHARACTERS), "nvarchar(4000)".to_owned())
    } else {
        (SqlType::NVarcharMax(Some(text)), "nvarchar(max)".to_owned())
    }
}

fn not_finite() -> BoxError {
    "SQL Server has no NaN and no infinity".into()
}

fn decimal(number: &Numeric) -> Result<Encoded, BoxError> {
    let parts = |text: &str| {
        let unsigned = text.trim_start_matches('-');
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = whole.trim_start_matches('0').len() + fraction.len();
        let magnitude = [whole, fraction].concat().parse().ok().filter(|_| digits <= MAX_DIGITS)?;
        let precision = digits.max(USUAL_DIGITS) as u8;
        Some(DecimalParts::new(unsigned == text, precision, fraction.len() as u8, magnitude))
    };
    if number.as_str().ends_with(char::is_alphabetic) {
        return Err(not_finite());
    }
    let parts = parts(number.as_str()).or_else(|| parts(number.trimmed()));
    let parts = parts.ok_or("SQL Server's `decimal` holds 38 digits; round it")?;
    Ok((SqlType::Decimal(Some(parts)), format!("decimal({},{})", parts.precision, parts.scale)))
}

fn date(date: Date) -> Result<SqlDate, BoxError> {
    let days = u32::try_from(date.days.saturating_add(DAYS_FROM_YEAR_1)).ok();
    let date = days.and_then(|days| SqlDate::create(days).ok());
    date.ok_or_else(|| "SQL Server takes no date outside the years 1 to 9999".into())
}

fn time(micros: Option<i64>) -> Result<SqlTime, BoxError> {
    let micros = micros.filter(|micros| (0..MICROSECONDS_IN_DAY).contains(micros));
    let micros = micros.ok_or("SQL Server's `time` is from zero to under 24 hours")?;
    Ok(SqlTime { time_nanoseconds: micros.cast_unsigned() * TICKS_IN_MICROSECOND, scale: 7 })
}

fn datetime2(timestamp: Timestamp) -> Result<SqlDateTime2, BoxError> {
    let (day, Time { micros }) = timestamp.to_parts();
    Ok(SqlDateTime2 { days: date(day)?.get_days(), time: time(Some(micros))? })
}
