//! Writes JSON through `serde_json`, so that all of it can be read back.
//!
//! On its own `serde_json` turns NaN and the infinities into `null`, and nests without limit.
//! Here they become the strings that PostgreSQL uses, and the reader's limit holds.

use serde::ser::{self, Error as _, Serialize, Serializer};

use super::reader::MAX_DEPTH;
use crate::{BoxError, Value};

pub(crate) fn write<T: Serialize + ?Sized>(value: &T) -> Result<String, BoxError> {
    Ok(serde_json::to_string(&Lossless { inner: value, depth: 0 })?)
}

/// Wraps a value, a serializer or one of its compounds.
struct Lossless<T> {
    inner: T,
    depth: usize,
}

impl<T> Lossless<T> {
    fn around<U>(&self, inner: U) -> Lossless<U> {
        Lossless { inner, depth: self.depth }
    }
}

impl<S: Serializer> Lossless<S> {
    /// Opens `levels` of brackets or braces.
    fn open<U>(
        self,
        levels: usize,
        open: impl FnOnce(S) -> Result<U, S::Error>,
    ) -> Result<Lossless<U>, S::Error> {
        let depth = self.depth + levels;
        if depth > MAX_DEPTH {
            return Err(S::Error::custom(format_args!(
                "it nests more than {MAX_DEPTH} levels deep"
            )));
        }
        open(self.inner).map(|inner| Lossless { inner, depth })
    }
}

impl<T: Serialize + ?Sized> Serialize for Lossless<&T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.inner.serialize(self.around(serializer))
    }
}

macro_rules! pass_on {
    ($($method:ident($($argument:ident: $type:ty),*);)*) => {$(
        fn $method(self, $($argument: $type),*) -> Result<S::Ok, S::Error> {
            self.inner.$method($($argument),*)
        }
    )*};
}

macro_rules! open_compound {
    ($($method:ident($($argument:ident: $type:ty),*) -> $compound:ident, $levels:literal;)*) => {$(
        type $compound = Lossless<S::$compound>;

        fn $method(self, $($argument: $type),*) -> Result<Self::$compound, S::Error> {
            self.open($levels, |inner| inner.$method($($argument),*))
        }
    )*};
}

type Name = &'static str;

impl<S: Serializer> Serializer for Lossless<S> {
    type Ok = S::Ok;
    type Error = S::Error;

    pass_on! {
        serialize_bool(value: bool); serialize_char(value: char); serialize_str(value: &str);
        serialize_i8(value: i8); serialize_i16(value: i16); serialize_i32(value: i32);
        serialize_i64(value: i64); serialize_i128(value: i128); serialize_u8(value: u8);
        serialize_u16(value: u16); serialize_u32(value: u32); serialize_u64(value: u64);
        serialize_u128(value: u128); serialize_bytes(value: &[u8]); serialize_none();
        serialize_unit(); serialize_unit_struct(name: Name);
        serialize_unit_variant(name: Name, index: u32, variant: Name);
    }

    open_compound! {
        serialize_seq(length: Option<usize>) -> SerializeSeq, 1;
        serialize_tuple(length: usize) -> SerializeTuple, 1;
        serialize_tuple_struct(name: Name, length: usize) -> SerializeTupleStruct, 1;
        serialize_map(length: Option<usize>) -> SerializeMap, 1;
        serialize_struct(name: Name, length: usize) -> SerializeStruct, 1;
        serialize_tuple_variant(name: Name, index: u32, variant: Name, length: usize) -> SerializeTupleVariant, 2;
        serialize_struct_variant(name: Name, index: u32, variant: Name, length: usize) -> SerializeStructVariant, 2;
    }

    fn serialize_f32(self, float: f32) -> Result<S::Ok, S::Error> {
        if float.is_finite() {
            self.inner.serialize_f32(float)
        } else {
            self.serialize_f64(float.into())
        }
    }

    fn serialize_f64(self, float: f64) -> Result<S::Ok, S::Error> {
        Value::Double(float).serialize(self.inner)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        index: u32,
        variant: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        let deeper = self.open(1, Ok)?;
        let value = deeper.around(value);
        deeper.inner.serialize_newtype_variant(name, index, variant, &value)
    }
}

macro_rules! compounds {
    ($($compound:ident { $($method:ident($($key:ident)?)),* })*) => {$(
        impl<C: ser::$compound> ser::$compound for Lossless<C> {
            type Ok = C::Ok;
            type Error = C::Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), C::Error> {
                let value = self.around(value);
                self.inner.$method($($key,)? &value)
            })*

            fn end(self) -> Result<C::Ok, C::Error> {
                self.inner.end()
            }
        }
    )*};
}

compounds! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key(), serialize_value() }
    SerializeStruct { serialize_field(key) }
    SerializeStructVariant { serialize_field(key) }
}
