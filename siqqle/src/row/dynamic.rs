use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::ser::{Error as _, Serialize, Serializer};

use super::{ColumnIndex, FromRow, RowView};
use crate::wire::{CellList, Cells, Columns, Source, WireType};
use crate::{BoxError, Cell, Decode, Error, ErrorKind, Result, Value};

/// A row of any shape, read by name or by position.
///
/// It prints as `{id: 1, login: ada}` and serialises as a map.
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// let row: siqqle::Row = db.query_single("select 1 as id, 'ada' as login").await?;
/// assert_eq!(row.get::<i32>("id")?, 1);
/// assert_eq!(row.get::<String>(1)?, "ada");
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Row {
    columns: Columns,
    stored: Stored,
}

#[derive(Clone)]
enum Stored {
    /// The bytes of all values, and where each lies in them.
    Postgres(Vec<u8>, Vec<Option<Range<usize>>>, Arc<[WireType]>),
    Values(Vec<Value>),
    SqlServer(Vec<Value>),
}

impl Row {
    /// The value of a column. Ask for [`Value`] to get it whatever its type.
    ///
    /// # Errors
    ///
    /// When there is no such column, or `T` cannot hold its value.
    pub fn get<T: Decode>(&self, column: impl ColumnIndex) -> Result<T> {
        self.with_view(|row| row.get(column))
    }

    /// The names of the columns.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.names()
    }

    pub(crate) fn with_view<T>(&self, read: impl FnOnce(RowView<'_>) -> T) -> T {
        let list;
        let cells = match &self.stored {
            Stored::Postgres(bytes, spans, types) => {
                let cell = |(span, ty): (&Option<Range<usize>>, _)| {
                    Cell(span.clone().map_or(Source::Null, |span| Source::Wire(ty, &bytes[span])))
                };
                list = CellList::of(spans.iter().zip(types.iter()).map(cell));
                Cells::Postgres(&list, types)
            }
            Stored::Values(values) => Cells::Values(values),
            Stored::SqlServer(values) => Cells::SqlServer(values),
        };
        read(RowView::new(&self.columns, &cells))
    }

    fn entries(&self) -> impl Iterator<Item = (&str, Result<Value>)> {
        self.columns().enumerate().map(|(index, name)| (name, self.get(index)))
    }
}

impl FromRow for Row {
    fn from_row(row: RowView<'_>) -> Result<Self> {
        let stored = match row.inner.cells {
            Cells::Postgres(cells, types) => {
                let mut all = Vec::new();
                let store = |cell: &Cell<'_>| {
                    let Source::Wire(_, bytes) = cell.0 else { return None };
                    all.extend_from_slice(bytes);
                    Some(all.len() - bytes.len()..all.len())
                };
                let spans = cells.iter().map(store).collect();
                Stored::Postgres(all, spans, Arc::clone(types))
            }
            Cells::Relayed(cells) => {
                let value = |cell: &Cell<'_>| cell.value().map(Cow::into_owned);
                let values = cells.iter().map(value).collect::<Result<_, _>>();
                Stored::Values(
                    values.map_err(|cause| Error::new(ErrorKind::Decode, cause.to_string()))?,
                )
            }
            Cells::Values(values) => Stored::Values(values.to_vec()),
            Cells::SqlServer(values) => Stored::SqlServer(values.to_vec()),
            Cells::Record(cells) => Stored::Values(
                (0..cells.len().min(row.inner.columns.len()))
                    .map(|index| row.get(index))
                    .collect::<Result<_>>()?,
            ),
        };
        Ok(Self { columns: row.inner.columns.clone(), stored })
    }
}

impl Decode for Row {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        cell.decode_record()
    }

    fn decode_json(_: &mut crate::json::Reader<'_>) -> Result<Self, crate::json::JsonError> {
        Err(crate::json::unreadable::<Self>())
    }
}

impl PartialEq for Row {
    fn eq(&self, other: &Self) -> bool {
        let comparable = |(name, value): (&str, Result<Value>)| (name.to_owned(), value.ok());
        self.entries().map(comparable).eq(other.entries().map(comparable))
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("{")?;
        for (index, (name, value)) in self.entries().enumerate() {
            write!(f, "{}{name}: ", if index == 0 { "" } else { ", " })?;
            match value {
                Ok(value) => write!(f, "{value}")?,
                Err(error) => write!(f, "<{error}>")?,
            }
        }
        f.write_str("}")
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Row {self}")
    }
}

impl Serialize for Row {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.with_view(|row| row.inner.to_record()).map_err(S::Error::custom)?.serialize(serializer)
    }
}
