//! Lets rustc choose how to convert a type that the scanner cannot see into.
//!
//! A method call prefers the implementation that needs the fewest dereferences, so the number of
//! `&` in each `impl` below is its rank. The traits whose names end in `Refused` apply to every
//! type. They are in scope only for mappings that nothing has asked for yet, which must compile
//! whatever their fields are.

use std::marker::PhantomData;

use postgres_types::{FromSqlOwned, ToSql};
use serde::de::DeserializeOwned;

use crate::json::{JsonError, Reader, unreadable};
use crate::types::short_type_name;
use crate::{BoxError, Cell, Decode, Encode, Json, Native, Value};

/// The decoder for a field of `Self`.
#[doc(hidden)]
#[macro_export]
macro_rules! __decoder {
    ($field:tt $(, $fallback:ident)?) => {{
        #[allow(unused_imports)]
        use $crate::__private::pick::{Decodes as _, DecodesDocument as _, DecodesNative as _ $(, $fallback as _)?};
        (&&&&$crate::__private::pick::Reading::field(|it: &Self| &it.$field)).decoder()
    }};
}

/// Something that implements `Encode`, from a reference to a value.
#[doc(hidden)]
#[macro_export]
macro_rules! __encoder {
    ($reference:expr $(, $fallback:ident)?) => {{
        #[allow(unused_imports)]
        use $crate::__private::pick::{Encodes as _, EncodesNative as _, EncodesOptionalNative as _ $(, $fallback as _)?};
        (&&&&$crate::__private::pick::Writing($reference)).encoder()
    }};
}

/// Reads `Self` from JSON if it implements `Deserialize`.
#[doc(hidden)]
#[macro_export]
macro_rules! __decode_json {
    ($reader:expr) => {{
        #[allow(unused_imports)]
        use $crate::__private::pick::{DecodeRefused as _, DecodesDocument as _};
        (&&$crate::__private::pick::Reading::field(|it: &Self| it)).read_json($reader)
    }};
}

pub(super) type Decoder<T> = fn(Cell<'_>) -> Result<T, BoxError>;

/// Stands for a type to be read.
pub struct Reading<T>(pub PhantomData<T>);

impl<T> Reading<T> {
    /// The type of the field that `project` leads to.
    pub fn field<S>(_project: fn(&S) -> &T) -> Self {
        Self(PhantomData)
    }
}

/// By the type's own [`Decode`].
pub trait Decodes<T> {
    /// The decoder.
    fn decoder(&self) -> Decoder<T>;
}

impl<T: Decode> Decodes<T> for &&&Reading<T> {
    fn decoder(&self) -> Decoder<T> {
        T::decode
    }
}

/// By the driver's `FromSql`.
pub trait DecodesNative<T> {
    /// The decoder.
    fn decoder(&self) -> Decoder<T>;
}

impl<T: FromSqlOwned> DecodesNative<T> for &&Reading<T> {
    fn decoder(&self) -> Decoder<T> {
        |cell| Native::decode(cell).map(|native| native.0)
    }
}

/// By serde.
pub trait DecodesDocument<T> {
    /// The decoder.
    fn decoder(&self) -> Decoder<T>;

    /// Reads it from within a document.
    fn read_json(&self, reader: &mut Reader<'_>) -> Result<T, JsonError>;
}

impl<T: DeserializeOwned> DecodesDocument<T> for &Reading<T> {
    fn decoder(&self) -> Decoder<T> {
        decode_by_serde
    }

    fn read_json(&self, reader: &mut Reader<'_>) -> Result<T, JsonError> {
        T::deserialize(reader)
    }
}

/// A value that is no JSON is given to `T` as JSON would spell it. Text may also hold a document.
fn decode_by_serde<T: DeserializeOwned>(cell: Cell<'_>) -> Result<T, BoxError> {
    let as_document = || Json::decode(cell).map(Json::into_inner);
    let value = cell.value()?;
    if matches!(*value, Value::Json(_) | Value::Null | Value::Bytes(_)) {
        return as_document();
    }
    let spelled = Json(&*value).encode()?;
    let read = Cell::from(&spelled).decode().map(Json::into_inner);
    read.or_else(|error| as_document().map_err(|_| error))
}

/// Not at all.
pub trait DecodeRefused<T> {
    /// A decoder that fails.
    fn decoder(&self) -> Decoder<T> {
        |_| Err(unmapped::<T>())
    }

    /// Fails.
    fn read_json(&self, _: &mut Reader<'_>) -> Result<T, JsonError> {
        Err(unreadable::<T>())
    }
}

impl<T> DecodeRefused<T> for Reading<T> {}

/// A value to be bound.
pub struct Writing<'a, T: ?Sized>(pub &'a T);

/// By the type's own [`Encode`].
pub trait Encodes<'a, T: ?Sized> {
    /// The value itself.
    fn encoder(&self) -> &'a T;
}

impl<'a, T: Encode + ?Sized> Encodes<'a, T> for &&&Writing<'a, T> {
    fn encoder(&self) -> &'a T {
        self.0
    }
}

/// By the driver's `ToSql`, for an optional reference.
pub trait EncodesOptionalNative<T> {
    /// A copy of the value.
    fn encoder(&self) -> Option<Native<T>>;
}

impl<T: ToOwned<Owned: ToSql> + ?Sized> EncodesOptionalNative<T::Owned>
    for &&Writing<'_, Option<&T>>
{
    fn encoder(&self) -> Option<Native<T::Owned>> {
        self.0.map(|value| Native(value.to_owned()))
    }
}

/// By the driver's `ToSql`.
pub trait EncodesNative<T> {
    /// A copy of the value.
    fn encoder(&self) -> Native<T>;
}

impl<T: ToOwned<Owned: ToSql> + ?Sized> EncodesNative<T::Owned> for &Writing<'_, T> {
    fn encoder(&self) -> Native<T::Owned> {
        Native(self.0.to_owned())
    }
}

/// Not at all.
pub trait EncodeRefused<T: ?Sized> {
    /// A value that fails to bind.
    fn encoder(&self) -> Unbindable<T> {
        Unbindable(PhantomData)
    }
}

impl<T: ?Sized> EncodeRefused<T> for Writing<'_, T> {}

/// Stands for a value that cannot be bound.
pub struct Unbindable<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> Encode for Unbindable<T> {
    fn encode(&self) -> Result<Value, BoxError> {
        Err(unmapped::<T>())
    }
}

pub(super) fn unmapped<T: ?Sized>() -> BoxError {
    let name = short_type_name::<T>();
    format!("siqqle has no mapping for `{name}`; turn on the feature for its crate, or name it in `siqqle::mapped!`").into()
}
