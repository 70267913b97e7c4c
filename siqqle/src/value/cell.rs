use std::borrow::Cow;
use std::fmt;

use super::{Decode, Value, short_type_name};
use crate::row::{CellList, Cells, Columns, FromRow, RowView};
use crate::wire::{self, Class, WireType};
use crate::{BoxError, json};

/// One value of a result, not yet converted.
#[derive(Clone, Copy)]
pub struct Cell<'a>(pub(crate) Source<'a>);

#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    /// In PostgreSQL's binary format.
    Wire(&'a WireType, &'a [u8]),
    Null,
    Value(&'a Value),
    /// Several columns of a row, which `split_on` made one value.
    Group(&'a Columns, &'a Cells<'a>),
}

impl<'a> Cell<'a> {
    /// Whether it is SQL NULL.
    #[inline]
    pub fn is_null(self) -> bool {
        match self.0 {
            Source::Null => true,
            Source::Wire(..) | Source::Value(_) => false,
            Source::Group(columns, cells) => RowView::new(columns, cells).is_all_null(),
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
            Source::Group(columns, cells) => {
                let row = RowView::new(columns, cells);
                if columns.len() == 1 { row.cell(0).value()? } else { Cow::Owned(row.to_record()?) }
            }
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
            Source::Value(Value::Bytes(bytes)) => bytes,
            Source::Group(columns, cells) if columns.len() == 1 => {
                return RowView::new(columns, cells).cell(0).document();
            }
            _ => return Ok(None),
        };
        Ok(Some(std::str::from_utf8(bytes)?))
    }

    /// Whether it is a JSON document that holds only `null`.
    #[inline]
    pub(crate) fn is_json_null(self) -> bool {
        let is_json = match self.0 {
            Source::Wire(ty, bytes) => {
                bytes.len() < 16 && matches!(ty.class, Class::Json | Class::Jsonb)
            }
            Source::Value(value) => matches!(value, Value::Json(_)),
            _ => false,
        };
        is_json && matches!(self.document(), Ok(Some(text)) if text.trim() == "null")
    }

    /// Reads a struct or a tuple from a record, a group of columns or a JSON document.
    #[doc(hidden)]
    pub fn decode_record<T: FromRow + Decode>(self) -> Result<T, BoxError> {
        let mut list = CellList::new();
        let named;
        let (columns, cells) = match self.0 {
            Source::Wire(WireType { class: Class::Record(Some(layout)), .. }, bytes) => {
                wire::split_record(layout, bytes, &mut list)?;
                (&layout.columns, &Cells::Record(&list))
            }
            Source::Group(columns, cells) => (columns, cells),
            _ => {
                let Some(columns) = self.split_undescribed(&mut list)? else {
                    return self.decode_document();
                };
                named = columns;
                (&named, &Cells::Record(&list))
            }
        };
        RowView::new(columns, cells).read_nested()
    }

    /// If it is a record whose fields were not known beforehand, puts them in `cells` and names them.
    fn split_undescribed(self, cells: &mut CellList<'a>) -> Result<Option<Columns>, BoxError> {
        Ok(match self.0 {
            Source::Wire(WireType { class: Class::Record(None), .. }, bytes) => {
                Some(wire::split_anonymous(bytes, cells)?)
            }
            Source::Value(Value::Record(fields)) => {
                *cells = CellList::of(fields.iter().map(|(_, value)| value.into()));
                Some(Columns::named(fields.iter().map(|(name, _)| name)))
            }
            _ => None,
        })
    }

    /// Reads `T` from a JSON document.
    #[doc(hidden)]
    pub fn decode_document<T: Decode>(self) -> Result<T, BoxError> {
        match self.document()? {
            Some(text) => json::read_with(text, T::decode_json),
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

impl<'a> From<&'a Value> for Cell<'a> {
    fn from(value: &'a Value) -> Self {
        Self(if matches!(value, Value::Null) { Source::Null } else { Source::Value(value) })
    }
}

impl fmt::Debug for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Cell").field(&self.value()).finish()
    }
}
