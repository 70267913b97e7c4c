//! Tuples as rows, records and JSON lists.

use super::{FromRow, Layout, RowView};
use crate::json::{JsonError, Reader};
use crate::{BoxError, Cell, Decode, Encode, Result, Value};

macro_rules! tuples {
    ($([$($done:tt)*])?) => {};
    ([$($type:ident $index:tt)*] $next_type:ident $next_index:tt $($rest:tt)*) => {
        tuples!(@implement $($type $index)* $next_type $next_index);
        tuples!([$($type $index)* $next_type $next_index] $($rest)*);
    };
    (@implement $($type:ident $index:tt)*) => {
        impl<$($type: Decode + Send + 'static),*> FromRow for ($($type,)*) {
            #[inline]
            fn from_row(row: RowView<'_>) -> Result<Self> {
                Ok(($(row.get($index)?,)*))
            }

            const LAYOUT: Layout = Layout::Tuple([$($index),*].len());
        }

        impl<$($type: Decode + Send + 'static),*> Decode for ($($type,)*) {
            fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
                cell.decode_record()
            }

            fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
                reader.tuple_of(|parts| Ok(($(parts.read($type::decode_json)?,)*)))
            }
        }

        impl<$($type: Encode),*> Encode for ($($type,)*) {
            fn encode(&self) -> Result<Value, BoxError> {
                Ok(Value::Record(vec![$((String::new(), self.$index.encode()?)),*]))
            }
        }
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11 M 12 N 13 O 14 P 15);
