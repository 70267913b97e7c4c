//! Results as the drivers hold them, and PostgreSQL's binary format to and from
//! [`Value`](crate::Value).

mod arrangement;
mod built;
mod cell;
mod cell_list;
mod columns;
mod containers;
mod decode;
mod encode;
mod input;
mod numeric;
mod one_byte;
mod plans;
mod text_search;
mod wire_type;

pub(crate) use arrangement::Arrangement;
pub(crate) use built::{changed_columns, find_built};
pub use cell::Cell;
pub(crate) use cell::{Cells, NamedCells, Source};
pub(crate) use cell_list::CellList;
pub(crate) use columns::{Columns, FieldPosition};
pub(crate) use containers::{flat_array, split_anonymous, split_record, split_row};
pub(crate) use decode::{decode, without_version};
pub(crate) use encode::{as_text, encode, encode_field, encode_sized, needs_text};
pub(crate) use wire_type::{Class, RecordLayout, WireType};
