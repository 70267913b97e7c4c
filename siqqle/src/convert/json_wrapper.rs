use std::ops::{Deref, DerefMut};

use serde::de::{Deserialize, DeserializeOwned, Deserializer};
use serde::{Serialize, Serializer};

use crate::json::{self, JsonError, Nothing, Reader};
use crate::{BoxError, Cell, Decode, Encode, Value};

/// A `T` that the database holds as JSON, in a `json`, `jsonb` or text column.
///
/// `T` needs no derive: the build step finds each `Json<T>` in your sources and generates what
/// is missing. A type with its own serde implementation keeps it.
///
/// SQL NULL reads as an empty list or map, and as `None` for `Json<Option<T>>` and
/// `Option<Json<T>>`. For any other `T` it is an error. When writing, `Json(None)` is JSON's
/// `null` and `None` is SQL NULL.
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// use siqqle::Json;
///
/// let numbers: Json<Vec<i32>> = db.query_single("select json_build_array(1, 2)").await?;
/// assert_eq!(numbers.len(), 2);
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Json<T>(pub T);

impl<T> Json<T> {
    /// The value inside.
    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T: DeserializeOwned> Decode for Json<T> {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        if cell.is_null() {
            return T::deserialize(Nothing::sql_null()).map(Self).map_err(JsonError::into_cause);
        }
        cell.decode_document().or_else(|error| match cell.is_extracted_null() {
            true => T::deserialize(Nothing::<JsonError>::sql_null()).map(Self).map_err(|_| error),
            false => Err(error),
        })
    }

    const IS_DOCUMENT: bool = true;

    fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
        T::deserialize(reader).map(Self)
    }
}

impl<T: Serialize> Encode for Json<T> {
    fn encode(&self) -> Result<Value, BoxError> {
        json::write(&self.0).map(Value::Json)
    }
}

impl<T> Deref for Json<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Json<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T> AsRef<T> for Json<T> {
    fn as_ref(&self) -> &T {
        &self.0
    }
}

impl<T> From<T> for Json<T> {
    fn from(value: T) -> Self {
        Self(value)
    }
}

impl<T: IntoIterator> IntoIterator for Json<T> {
    type Item = T::Item;
    type IntoIter = T::IntoIter;

    fn into_iter(self) -> T::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Json<Vec<T>> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl<T: Serialize> Serialize for Json<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Json<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        T::deserialize(input).map(Self)
    }
}
