//! What a type reads as when there is no JSON at all: an SQL NULL, or a missing key.

use std::iter::empty;
use std::marker::PhantomData;

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, Error, Visitor};

/// Gives `None` to an `Option`, and fails for most else.
pub(crate) struct Nothing<E> {
    /// `None` stands for SQL NULL, which also reads as an empty list or map.
    missing_key: Option<&'static str>,
    error: PhantomData<E>,
}

impl<E> Nothing<E> {
    pub fn sql_null() -> Self {
        Self { missing_key: None, error: PhantomData }
    }

    pub fn missing(key: &'static str) -> Self {
        Self { missing_key: Some(key), error: PhantomData }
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
        match self.missing_key {
            Some(_) => self.deserialize_any(visitor),
            None => visitor.visit_seq(SeqDeserializer::new(empty::<()>())),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.missing_key {
            Some(_) => self.deserialize_any(visitor),
            None => visitor.visit_map(MapDeserializer::new(empty::<((), ())>())),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct tuple tuple_struct struct enum identifier ignored_any
    }
}
