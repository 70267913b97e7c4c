//! serde's views of lists, objects, keys and enums. Each adds its step to an error's path.

use std::borrow::Cow;

use serde::de::value::CowStrDeserializer;
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, Error as _, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};
use siqqle_core::names::{same_name, without_override};

use super::respell::respell_json;
use super::{JsonError, Reader};

type Result<T> = std::result::Result<T, JsonError>;

pub(crate) struct Items<'r, 'de> {
    reader: &'r mut Reader<'de>,
    close: u8,
    index: usize,
}

impl<'r, 'de> Items<'r, 'de> {
    pub fn new(reader: &'r mut Reader<'de>) -> Self {
        Self { reader, close: b']', index: 0 }
    }

    /// The values of an anonymous record, whose keys are `f1`, `f2` and so on.
    pub fn keyed(reader: &'r mut Reader<'de>) -> Self {
        Self { reader, close: b'}', index: 0 }
    }

    #[inline]
    fn next_with<T>(
        &mut self,
        read: impl FnOnce(&mut Reader<'de>) -> Result<T>,
    ) -> Result<Option<T>> {
        let index = self.index;
        if !self.reader.has_next(self.close, index == 0)? {
            return Ok(None);
        }
        if self.close == b'}' && self.reader.key()? != format!("f{}", index + 1) {
            return Err(JsonError::custom("it is an object, where a list is expected"));
        }
        self.index += 1;
        read(self.reader).map(Some).map_err(|error| error.in_element(index))
    }

    /// The next item, which must be there.
    pub fn read<T>(&mut self, read: impl FnOnce(&mut Reader<'de>) -> Result<T>) -> Result<T> {
        let too_short = |count| JsonError::custom(format_args!("it has only {count} elements"));
        self.next_with(read)?.ok_or_else(|| too_short(self.index))
    }
}

impl<'de> SeqAccess<'de> for Items<'_, 'de> {
    type Error = JsonError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.next_with(|reader| seed.deserialize(reader))
    }
}

/// The `size_hint` of an object that has ended, if a key that it lacked stands for NULL. serde has
/// no other way to tell a struct that.
pub(super) const OMITS_NULLS: usize = 1;

pub(super) struct Entries<'r, 'de> {
    reader: &'r mut Reader<'de>,
    /// The keys of the struct being read; empty for a map.
    fields: &'static [&'static str],
    key: Option<Cow<'de, str>>,
    has_ended: bool,
}

impl<'r, 'de> Entries<'r, 'de> {
    pub fn new(reader: &'r mut Reader<'de>, fields: &'static [&'static str]) -> Self {
        Self { reader, fields, key: None, has_ended: false }
    }
}

impl<'de> MapAccess<'de> for Entries<'_, 'de> {
    type Error = JsonError;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if !self.reader.has_next(b'}', self.key.is_none())? {
            self.has_ended = true;
            return Ok(None);
        }
        let mut key = self.key.insert(self.reader.key()?).clone();
        if key.ends_with(['!', '?']) && !self.fields.contains(&&*key) {
            let bare = self.fields.iter().find(|field| **field == without_override(&key));
            key = bare.map_or(key, |field| Cow::Borrowed(*field));
        }
        if self.reader.is_for_json && !self.fields.contains(&&*key) {
            let mut alike = self.fields.iter().filter(|field| same_name(field, &key));
            key = alike.next().map_or_else(|| key.clone(), |field| Cow::Borrowed(*field));
        }
        seed.deserialize(Key(key)).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        (self.reader.is_for_json && self.has_ended).then_some(OMITS_NULLS)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        seed.deserialize(&mut *self.reader)
            .map_err(|error| error.in_field(self.key.as_deref().unwrap_or_default()))
    }
}

/// An object's key. It is a string, and may spell a number, a boolean or a variant.
pub(super) struct Key<'de>(pub Cow<'de, str>);

impl<'de> Key<'de> {
    pub fn into_variant(self) -> CowStrDeserializer<'de, JsonError> {
        CowStrDeserializer::new(self.0)
    }
}

macro_rules! parsed_keys {
    ($($method:ident $visit:ident,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.0.parse() {
                Ok(parsed) => visitor.$visit(parsed),
                Err(_) => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Key<'de> {
    type Error = JsonError;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if let Some(respell) = respell_json::<V::Value>()
            && let Some(key) = respell(&self.0)?
        {
            return visitor.visit_string(key);
        }
        match self.0 {
            Cow::Borrowed(key) => visitor.visit_borrowed_str(key),
            Cow::Owned(key) => visitor.visit_string(key),
        }
    }

    parsed_keys! {
        deserialize_bool visit_bool, deserialize_f32 visit_f32, deserialize_f64 visit_f64,
        deserialize_i8 visit_i8, deserialize_i16 visit_i16, deserialize_i32 visit_i32,
        deserialize_i64 visit_i64, deserialize_i128 visit_i128, deserialize_u8 visit_u8,
        deserialize_u16 visit_u16, deserialize_u32 visit_u32, deserialize_u64 visit_u64,
        deserialize_u128 visit_u128,
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(self.into_variant())
    }

    serde::forward_to_deserialize_any! {
        char str string bytes byte_buf option unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }
}

/// The inside of `{"Variant": ...}`.
pub(super) struct Tagged<'r, 'de>(pub &'r mut Reader<'de>);

pub(super) struct Payload<'r, 'de> {
    reader: &'r mut Reader<'de>,
    tag: Cow<'de, str>,
}

impl<'r, 'de> EnumAccess<'de> for Tagged<'r, 'de> {
    type Error = JsonError;
    type Variant = Payload<'r, 'de>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self::Variant)> {
        let tag = self.0.key()?;
        Ok((seed.deserialize(Key(tag.clone()))?, Payload { reader: self.0, tag }))
    }
}

impl<'de> Payload<'_, 'de> {
    fn read<T>(self, read: impl FnOnce(&mut Reader<'de>) -> Result<T>) -> Result<T> {
        read(self.reader).map_err(|error| error.in_field(&self.tag))
    }
}

impl<'de> VariantAccess<'de> for Payload<'_, 'de> {
    type Error = JsonError;

    fn unit_variant(self) -> Result<()> {
        self.read(|reader| <()>::deserialize(reader))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.read(|reader| seed.deserialize(reader))
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value> {
        self.read(|reader| reader.deserialize_tuple(length, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.read(|reader| reader.deserialize_struct("", fields, visitor))
    }
}
