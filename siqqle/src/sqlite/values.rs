//! Between our values and SQLite's five.

use rusqlite::types::{Value as SqliteValue, ValueRef};

use crate::relay::Raw;
use crate::types::Numeric;
use crate::{BoxError, Value};

/// A float keeps so many decimal digits through any conversion.
const FLOAT_DIGITS: usize = 15;

pub(super) fn encode(value: &Value) -> Result<SqliteValue, BoxError> {
    let value = value.built_in();
    Ok(match value {
        Value::Null => SqliteValue::Null,
        Value::Bool(truth) => SqliteValue::Integer((*truth).into()),
        Value::SmallInt(integer) => SqliteValue::Integer((*integer).into()),
        Value::Int(integer) => SqliteValue::Integer((*integer).into()),
        Value::BigInt(integer) => SqliteValue::Integer(*integer),
        Value::Real(float) => real((*float).into())?,
        Value::Double(float) => real(*float)?,
        Value::Numeric(number) => match value.as_integer().map(i64::try_from) {
            Some(Ok(integer)) => SqliteValue::Integer(integer),
            _ => fraction(number),
        },
        Value::Bytes(bytes) => SqliteValue::Blob(bytes.clone()),
        Value::Text(text) | Value::Json(text) => SqliteValue::Text(text.clone()),
        _ => SqliteValue::Text(value.portable_text()?),
    })
}

fn real(float: f64) -> Result<SqliteValue, BoxError> {
    if float.is_nan() {
        Err("SQLite would store NaN as NULL".into())
    } else {
        Ok(SqliteValue::Real(float))
    }
}

/// A float if that loses no digit, since SQLite sorts any text after every number.
fn fraction(number: &Numeric) -> SqliteValue {
    let digits = number.trimmed().trim_start_matches(['-', '0', '.']).replace('.', "");
    match number.as_str().parse::<f64>() {
        Ok(float) if float.is_normal() && digits.len() <= FLOAT_DIGITS => SqliteValue::Real(float),
        _ => SqliteValue::Text(number.to_string()),
    }
}

/// A column declared as JSON has numeric affinity, so a document that is a number is stored as one.
#[inline]
pub(super) fn decode(stored: ValueRef<'_>, is_json: bool) -> Raw<'_> {
    let number = match stored {
        ValueRef::Null => return Raw::Null,
        ValueRef::Blob(bytes) => return Raw::Other(Value::Bytes(bytes.to_vec())),
        ValueRef::Integer(integer) => Raw::Integer(integer),
        ValueRef::Real(float) => Raw::Double(float),
        ValueRef::Text(bytes) => match str::from_utf8(bytes) {
            Ok(text) if is_json => return Raw::Json(text),
            Ok(text) => return Raw::Text(text),
            Err(_) => return Raw::Other(Value::Bytes(bytes.to_vec())),
        },
    };
    if is_json { Raw::Other(Value::Json(number.into_value().to_string())) } else { number }
}
