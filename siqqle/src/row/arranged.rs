//! A row as a struct that renames, defaults or flattens fields reads it.

use siqqle_core::arrange::Wanted;

use super::RowView;
use crate::wire::{Arrangement, Cells};
use crate::{BoxError, Cell, Decode, Result};

/// The values of a struct's fields, by their positions.
pub struct Arranged<'a> {
    cells: &'a Cells<'a>,
    arrangement: &'a Arrangement,
}

impl<'a> RowView<'a> {
    /// Finds the columns of `wanted`, once for each statement.
    #[doc(hidden)]
    #[inline]
    pub fn arranged(self, wanted: &'static [Wanted<'static>]) -> Result<Arranged<'a>> {
        let arrangement = self.inner.columns.arrangement(wanted)?;
        Ok(Arranged { cells: self.inner.cells, arrangement })
    }
}

impl Arranged<'_> {
    /// Whether the field at `index` has a value. Only then may it be read.
    #[inline]
    pub fn has(&self, index: usize) -> bool {
        self.arrangement.positions[index].is_some()
    }

    /// The value of the field at `index`.
    #[inline]
    pub fn get<T: Decode>(&self, index: usize) -> Result<T> {
        if let Some(position) = self.arrangement.positions[index]
            && let Some(value) = self.cells.ready().get(position.at).and_then(T::decode_usual)
        {
            return Ok(value);
        }
        self.get_with(index, T::decode)
    }

    /// The same with a decoder that was picked for the field's type.
    #[inline(never)]
    pub fn get_with<T>(
        &self,
        index: usize,
        decode: impl FnOnce(Cell<'_>) -> Result<T, BoxError>,
    ) -> Result<T> {
        let position = self.arrangement.positions[index].expect("only a default has no column");
        RowView::new(&self.arrangement.columns, self.cells).read_at(position.column, decode)
    }
}
