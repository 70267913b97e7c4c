//! Rows: their columns, a view of one while it is read, and what it is read into.

mod cell_list;
mod columns;
mod dynamic;
mod from_row;
mod tuples;
mod view;

pub(crate) use cell_list::CellList;
pub(crate) use columns::{Columns, embed};
pub use dynamic::Row;
pub(crate) use from_row::scalar_row;
pub use from_row::{FromRow, Layout};
pub(crate) use view::Cells;
pub use view::{ColumnIndex, RowView};
