//! The logic of the serde implementations that are generated for plain types.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, Error, IgnoredAny, MapAccess,
    VariantAccess, Visitor,
};
use serde::ser::Serializer;
use siqqle_core::names::same_name;

use super::access::OMITS_NULLS;
use super::nothing::Nothing;
use crate::value::{Enum, Variant};

/// A struct, or with `VARIANT` one variant of an enum, that is read from a JSON object.
pub trait FromObject<'de, const VARIANT: usize = 0, Adapter = ()>: Sized {
    /// Its name in messages.
    const NAME: &'static str;
    /// The key of each field.
    const KEYS: &'static [&'static str];

    /// Reads the fields.
    fn from_object<A: MapAccess<'de>>(object: Object<A>) -> Result<Self, A::Error>;
}

/// An object being read.
pub struct Object<A> {
    access: A,
    keys: &'static [&'static str],
    /// Keys mostly come in the order of the fields, so this one is tried first.
    likely: usize,
    /// A bit for each of the first fields whose key has come in its exact spelling.
    exact: u128,
}

impl<'de, A: MapAccess<'de>> Object<A> {
    /// The position in `KEYS` of the next key that is there. Other keys are skipped.
    #[inline]
    pub fn next_field(&mut self) -> Result<Option<usize>, A::Error> {
        loop {
            match self.access.next_key_seed(Position { names: self.keys, likely: self.likely })? {
                Some(Some((position, is_exact))) => {
                    let bit = if position < 128 { 1 << position } else { 0 };
                    if is_exact {
                        self.exact |= bit;
                    } else if self.exact & bit != 0 {
                        self.access.next_value::<IgnoredAny>()?;
                        continue;
                    }
                    self.likely = position + 1;
                    return Ok(Some(position));
                }
                Some(None) => _ = self.access.next_value::<IgnoredAny>()?,
                None => return Ok(None),
            }
        }
    }

    /// The value under that key.
    #[inline]
    pub fn value<T: Deserialize<'de>>(&mut self) -> Result<T, A::Error> {
        self.access.next_value()
    }

    /// What was read for a field. One that had no key must be an `Option`, or from SQL Server a list.
    #[inline]
    pub fn field<T: Deserialize<'de>>(
        &self,
        position: usize,
        read: Option<T>,
    ) -> Result<T, A::Error> {
        let omits_nulls = || self.access.size_hint() == Some(OMITS_NULLS);
        read.map_or_else(
            || T::deserialize(Nothing::missing(self.keys[position], omits_nulls())),
            Ok,
        )
    }
}

/// Finds a key among names, ignoring case and underscores, and tells whether it is exact.
struct Position {
    names: &'static [&'static str],
    likely: usize,
}

impl<'de> DeserializeSeed<'de> for Position {
    type Value = Option<(usize, bool)>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Self::Value, D::Error> {
        input.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Position {
    type Value = Option<(usize, bool)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    #[inline]
    fn visit_str<E>(self, key: &str) -> Result<Self::Value, E> {
        if self.names.get(self.likely) == Some(&key) {
            return Ok(Some((self.likely, true)));
        }
        let exact = self.names.iter().position(|name| *name == key);
        let alike = || self.names.iter().position(|name| same_name(name, key));
        Ok(exact.or_else(alike).map(|position| (position, exact.is_some())))
    }
}

struct ObjectVisitor<T, const VARIANT: usize>(PhantomData<T>);

impl<'de, T: FromObject<'de, VARIANT>, const VARIANT: usize> Visitor<'de>
    for ObjectVisitor<T, VARIANT>
{
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an object for `{}`", T::NAME)
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, access: A) -> Result<T, A::Error> {
        T::from_object(Object { access, keys: T::KEYS, likely: 0, exact: 0 })
    }
}

/// Reads a plain struct.
#[inline]
pub fn read_object<'de, T: FromObject<'de>, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    input.deserialize_struct(T::NAME, T::KEYS, ObjectVisitor::<T, 0>(PhantomData))
}

