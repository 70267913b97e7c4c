//! A record in a cell, read as a row.

use super::{FromRow, RowView};
use crate::wire::{self, CellList, Cells, Class, Columns, NamedCells, Source, WireType};
use crate::{BoxError, Cell, Decode, Value};

impl<'a> Cell<'a> {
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
            Source::Group(NamedCells { columns, cells }) => (columns, cells),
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
}
