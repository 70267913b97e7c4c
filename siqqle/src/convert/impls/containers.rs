//! Options, pointers, lists and maps.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use bytes::Bytes;
use serde::de::DeserializeOwned;

use crate::json::{self, JsonError, Reader};
use crate::value::path;
use crate::wire::{self, Class, Source, WireType};
use crate::{BoxError, Cell, Decode, Encode, Value};

impl<T: Decode> Decode for Option<T> {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        if cell.is_null() || (!T::IS_DOCUMENT && cell.is_json_null()) {
            return Ok(None);
        }
        T::decode(cell)
            .map(Some)
            .or_else(|error| if cell.is_extracted_null() { Ok(None) } else { Err(error) })
    }

    #[inline]
    fn decode_usual(cell: &Cell<'_>) -> Option<Self> {
        if let Source::Null = cell.0 { Some(None) } else { T::decode_usual(cell).map(Some) }
    }

    fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
        if reader.take_null() { Ok(None) } else { T::decode_json(reader).map(Some) }
    }
}

impl<T: Encode> Encode for Option<T> {
    fn encode(&self) -> Result<Value, BoxError> {
        self.as_ref().map_or(Ok(Value::Null), T::encode)
    }

    fn encoded_text(&self) -> Option<&str> {
        self.as_ref()?.encoded_text()
    }
}

macro_rules! encode_through_pointer {
    ($([$($bound:tt)*] $pointer:ty),*) => {$(
        impl<T: Encode + ?Sized $($bound)*> Encode for $pointer {
            #[inline]
            fn encode(&self) -> Result<Value, BoxError> {
                T::encode(self)
            }

            #[inline]
            fn encoded_text(&self) -> Option<&str> {
                T::encoded_text(self)
            }
        }
    )*};
}
encode_through_pointer!([] &T, [] &mut T, [] Box<T>, [] Arc<T>, [+ ToOwned] Cow<'_, T>);

macro_rules! decode_into_pointer {
    ($($pointer:ident),*) => {$(
        impl<T: Decode> Decode for $pointer<T> {
            fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
                T::decode(cell).map(Self::new)
            }

            const IS_DOCUMENT: bool = T::IS_DOCUMENT;

            fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
                T::decode_json(reader).map(Self::new)
            }
        }
    )*};
}
decode_into_pointer!(Box, Arc);

impl<T: Decode + Clone> Decode for Cow<'static, T> {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        T::decode(cell).map(Self::Owned)
    }

    const IS_DOCUMENT: bool = T::IS_DOCUMENT;

    fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
        T::decode_json(reader).map(Self::Owned)
    }
}

impl Decode for Bytes {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        Vec::decode(cell).map(Self::from)
    }

    #[inline]
    fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
        Vec::decode_json(reader).map(Self::from)
    }
}

impl Encode for Bytes {
    fn encode(&self) -> Result<Value, BoxError> {
        u8::encode_list(self)
    }
}

impl<T: Decode> Decode for Vec<T> {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        if let Some(list) = T::decode_list(cell) {
            return Ok(list);
        }
        if let Source::Wire(WireType { class: Class::Array(element), .. }, bytes) = cell.0
            && let Some(cells) = wire::flat_array(element, bytes)?
        {
            return decode_elements(cells);
        }
        if (cell.is_null() || cell.is_extracted_null()) && !is_bytes::<T>() {
            // An aggregate over no rows gives NULL.
            return Ok(Self::new());
        }
        if let Some(text) = cell.document()? {
            return cell.read_document(text, Self::decode_json);
        }
        cell.convert(|value| match value {
            Value::Array(values) => Some(decode_elements(values.iter().map(|v| Ok(v.into())))),
            _ => T::decode_list(value.into()).map(Ok),
        })
    }

    fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
        reader.list_of(T::decode_json)
    }
}

fn is_bytes<T: Decode>() -> bool {
    T::decode_list(Cell::from(&Value::Bytes(Vec::new()))).is_some()
}

