//! A range converts, also through serde, by the conversions of its bounds.

use serde::de::{self, Deserialize, Deserializer};
use serde::{Serialize, Serializer, ser};

use super::json_through_serde;
use crate::types::{ParseError, Range};
use crate::{BoxError, Cell, Decode, Encode, Value};

impl<T: Decode> Decode for Range<T> {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        cell.convert(|value| match value {
            Value::Range(range) => Some(range.try_map(|bound| Cell::from(bound).decode())),
            _ => None,
        })
    }

    json_through_serde!();
}

impl<T: Encode> Encode for Range<T> {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::Range(Box::new(self.try_map(T::encode)?)))
    }
}

impl<T: Encode> Serialize for Range<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.try_map(T::encode).map_err(ser::Error::custom)?)
    }
}

impl<'de, T: Decode> Deserialize<'de> for Range<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let text = String::deserialize(input)?;
        let Some((range, "")) = Range::parse_leading(&text, Value::Text) else {
            return Err(de::Error::custom(ParseError::expected("a range such as [1,5)")));
        };
        // The text does not say whether a bound is a number.
        let decode = |bound: &Value| {
            Cell::from(bound).decode().or_else(|error| match bound.to_string().parse() {
                Ok(number) => Cell::from(&Value::Numeric(number)).decode(),
                Err(_) => Err(error),
            })
        };
        range.try_map(decode).map_err(de::Error::custom)
    }
}
