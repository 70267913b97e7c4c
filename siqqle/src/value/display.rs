//! A [`Value`] as text and through serde.

use std::fmt::{self, Display};

use serde::ser::{Error as _, Serialize, Serializer};

use super::Value;
use crate::types::text::{write_hex, write_part};

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("NULL"),
            Self::Bool(value) => value.fmt(f),
            Self::SmallInt(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::BigInt(value) => value.fmt(f),
            Self::Real(value) => f.write_str(&value.to_string().replace("inf", "Infinity")),
            Self::Double(value) => f.write_str(&value.to_string().replace("inf", "Infinity")),
            Self::Numeric(value) => value.fmt(f),
            Self::Text(text) | Self::Json(text) => text.fmt(f),
            Self::Bytes(bytes) => f.write_str("\\x").and_then(|()| write_hex(f, bytes)),
            Self::Uuid(value) => value.fmt(f),
            Self::Date(value) => value.fmt(f),
            Self::Time(value) => value.fmt(f),
            Self::TimeTz(value) => value.fmt(f),
            Self::Timestamp(value) => value.fmt(f),
            Self::TimestampTz(value) => value.fmt(f),
            Self::Interval(value) => value.fmt(f),
            Self::Money(value) => value.0.fmt(f),
            Self::Inet(value) => value.fmt(f),
            Self::MacAddr(value) => value.fmt(f),
            Self::Bits(value) => value.fmt(f),
            Self::Range(value) => value.fmt(f),
            Self::Array(elements) => write_list(f, ["{", "}"], elements, |f, value| match value {
                Self::Null | Self::Array(_) => value.fmt(f),
                _ => write_part(f, &value.to_string()),
            }),
            Self::Record(fields) => {
                write_list(f, ["(", ")"], fields, |f, (_, value)| match value {
                    Self::Null => Ok(()),
                    _ => write_part(f, &value.to_string()),
                })
            }
            Self::Map(entries) => write_list(f, ["", ""], entries, |f, (key, value)| {
                write_part(f, key)?;
                f.write_str("=>")?;
                if *value == Self::Null { value.fmt(f) } else { write_part(f, &value.to_string()) }
            }),
            Self::Variant(variant) => f.write_str(variant.as_text()),
            Self::Raw(value) => value.fmt(f),
            Self::Native(value) => write!(f, "{value:?}"),
        }
    }
}

fn write_list<T>(
    f: &mut fmt::Formatter<'_>,
    [open, close]: [&str; 2],
    items: &[T],
    write_item: fn(&mut fmt::Formatter<'_>, &T) -> fmt::Result,
) -> fmt::Result {
    f.write_str(open)?;
    for (index, item) in items.iter().enumerate() {
        f.write_str(if index == 0 { "" } else { "," })?;
        write_item(f, item)?;
    }
    f.write_str(close)
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_none(),
            Self::Bool(value) => value.serialize(serializer),
            Self::SmallInt(value) => value.serialize(serializer),
            Self::Int(value) => value.serialize(serializer),
            Self::BigInt(value) => value.serialize(serializer),
            Self::Real(value) if value.is_finite() => value.serialize(serializer),
            Self::Double(value) if value.is_finite() => value.serialize(serializer),
            Self::Money(value) => value.serialize(serializer),
            Self::Json(text) => serde_json::from_str::<serde_json::Value>(text)
                .map_err(S::Error::custom)?
                .serialize(serializer),
            Self::Array(elements) => elements.serialize(serializer),
            Self::Record(fields) if fields.iter().all(|(name, _)| name.is_empty()) => {
                serializer.collect_seq(fields.iter().map(|(_, value)| value))
            }
            Self::Record(entries) | Self::Map(entries) => {
                serializer.collect_map(entries.iter().map(|(key, value)| (key, value)))
            }
            Self::Native(native) => match native.0.built_in() {
                Some(value) => value.serialize(serializer),
                None => Err(S::Error::custom(
                    "a value that only `ToSql` writes has no JSON form; wrap the whole in `Json`",
                )),
            },
            _ => serializer.collect_str(self),
        }
    }
}