/// Reads a newtype with `PhantomData` fields: from a column's value, or by `stored` as it is written.
pub fn read_marked<'de, T, V: Deserialize<'de>, S: Deserialize<'de>, D: Deserializer<'de>>(
    input: D,
    from_value: fn(V) -> T,
    from_stored: fn(S) -> T,
) -> Result<T, D::Error> {
    input.deserialize_newtype_struct(VALUE_OR_PARTS, MarkedVisitor { from_value, from_stored })
}

/// Our reader answers this name with `visit_some` where the value has no parts.
pub(super) const VALUE_OR_PARTS: &str = "$siqqle::Marked";

struct MarkedVisitor<T, V, S> {
    from_value: fn(V) -> T,
    from_stored: fn(S) -> T,
}

impl<'de, T, V: Deserialize<'de>, S: Deserialize<'de>> Visitor<'de> for MarkedVisitor<T, V, S> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_some<D: Deserializer<'de>>(self, input: D) -> Result<T, D::Error> {
        V::deserialize(input).map(self.from_value)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<T, D::Error> {
        S::deserialize(input).map(self.from_stored)
    }
}

/// A struct that is read from an object, where its `Deserialize` would try something else first.
pub struct Fields<T>(pub T);

impl<'de, T: FromObject<'de>> Deserialize<'de> for Fields<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        read_object(input).map(Self)
    }
}

/// Reads a field-less enum from a variant's name or number.
pub fn read_enum<'de, T: Enum, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    input.deserialize_any(NameOrNumber(PhantomData))
}

/// Writes a field-less enum as its variant's name.
pub fn write_enum<T: Enum, S: Serializer>(value: &T, output: S) -> Result<S::Ok, S::Error> {
    output.serialize_str(T::VARIANTS[value.index()].name())
}

struct NameOrNumber<T>(PhantomData<T>);

impl<T: Enum> Visitor<'_> for NameOrNumber<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the name or number of a `{}`", T::NAME)
    }

    fn visit_str<E: Error>(self, label: &str) -> Result<T, E> {
        Variant::by_label(label).map_err(E::custom)
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<T, E> {
        Variant::by_number(number.into()).map_err(E::custom)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<T, E> {
        Variant::by_number(number.into()).map_err(E::custom)
    }
}

/// An enum with data, which is read from `"Variant"` or `{"Variant": ...}`.
pub trait FromTagged<'de, Adapter = ()>: Sized {
    /// Its name in messages.
    const NAME: &'static str;
    /// The name of each variant.
    const TAGS: &'static [&'static str];

    /// Reads the variant at a position in `TAGS`.
    fn from_tagged<A: VariantAccess<'de>>(position: usize, payload: A) -> Result<Self, A::Error>;
}

/// Reads an enum with data.
pub fn read_tagged<'de, T: FromTagged<'de>, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    input.deserialize_enum(T::NAME, T::TAGS, TagVisitor(PhantomData))
}

/// Reads a variant with named fields.
pub fn read_variant<
    'de,
    const VARIANT: usize,
    T: FromObject<'de, VARIANT>,
    A: VariantAccess<'de>,
>(
    payload: A,
) -> Result<T, A::Error> {
    payload.struct_variant(T::KEYS, ObjectVisitor::<T, VARIANT>(PhantomData))
}

struct TagVisitor<T>(PhantomData<T>);

impl<'de, T: FromTagged<'de>> Visitor<'de> for TagVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a variant of `{}`", T::NAME)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<T, A::Error> {
        let (tag, payload): (String, _) = access.variant()?;
        match (Position { names: T::TAGS, likely: 0 }).visit_str::<A::Error>(&tag)? {
            Some((position, _)) => T::from_tagged(position, payload),
            None => Err(A::Error::unknown_variant(&tag, T::TAGS)),
        }
    }
}