fn decode_elements<'a, T: Decode>(
    cells: impl ExactSizeIterator<Item = Result<Cell<'a>, BoxError>>,
) -> Result<Vec<T>, BoxError> {
    let mut list = Vec::with_capacity(cells.len());
    for cell in cells {
        match T::decode(cell?) {
            Ok(element) => list.push(element),
            Err(error) => return Err(path::in_element(list.len(), error)),
        }
    }
    Ok(list)
}

impl<T: Encode> Encode for [T] {
    fn encode(&self) -> Result<Value, BoxError> {
        T::encode_list(self)
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn encode(&self) -> Result<Value, BoxError> {
        T::encode_list(self)
    }
}

impl<T: Encode, const N: usize> Encode for [T; N] {
    fn encode(&self) -> Result<Value, BoxError> {
        T::encode_list(self)
    }
}

impl<T: Decode, const N: usize> Decode for [T; N] {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        exactly(Vec::decode(cell)?)
    }

    fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
        Ok(exactly(Vec::decode_json(reader)?)?)
    }
}

fn exactly<T, const N: usize>(list: Vec<T>) -> Result<[T; N], BoxError> {
    list.try_into()
        .map_err(|list: Vec<T>| format!("it has {} elements, not {N}", list.len()).into())
}

macro_rules! decode_from_list {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        impl<$($generics)*> Decode for $list {
            fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
                Vec::decode(cell).map(Self::from_iter::<Vec<T>>)
            }

            fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
                Vec::decode_json(reader).map(Self::from_iter::<Vec<T>>)
            }
        }
    )*};
}
decode_from_list!(
    [T: Decode] Box<[T]>,
    [T: Decode + Clone] Cow<'static, [T]>,
    [T: Decode] Arc<[T]>,
    [T: Decode] VecDeque<T>,
    [T: Decode + Ord] BTreeSet<T>,
    [T: Decode + Eq + Hash, S: BuildHasher + Default] HashSet<T, S>
);

macro_rules! encode_as_array {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        impl<T: Encode, $($generics)*> Encode for $list {
            fn encode(&self) -> Result<Value, BoxError> {
                self.iter().map(T::encode).collect::<Result<_, _>>().map(Value::Array)
            }
        }
    )*};
}
encode_as_array!([] VecDeque<T>, [] BTreeSet<T>, [S] HashSet<T, S>);

/// The entries of an `hstore` or a JSON object.
fn decode_entries<K: DeserializeOwned, V: Decode>(cell: Cell<'_>) -> Result<Vec<(K, V)>, BoxError> {
    if cell.is_extracted_null() {
        return Ok(Vec::new());
    }
    if let Some(text) = cell.document()? {
        return cell.read_document(text, |reader| reader.entries_of(V::decode_json));
    }
    let decode = |(key, value): &(String, Value)| {
        let value = Cell::from(value).decode().map_err(|error| path::in_field(key, error))?;
        Ok((json::read_key(key)?, value))
    };
    match &*cell.value()? {
        Value::Null => Ok(Vec::new()),
        Value::Map(entries) => entries.iter().map(decode).collect(),
        other => Err(format!("it is {}, which is no map", other.description()).into()),
    }
}

macro_rules! maps {
    ($($map:ty, [$($key_bound:tt)*], [$($hasher:ident)?];)*) => {$(
        impl<K: DeserializeOwned + $($key_bound)*, V: Decode $(, $hasher: BuildHasher + Default)?> Decode for $map {
            fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
                decode_entries(cell).map(Self::from_iter)
            }

            fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
                reader.entries_of(V::decode_json).map(Self::from_iter)
            }
        }

        impl<K: Encode, V: Encode $(, $hasher)?> Encode for $map {
            fn encode(&self) -> Result<Value, BoxError> {
                let encode = |(key, value): (&K, &V)| Ok((key.encode()?.to_string(), value.encode()?));
                self.iter().map(encode).collect::<Result<_, _>>().map(Value::Map)
            }
        }
    )*};
}
maps! {
    BTreeMap<K, V>, [Ord], [];
    HashMap<K, V, S>, [Eq + Hash], [S];
}
