use std::borrow::Cow;
use std::fmt;

use siqqle_core::names::without_override;

use super::columns::{Columns, Place, Spot};
use super::{FromRow, Layout};
use crate::value::{Source, path, short_type_name};
use crate::wire::WireType;
use crate::{BoxError, Cell, Decode, Error, ErrorKind, Result, Value};

/// A row while it is being read, for [`FromRow`] implementations.
#[derive(Clone, Copy)]
pub struct RowView<'a> {
    pub(super) columns: &'a Columns,
    pub(super) cells: &'a Cells<'a>,
}

/// The values of a row as its driver holds them.
pub(crate) enum Cells<'a> {
    Postgres(&'a [Cell<'a>], &'a std::sync::Arc<[WireType]>),
    Record(&'a [Cell<'a>]),
    Values(&'a [Value]),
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
    plan: Cow<'a, [Spot]>,
}

impl<'a> RowView<'a> {
    #[inline]
    pub(crate) fn new(columns: &'a Columns, cells: &'a Cells<'a>) -> Self {
        Self { columns, cells }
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
        self.columns.names()
    }

    /// Finds the column of each of `names`, once for each statement.
    #[doc(hidden)]
    #[inline]
    pub fn fields(self, names: &'static [&'static str]) -> Result<Fields<'a>> {
        let cells = match *self.cells {
            Cells::Postgres(cells, _) | Cells::Record(cells) => cells,
            Cells::Values(_) => &[],
        };
        Ok(Fields { row: self, cells, plan: self.columns.plan(names)? })
    }

    #[doc(hidden)]
    #[inline]
    pub fn read_at<T>(
        &self,
        index: usize,
        decode: impl FnOnce(Cell<'a>) -> Result<T, BoxError>,
    ) -> Result<T> {
        decode(self.cell(index)).map_err(|error| self.failure(index, error))
    }

    #[inline]
    pub(crate) fn cell(&self, index: usize) -> Cell<'a> {
        match (self.columns.place(index), self.cells) {
            (Place::At(at), Cells::Postgres(cells, _) | Cells::Record(cells)) => cells[*at],
            (Place::At(at), Cells::Values(values)) => Cell::from(&values[*at]),
            (Place::Group(columns), cells) => Cell(Source::Group(columns, cells)),
        }
    }

    #[cold]
    fn failure(&self, index: usize, error: BoxError) -> Error {
        let error = match self.columns.name(index) {
            "" => error,
            name => path::in_field(without_override(name), error),
        };
        let (at, cause) = path::split(error);
        let column = at.split(['.', '[']).nth(1).unwrap_or_default();
        let broken_promise = self.columns.name(index).ends_with('!') && self.cell(index).is_null();
        let note = if broken_promise { ", and remove the `!` from its name" } else { "" };
        let message = format!("column `{}`: {cause}{note}", at.trim_start_matches('.'));
        Error::new(ErrorKind::Decode, message)
            .with_column(column)
            .with_source(path::join(at, cause))
    }

    /// Reads a whole row of a result.
    #[inline]
    pub(crate) fn read<T: FromRow>(self) -> Result<T> {
        match T::LAYOUT {
            Layout::Scalar if self.columns.len() != 1 => Err(self.wrong_width::<T>(1)),
            Layout::Tuple(width) if self.columns.len() != width => {
                Err(self.wrong_width::<T>(width))
            }
            _ => T::from_row(self),
        }
    }

    /// Reads a record. It may have gained fields at its end since the build.
    #[inline]
    pub(crate) fn read_nested<T: FromRow>(self) -> Result<T, BoxError> {
        match T::LAYOUT {
            Layout::Tuple(width) if self.columns.len() < width => Err(self.wrong_width::<T>(width)),
            _ => T::from_row(self),
        }
        .map_err(Error::into_cause)
    }

    #[cold]
    fn wrong_width<T>(&self, width: usize) -> Error {
        let names = self.columns().collect::<Vec<_>>().join(", ");
        let (name, count) = (short_type_name::<T>(), self.columns.len());
        Error::new(
            ErrorKind::Decode,
            format!("`{name}` takes {width} of the {count} columns ({names}); they must match"),
        )
    }

    /// Whether it is one NULL, in a column that was not promised to have none.
    pub(crate) fn is_plain_null(&self) -> bool {
        self.columns.len() == 1 && self.is_all_null() && !self.columns.name(0).ends_with('!')
    }

    pub(crate) fn is_all_null(&self) -> bool {
        (0..self.columns.len()).all(|index| self.cell(index).is_null())
    }

    pub(crate) fn to_record(self) -> Result<Value> {
        let field = |(index, name): (usize, &str)| Ok((name.to_owned(), self.get(index)?));
        self.columns().enumerate().map(field).collect::<Result<_>>().map(Value::Record)
    }
}

impl<'a> Fields<'a> {
    /// The value of the field at `index`.
    #[inline]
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
        let count = row.columns.len();
        let absent =
            || Error::new(ErrorKind::Decode, format!("there is no column {self} among {count}"));
        (*self < count).then_some(*self).ok_or_else(absent)
    }
}

impl ColumnIndex for &str {
    fn position(&self, row: &RowView<'_>) -> Result<usize> {
        Ok(row.columns.find(&[self])?[0])
    }
}

impl fmt::Debug for RowView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.columns().enumerate().map(|(index, name)| (name, self.cell(index)));
        f.debug_map().entries(entries).finish()
    }
}
