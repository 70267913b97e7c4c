//! The ways to read a [`Cell`].

use std::borrow::Cow;
use std::fmt;

use crate::json::{JsonError, Reader};
use crate::types::short_type_name;
use crate::wire::{self, Cells, Class, Source};
use crate::{BoxError, Cell, Decode, Value, json};

impl<'a> Cell<'a> {
    /// Whether it is SQL NULL.
    #[inline]
    pub fn is_null(self) -> bool {
        match self.0 {
            Source::Null => true,
            Source::Group(group) => group.is_all_null(),
            _ => false,
        }
    }

    /// Converts it.
    ///
    /// # Errors
    ///
    /// When `T` cannot hold the value exactly.
    #[inline]
    pub fn decode<T: Decode>(self) -> Result<T, BoxError> {
        T::decode(self)
    }

    /// The slow way that every type can take.
    pub(crate) fn value(self) -> Result<Cow<'a, Value>, BoxError> {
        Ok(match self.0 {
            Source::Null => Cow::Owned(Value::Null),
            Source::Wire(ty, bytes) => Cow::Owned(wire::decode(ty, bytes)?),
            Source::Value(value) => Cow::Borrowed(value),
            Source::Integer(integer) => Cow::Owned(Value::BigInt(integer)),
            Source::Double(float) => Cow::Owned(Value::Double(float)),
            Source::Text(text) | Source::SqlServerText(text) => {
                Cow::Owned(Value::Text(text.to_owned()))
            }
            Source::Json(text) => Cow::Owned(Value::Json(text.to_owned())),
            Source::Group(group) if group.columns.len() == 1 => group.cell(0).value()?,
            Source::Group(group) => Cow::Owned(group.to_record()?),
        })
    }

    /// Converts by way of [`Value`]. A JSON document is read as `T`'s JSON form.
    pub(crate) fn convert<T: Decode>(
        self,
        convert: impl FnOnce(&Value) -> Option<Result<T, BoxError>>,
    ) -> Result<T, BoxError> {
        match &*self.value()? {
            Value::Json(text) => json::read_with(text, T::decode_json),
            value => {
                convert(value).unwrap_or_else(|| Err(mismatch(&short_type_name::<T>(), value)))
            }
        }
    }

    /// The error for a value that `T` cannot be made of.
    pub(crate) fn refuse<T>(self) -> BoxError {
        self.value().map_or_else(|error| error, |value| mismatch(&short_type_name::<T>(), &value))
    }

    /// The text if it is a JSON document, or text that may be one.
    pub(crate) fn document(self) -> Result<Option<&'a str>, BoxError> {
        let bytes = match self.0 {
            Source::Wire(ty, bytes) => match ty.class {
                Class::Json | Class::Text => bytes,
                Class::Jsonb => wire::without_version(bytes)?,
                _ => return Ok(None),
            },
            Source::Value(Value::Json(text) | Value::Text(text)) => return Ok(Some(text)),
            Source::Text(text) | Source::Json(text) | Source::SqlServerText(text) => {
                return Ok(Some(text));
            }
            Source::Value(Value::Bytes(bytes)) => bytes,
            Source::Group(group) if group.columns.len() == 1 => return group.cell(0).document(),
            _ => return Ok(None),
        };
        Ok(Some(std::str::from_utf8(bytes)?))
    }

    #[inline]
    pub(crate) fn is_json(self) -> bool {
        match self.0 {
            Source::Wire(ty, _) => matches!(ty.class, Class::Json | Class::Jsonb),
            Source::Value(value) => matches!(value, Value::Json(_)),
            Source::Json(_) => true,
            _ => false,
        }
    }

    /// Whether it is a JSON document that holds only `null`.
    #[inline]
    pub(crate) fn is_json_null(self) -> bool {
        let is_long = matches!(self.0, Source::Wire(_, bytes) if bytes.len() >= 16);
        !is_long
            && self.is_json()
            && matches!(self.document(), Ok(Some(text)) if text.trim() == "null")
    }

    /// Whether it is a NULL that the statement put into a document and took out again as `null`.
    pub(crate) fn is_extracted_null(self) -> bool {
        matches!(self.0, Source::Wire(ty, _) if ty.has_shape) && self.is_json_null()
    }

    /// Reads the text that [`document`](Self::document) gave, in the spelling of its server.
    pub(crate) fn read_document<T>(
        self,
        text: &'a str,
        read: impl FnOnce(&mut Reader<'a>) -> Result<T, JsonError>,
    ) -> Result<T, BoxError> {
        json::read_with(text, |reader| {
            reader.is_for_json = self.is_from_sql_server();
            read(reader)
        })
    }

    fn is_from_sql_server(self) -> bool {
        match self.0 {
            Source::Group(group) => matches!(group.cells, Cells::SqlServer(_)),
            source => matches!(source, Source::SqlServerText(_)),
        }
    }

    /// Reads `T` from a JSON document.
    #[doc(hidden)]
    pub fn decode_document<T: Decode>(self) -> Result<T, BoxError> {
        match self.document()? {
            Some(text) => self.read_document(text, T::decode_json),
            None => Err(self.refuse::<T>()),
        }
    }
}

#[cold]
fn mismatch(rust_type: &str, value: &Value) -> BoxError {
    match value {
        Value::Null => {
            format!("it is NULL, which `{rust_type}` cannot hold; use `Option<{rust_type}>`")
        }
        _ => format!("it is {}, which cannot be read as `{rust_type}`", value.description()),
    }
    .into()
}

impl fmt::Debug for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Cell").field(&self.value()).finish()
    }
}
