//! Reads and writes JSON as the databases spell it.

mod access;
mod deserializer;
mod error;
mod nothing;
pub mod plain;
mod reader;
mod respell;
mod writer;

pub use error::{JsonError, unreadable};
pub(crate) use nothing::Nothing;
pub use reader::Reader;
use serde::de::DeserializeOwned;
pub(crate) use writer::write;

use crate::BoxError;

/// Reads a whole document with `read`.
pub(crate) fn read_with<'de, T>(
    text: &'de str,
    read: impl FnOnce(&mut Reader<'de>) -> Result<T, JsonError>,
) -> Result<T, BoxError> {
    let mut reader = Reader::new(text);
    let value = read(&mut reader).map_err(JsonError::into_cause)?;
    reader.finish().map_err(JsonError::into_cause)?;
    Ok(value)
}

/// Reads the key of a map, which may stand for a number or an enum.
pub(crate) fn read_key<K: DeserializeOwned>(key: &str) -> Result<K, BoxError> {
    K::deserialize(access::Key(key.into())).map_err(JsonError::into_cause)
}
