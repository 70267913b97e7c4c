use std::fmt;

use super::{FromRow, Layout};
use crate::types::short_type_name;
use crate::wire::{Cells, Columns, FieldPosition, NamedCells};
use crate::{BoxError, Cell, Decode, Error, ErrorKind, Result};

/// A row while it is being read, for [`FromRow`] implementations.
#[derive(Clone, Copy)]
pub struct RowView<'a> {
    pub(super) inner: NamedCells<'a>,
}

/// A column's name, matched ignoring case and underscores, or its position from 0.
pub trait ColumnIndex {
    #[doc(hidden)]
    fn position(&self, row: &RowView<'_>) -> Result<usize>;
}

/// The columns of a row in the order of a struct's fields.
pub struct Fields<'a> {
    row: RowView<'a>,
    /// Those that lie ready in the row.
    cells: &'a [Cell<'a>],
    plan: &'a [FieldPosition],
}

impl<'a> RowView<'a> {
    #[inline]
    pub(crate) fn new(columns: &'a Columns, cells: &'a Cells<'a>) -> Self {
        Self { inner: NamedCells { columns, cells } }
    }

    /// The value of a column.
    ///
    /// # Errors
    ///
    /// When there is no such column, or `T` cannot hold its value.
    pub fn get<T: Decode>(&self, column: impl ColumnIndex) -> Result<T> {
        self.read_at(column.position(self)?, T::decode)
    }

    /// The names of the columns.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &'a str> + use<'a> {
        self.inner.columns.names()
    }

    /// Finds the column of each of `names`, once for each statement.
    #[doc(hidden)]
    #[inline]
    pub fn fields(self, names: &'static [&'static str]) -> Result<Fields<'a>> {
        let cells = self.inner.cells.ready();
        Ok(Fields { row: self, cells, plan: self.inner.columns.plan(names)? })
    }

    #[doc(hidden)]
    #[inline]
    pub fn read_at<T>(
        &self,
        index: usize,
        decode: impl FnOnce(Cell<'a>) -> Result<T, BoxError>,
    ) -> Result<T> {
        decode(self.inner.cell(index)).map_err(|error| self.inner.failure(index, error))
    }

    /// Reads a whole row of a result.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read<T: FromRow>(self) -> Result<T> {
        match T::LAYOUT {
            Layout::Scalar if self.inner.columns.len() != 1 => Err(self.wrong_width::<T>(1)),
            Layout::Tuple(width) if self.inner.columns.len() != width => {
                Err(self.wrong_width::<T>(width))
            }
            _ => T::from_row(self),
        }
    }

    /// Reads a record. It may have gained fields at its end since the build.
    #[inline]
    pub(crate) fn read_nested<T: FromRow>(self) -> Result<T, BoxError> {
        match T::LAYOUT {
            Layout::Tuple(width) if self.inner.columns.len() < width => {
                Err(self.wrong_width::<T>(width))
            }
            _ => T::from_row(self),
        }
        .map_err(Error::into_cause)
    }

    #[cold]
    fn wrong_width<T>(&self, width: usize) -> Error {
        let names = self.columns().collect::<Vec<_>>().join(", ");
        let name = short_type_name::<T>();
        let count = self.inner.columns.len();
        Error::new(
            ErrorKind::Decode,
            format!("`{name}` takes {width} of the {count} columns ({names}); they must match"),
        )
    }

    pub(crate) fn to_record(self) -> Result<crate::Value> {
        self.inner.to_record()
    }

    /// Whether it is one NULL, in a column that was not promised to have none.
    pub(crate) fn is_plain_null(&self) -> bool {
        self.inner.columns.len() == 1
            && self.inner.is_all_null()
            && !self.inner.columns.name(0).ends_with('!')
    }
}

impl<'a> Fields<'a> {
    /// The value of the field at `index`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get<T: Decode>(&self, index: usize) -> Result<T> {
        if let Some(cell) = self.cells.get(self.plan[index].at)
            && let Some(value) = T::decode_usual(cell)
        {
            return Ok(value);
        }
        self.get_with(index, T::decode)
    }

    /// The same with a decoder that was picked for the field's type.
    // Out of line, so that `get` is small enough to be inlined for each field.
    #[inline(never)]
    pub fn get_with<T>(
        &self,
        index: usize,
        decode: impl FnOnce(Cell<'a>) -> Result<T, BoxError>,
    ) -> Result<T> {
        self.row.read_at(self.plan[index].column, decode)
    }
}

impl ColumnIndex for usize {
    #[inline]
    fn position(&self, row: &RowView<'_>) -> Result<usize> {
        let count = row.inner.columns.len();
        let absent =
            || Error::new(ErrorKind::Decode, format!("there is no column {self} among {count}"));
        (*self < count).then_some(*self).ok_or_else(absent)
    }
}

impl ColumnIndex for &str {
    fn position(&self, row: &RowView<'_>) -> Result<usize> {
        Ok(row.inner.columns.find(&[self])?[0])
    }
}

impl fmt::Debug for RowView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries =
            self.columns().enumerate().map(|(index, name)| (name, self.inner.cell(index)));
        f.debug_map().entries(entries).finish()
    }
}
