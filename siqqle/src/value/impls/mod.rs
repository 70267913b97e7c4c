//! [`Decode`](super::Decode) and [`Encode`](super::Encode) for the standard library's types and ours.
//!
//! Each decoder is `#[inline]`, so that it and its JSON reader are compiled only where they are used.

mod containers;
mod database;
mod numbers;
mod text;

/// The body of `decode_json` for a type that serde can read.
macro_rules! json_through_serde {
    () => {
        #[inline]
        fn decode_json(
            reader: &mut $crate::json::Reader<'_>,
        ) -> Result<Self, $crate::json::JsonError> {
            serde::Deserialize::deserialize(reader)
        }
    };
}
use json_through_serde;

/// Implements the conversions of a type by way of another that has them.
///
/// Both closures give `None` for a value that the other side cannot hold.
macro_rules! convert_through {
    ($type:ty, $through:ty, $from:expr, $into:expr) => {
        impl $crate::Decode for $type {
            #[inline]
            fn decode(cell: $crate::Cell<'_>) -> Result<Self, $crate::BoxError> {
                let convert: fn(&$through) -> Option<Self> = $from;
                let value: $through = cell.decode()?;
                convert(&value).ok_or_else(|| {
                    let wider = stringify!($through);
                    let name = $crate::value::short_type_name::<Self>();
                    format!("`{name}` cannot hold {value}; `siqqle::types::{wider}` can").into()
                })
            }
        }

        impl $crate::Encode for $type {
            fn encode(&self) -> Result<$crate::Value, $crate::BoxError> {
                let convert: fn(&Self) -> Option<$through> = $into;
                convert(self).ok_or("the value is out of the database's range")?.encode()
            }
        }

        $crate::row::scalar_row!($type);
    };
}
pub(super) use convert_through;
