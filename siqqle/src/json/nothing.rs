//! What a type reads as when there is no JSON at all: an SQL NULL, or a missing key.

use std::iter::empty;
use std::marker::PhantomData;

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, Error, Visitor};

/// Gives `None` to an `Option`, and fails for most else.
pub(crate) struct Nothing<E> {
    missing_key: Option<&'static str>,
    /// It stands for SQL NULL, which also reads as an empty list or map.
    is_null: bool,
    error: PhantomData<E>,
}

impl<E> Nothing<E> {
    pub fn sql_null() -> Self {
        Self { missing_key: None, is_null: true, error: PhantomData }
    }

    pub fn missing(key: &'static str, is_null: bool) -> Self {
        Self { missing_key: Some(key), is_null, error: PhantomData }
    }
}

impl<'de, E: Error> Deserializer<'de> for Nothing<E> {
    type Error = E;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, E> {
        Err(match self.missing_key {
            Some(key) => E::missing_field(key),
            None => E::custom("it is NULL; use `Option<Json<T>>` or `Json<Option<T>>`"),
        })
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        visitor.visit_none()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, E> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.is_null {
            false => self.deserialize_any(visitor),
            true => visitor.visit_seq(SeqDeserializer::new(empty::<()>())),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.is_null {
            false => self.deserialize_any(visitor),
            true => visitor.visit_map(MapDeserializer::new(empty::<((), ())>())),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct tuple tuple_struct struct enum identifier ignored_any
    }
}
