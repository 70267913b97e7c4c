//! The values of a result before they are converted.

use std::sync::Arc;

use super::columns::Location;
use super::{Columns, WireType};
use crate::Value;

/// One value of a result, not yet converted.
#[derive(Clone, Copy)]
pub struct Cell<'a>(pub(crate) Source<'a>);

#[derive(Clone, Copy)]
#[cfg_attr(not(any(feature = "mysql", feature = "sqlite")), expect(dead_code))]
pub(crate) enum Source<'a> {
    /// In PostgreSQL's binary format.
    Wire(&'a WireType, &'a [u8]),
    Null,
    Value(&'a Value),
    // These four mean what a `Value` of their kind does, and need no copy.
    Integer(i64),
    Double(f64),
    Text(&'a str),
    Json(&'a str),
    /// Text from SQL Server, which may be a document in the spelling of `FOR JSON`.
    SqlServerText(&'a str),
    /// Several columns of a row, which `split_on` made one value.
    Group(NamedCells<'a>),
}

/// The values of a row as its driver holds them.
pub(crate) enum Cells<'a> {
    Postgres(&'a [Cell<'a>], &'a Arc<[WireType]>),
    Record(&'a [Cell<'a>]),
    /// A row of SQLite's or MySQL's.
    #[cfg_attr(not(any(feature = "mysql", feature = "sqlite")), expect(dead_code))]
    Relayed(&'a [Cell<'a>]),
    Values(&'a [Value]),
    SqlServer(&'a [Value]),
}

/// A row, a record or a group of columns.
#[derive(Clone, Copy)]
pub(crate) struct NamedCells<'a> {
    pub columns: &'a Columns,
    pub cells: &'a Cells<'a>,
}

impl<'a> Cells<'a> {
    /// Those that need not be made first.
    #[inline]
    pub fn ready(&self) -> &'a [Cell<'a>] {
        match *self {
            Self::Postgres(cells, _) | Self::Record(cells) | Self::Relayed(cells) => cells,
            Self::Values(_) | Self::SqlServer(_) => &[],
        }
    }
}

impl<'a> NamedCells<'a> {
    #[inline]
    pub fn cell(&self, index: usize) -> Cell<'a> {
        match (self.columns.location(index), self.cells) {
            (
                Location::At(at),
                Cells::Postgres(cells, _) | Cells::Record(cells) | Cells::Relayed(cells),
            ) => cells[*at],
            (Location::At(at), Cells::Values(values)) => Cell::from(&values[*at]),
            (Location::At(at), Cells::SqlServer(values)) => match &values[*at] {
                Value::Text(text) => Cell(Source::SqlServerText(text)),
                value => Cell::from(value),
            },
            (Location::Group(columns), cells) => Cell(Source::Group(Self { columns, cells })),
        }
    }
}

impl<'a> From<&'a Value> for Cell<'a> {
    fn from(value: &'a Value) -> Self {
        Self(if matches!(value, Value::Null) { Source::Null } else { Source::Value(value) })
    }
}
