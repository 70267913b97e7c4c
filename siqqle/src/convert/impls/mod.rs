//! [`Decode`](crate::Decode) and [`Encode`](crate::Encode) for our types and those of other crates.
//!
//! Each decoder is `#[inline]`, so that it and its JSON reader are compiled only where they are used.

mod containers;
mod database;
mod numbers;
mod range;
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
