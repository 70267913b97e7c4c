//! Strings, and documents as `serde_json::Value`.

use std::borrow::Cow;
use std::sync::Arc;

use super::json_through_serde;
use crate::wire::{Class, Source};
use crate::{BoxError, Cell, Decode, Encode, Value};

impl Decode for String {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        Self::decode_usual(&cell).map_or_else(|| decode_other_text(cell), Ok)
    }

    // Returning the string through one more call costs about as much as making it.
    #[inline(always)]
    fn decode_usual(cell: &Cell<'_>) -> Option<Self> {
        let text = match cell.0 {
            Source::Wire(ty, bytes) if matches!(ty.class, Class::Text | Class::Enum(_)) => {
                str::from_utf8(bytes).ok()?
            }
            Source::Text(text) => text,
            _ => return None,
        };
        Some(text.to_owned())
    }

    const IS_DOCUMENT: bool = true;

    json_through_serde!();
}

#[cold]
fn decode_other_text(cell: Cell<'_>) -> Result<String, BoxError> {
    match cell.value()?.into_owned() {
        Value::Text(text) | Value::Json(text) => Ok(text),
        Value::Bytes(bytes) if matches!(cell.0, Source::Value(_)) => Ok(String::from_utf8(bytes)?),
        // In an anonymous record of a statement built at run time, this is how an enum arrives.
        Value::Raw(raw) if matches!(cell.0, Source::Wire(ty, _) if ty.is_unknown()) => {
            Ok(String::from_utf8(raw.0)?)
        }
        _ => Err(cell.refuse::<String>()),
    }
}

impl Encode for str {
    #[inline]
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::Text(self.to_owned()))
    }

    #[inline]
    fn encoded_text(&self) -> Option<&str> {
        Some(self)
    }
}

impl Encode for String {
    #[inline]
    fn encode(&self) -> Result<Value, BoxError> {
        self.as_str().encode()
    }

    #[inline]
    fn encoded_text(&self) -> Option<&str> {
        Some(self)
    }
}

macro_rules! other_strings {
    ($($type:ty),*) => {$(
        impl Decode for $type {
            #[inline]
            fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
                String::decode(cell).map(Self::from)
            }
        }
    )*};
}
other_strings!(Box<str>, Arc<str>, Cow<'static, str>);

impl Decode for char {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        // The zero byte of a `"char"` is printed as nothing.
        if matches!(cell.0, Source::Wire(ty, [0]) if matches!(ty.class, Class::OneByte)) {
            return Ok('\0');
        }
        Ok(String::decode(cell)?.parse()?)
    }
}

impl Encode for char {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::Text(self.to_string()))
    }
}

impl Decode for serde_json::Value {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        cell.decode_document()
    }

    const IS_DOCUMENT: bool = true;

    json_through_serde!();
}

impl Encode for serde_json::Value {
    fn encode(&self) -> Result<Value, BoxError> {
        crate::json::write(self).map(Value::Json)
    }
}
