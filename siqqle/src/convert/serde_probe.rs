//! Whether a type's `Deserialize` is for the kind of value that a column has.
//!
//! An id that is a `bigint` in the table may well be a string in JSON. Such an implementation says
//! nothing about the column, and must not be given it.

use std::any::type_name;
use std::fmt;

use serde::de::value::SeqDeserializer;
use serde::de::{
    DeserializeOwned, Deserializer, Error, Expected, IntoDeserializer, Unexpected, Visitor,
};

use crate::Value;
use crate::types::EXACT_NUMBER;

/// The crates whose types read PostgreSQL's spelling of a date, a UUID and their like.
const KNOWN_CRATES: &[&str] =
    &["siqqle::", "chrono::", "jiff::", "uuid::", "rust_decimal::", "core::net::"];

pub(super) fn is_for<T: DeserializeOwned>(value: &Value) -> bool {
    T::deserialize(Probe(value)).map_or_else(|Fits(fits)| fits, |_| true)
}

/// Ends the reading at the first request for a single value.
struct Probe<'a>(&'a Value);

#[derive(Debug)]
struct Fits(bool);

impl Probe<'_> {
    fn is_integer(&self) -> bool {
        matches!(self.0, Value::SmallInt(_) | Value::Int(_) | Value::BigInt(_))
    }

    fn is_float(&self) -> bool {
        matches!(self.0, Value::Real(_) | Value::Double(_))
    }

    fn is_text(&self) -> bool {
        matches!(self.0, Value::Text(_))
    }

    fn is_spelled(&self) -> bool {
        is_spelled(self.0)
    }
}

/// Whether JSON has no form of its own for it, so that each reader expects its own spelling.
pub(super) fn is_spelled(value: &Value) -> bool {
    use Value::{Date, Inet, Interval, Numeric, Time, Timestamp, TimestampTz, Uuid};
    matches!(
        value,
        Numeric(_)
            | Uuid(_)
            | Date(_)
            | Time(_)
            | Timestamp(_)
            | TimestampTz(_)
            | Interval(_)
            | Inet(_)
    )
}

fn is_of<T>(crates: &[&str]) -> bool {
    crates.iter().any(|name| type_name::<T>().starts_with(name))
}

macro_rules! requests {
    ($($($method:ident)* => $fits:expr;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Fits> {
            let fits: fn(&Self) -> bool = $fits;
            Err(Fits(fits(&self)))
        }
    )*)*};
}

type Names = &'static [&'static str];

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Fits;

    requests! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128 => Self::is_integer;
        deserialize_f32 deserialize_f64 => Self::is_float;
        deserialize_string deserialize_char deserialize_identifier => Self::is_text;
        deserialize_bool => |probe| matches!(probe.0, Value::Bool(_));
        deserialize_bytes deserialize_byte_buf => |probe| matches!(probe.0, Value::Bytes(_));
        deserialize_map deserialize_unit deserialize_ignored_any => |_| false;
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fits> {
        match (self.0, self.0.as_integer().and_then(|integer| i64::try_from(integer).ok())) {
            _ if self.is_spelled() => {
                Err(Fits(is_of::<V::Value>(KNOWN_CRATES) || is_of::<V::Value>(&["time::"])))
            }
            (Value::Text(text), _) => visitor.visit_str(text),
            (Value::Bool(truth), _) => visitor.visit_bool(*truth),
            (Value::Real(float), _) => visitor.visit_f32(*float),
            (Value::Double(float), _) => visitor.visit_f64(*float),
            (_, Some(negative @ ..0)) => visitor.visit_i64(negative),
            (_, Some(integer)) => visitor.visit_u64(integer.unsigned_abs()),
            _ => Err(Fits(false)),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Fits> {
        let is_number = matches!(self.0, Value::Numeric(_));
        let is_known = self.is_spelled() && !is_number && is_of::<V::Value>(KNOWN_CRATES);
        Err(Fits(self.is_text() || is_known))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fits> {
        if *self.0 == Value::Null { Err(Fits(true)) } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fits> {
        match name {
            EXACT_NUMBER => Err(Fits(self.is_integer() || matches!(self.0, Value::Numeric(_)))),
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fits> {
        match self.0 {
            Value::Array(values) => {
                visitor.visit_seq(SeqDeserializer::new(values.iter().map(Probe)))
            }
            other => Err(Fits(matches!(other, Value::Bytes(_)))),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fits> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: Names,
        _: V,
    ) -> Result<V::Value, Fits> {
        Err(Fits(matches!(self.0, Value::Text(label) if variants.contains(&label.as_str()))))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: Names,
        _: V,
    ) -> Result<V::Value, Fits> {
        Err(Fits(false))
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: usize,
        _: V,
    ) -> Result<V::Value, Fits> {
        Err(Fits(false))
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: V,
    ) -> Result<V::Value, Fits> {
        Err(Fits(false))
    }
}

impl IntoDeserializer<'_, Fits> for Probe<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl Error for Fits {
    /// It has looked at the value itself.
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self(true)
    }

    fn invalid_type(_: Unexpected<'_>, _: &dyn Expected) -> Self {
        Self(false)
    }
}

impl fmt::Display for Fits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0 { "it is of the kind asked for" } else { "it is of another kind" })
    }
}

impl std::error::Error for Fits {}
