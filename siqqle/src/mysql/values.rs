//! Between our values and the driver's.

use mysql_async::consts::ColumnType;
use mysql_async::{Column, Value as MySqlValue};

use crate::relay::Raw;
use crate::types::{Date, Interval, Time, Timestamp};
use crate::{BoxError, Value};

/// The character set of bytes that are not text.
const BINARY: u16 = 63;
const SECOND: u64 = 1_000_000;

pub(super) fn encode(value: &Value) -> Result<MySqlValue, BoxError> {
    let not_finite = "MySQL has no NaN and no infinity";
    let value = value.built_in();
    Ok(match value {
        Value::Null => MySqlValue::NULL,
        Value::Bool(truth) => MySqlValue::Int((*truth).into()),
        Value::SmallInt(integer) => MySqlValue::Int((*integer).into()),
        Value::Int(integer) => MySqlValue::Int((*integer).into()),
        Value::BigInt(integer) => MySqlValue::Int(*integer),
        Value::Real(float) if float.is_finite() => MySqlValue::Float(*float),
        Value::Double(float) if float.is_finite() => MySqlValue::Double(*float),
        Value::Real(_) | Value::Double(_) => return Err(not_finite.into()),
        Value::Numeric(number) if number.as_str().ends_with(char::is_alphabetic) => {
            return Err(not_finite.into());
        }
        Value::Bytes(bytes) => MySqlValue::Bytes(bytes.clone()),
        Value::Text(text) | Value::Json(text) => MySqlValue::Bytes(text.clone().into_bytes()),
        Value::Interval(interval) => {
            duration(*interval).ok_or("MySQL's TIME holds no months, and under 839 hours")?
        }
        _ => MySqlValue::Bytes(value.portable_text()?.into_bytes()),
    })
}

fn duration(interval: Interval) -> Option<MySqlValue> {
    let micros = interval.fixed_micros()?;
    let seconds = micros.unsigned_abs() / SECOND;
    let fraction = micros.unsigned_abs() % SECOND;
    let hours = seconds / 3600;
    let minute = (seconds / 60 % 60) as u8;
    let second = (seconds % 60) as u8;
    let days = (hours / 24) as u32;
    let hour = (hours % 24) as u8;
    (hours < 839).then_some(MySqlValue::Time(
        micros < 0,
        days,
        hour,
        minute,
        second,
        fraction as u32,
    ))
}

#[inline]
pub(super) fn decode<'a>(value: &'a MySqlValue, column: &Column) -> Raw<'a> {
    Raw::Other(match *value {
        MySqlValue::NULL => return Raw::Null,
        MySqlValue::Int(integer) => return Raw::Integer(integer),
        MySqlValue::UInt(integer) => return unsigned(integer),
        MySqlValue::Double(float) => return Raw::Double(float),
        MySqlValue::Bytes(ref bytes) => return from_bytes(bytes, column),
        MySqlValue::Float(float) => Value::Real(float),
        MySqlValue::Date(year, month, day, hour, minute, second, micros) => {
            let date = Date::new(year.into(), month, day);
            let time = Time::new(hour, minute, second, micros);
            let value = match column.column_type() {
                ColumnType::MYSQL_TYPE_DATE | ColumnType::MYSQL_TYPE_NEWDATE => {
                    date.map(Value::Date)
                }
                _ => date
                    .zip(time)
                    .and_then(|(date, time)| Timestamp::new(date, time))
                    .map(Value::Timestamp),
            };
            // A date such as 0000-00-00 can only be read as text.
            value.unwrap_or_else(|| Value::Text(format!("{year:04}-{month:02}-{day:02}")))
        }
        MySqlValue::Time(is_negative, days, hours, minutes, seconds, micros) => {
            let hours = i64::from(days) * 24 + i64::from(hours);
            let seconds = (hours * 60 + i64::from(minutes)) * 60 + i64::from(seconds);
            let length = seconds.saturating_mul(SECOND as i64).saturating_add(micros.into());
            let micros = if is_negative { -length } else { length };
            Time::from_micros(micros)
                .map_or(Value::Interval(Interval::from_micros(micros)), Value::Time)
        }
    })
}

fn unsigned(integer: u64) -> Raw<'static> {
    integer.try_into().map_or_else(|_| Raw::Other(Value::Numeric(integer.into())), Raw::Integer)
}

#[inline]
fn from_bytes<'a>(bytes: &'a [u8], column: &Column) -> Raw<'a> {
    use ColumnType::{MYSQL_TYPE_BIT, MYSQL_TYPE_DECIMAL, MYSQL_TYPE_JSON, MYSQL_TYPE_NEWDECIMAL};

    let kind = column.column_type();
    if kind == MYSQL_TYPE_BIT {
        return unsigned(bytes.iter().fold(0, |bits, byte| bits << 8 | u64::from(*byte)));
    }
    // Other numbers come as text from a statement that cannot be prepared.
    let is_number =
        kind.is_numeric_type() || matches!(kind, MYSQL_TYPE_DECIMAL | MYSQL_TYPE_NEWDECIMAL);
    let is_text = is_number || kind == MYSQL_TYPE_JSON || column.character_set() != BINARY;
    match is_text.then(|| str::from_utf8(bytes)) {
        Some(Ok(text)) if kind == MYSQL_TYPE_JSON => Raw::Json(text),
        Some(Ok(text)) if is_number && let Ok(number) = text.parse() => {
            Raw::Other(Value::Numeric(number))
        }
        Some(Ok(text)) => Raw::Text(text),
        _ => Raw::Other(Value::Bytes(bytes.to_vec())),
    }
}
