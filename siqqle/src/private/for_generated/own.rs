//! Lets rustc find the conversions that a user's type has, wherever they were written.
//!
//! As in [`pick`](super::pick), the `impl` with more `&` wins.

use std::sync::Arc;

pub use postgres_types::{FromSqlOwned, ToSql};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::pick::{Decoder, Reading, Writing, unmapped};
pub use crate::convert::{
    Binding, Implementation, decode_by_serde, decode_enum_by_serde, encode_by_serde, unaccepted,
    variants_by_serde,
};
use crate::convert::{
    Convert, SerdeReader, SerdeWriter, ToSqlCopy, as_value, decode_by_sql, encode_by_sql,
};
use crate::{BoxError, Cell, Decode, Encode, Value};

/// Has a method for each trait that `Self` may implement.
#[doc(hidden)]
#[macro_export]
macro_rules! __own {
    ($method:ident($($argument:expr),*)) => {{
        #[allow(unused_imports)]
        use $crate::__private::own::{
            HasClone as _, HasDecode as _, HasDeserialize as _, HasDuplicate as _, HasFromSql as _, HasNothing as _,
            HasSerialize as _, HasToSql as _,
        };
        (&&&$crate::__private::pick::Reading::<Self>(::core::marker::PhantomData)).$method($($argument),*)
    }};
}

/// Reads a cell as the field of the newtype `Self`, if that can also be bound.
#[doc(hidden)]
#[macro_export]
macro_rules! __as_field {
    () => {{
        #[allow(unused_imports)]
        use $crate::__private::own::{HasNothing as _, HasValue as _};
        (&&$crate::__private::pick::Reading::field(|it: &Self| &it.0)).converter()
    }};
}

/// A copy of a field, if one can be made.
#[doc(hidden)]
#[macro_export]
macro_rules! __copy {
    ($reference:expr) => {{
        #[allow(unused_imports)]
        use $crate::__private::own::{CopiesByClone as _, CopiesByFields as _, CopyRefused as _};
        (&&&$crate::__private::pick::Writing($reference)).copied()
    }};
}

/// The result of binding a type that has no conversion left.
pub fn unbindable<T>() -> Result<Value, BoxError> {
    Err(unmapped::<T>())
}

/// The type has [`Decode`].
pub trait HasDecode<T> {
    /// That implementation.
    fn column_reader(&self) -> Option<Decoder<T>>;
}

impl<T: Decode> HasDecode<T> for &Reading<T> {
    fn column_reader(&self) -> Option<Decoder<T>> {
        Some(T::decode)
    }
}

/// The type has [`Decode`] and [`Encode`].
pub trait HasValue {
    /// The one after the other.
    fn converter(&self) -> Option<Convert>;
}

impl<T: Decode + Encode> HasValue for &Reading<T> {
    fn converter(&self) -> Option<Convert> {
        Some(as_value::<T>)
    }
}

/// The type has `FromSql`.
pub trait HasFromSql<T> {
    /// `None` leaves the cell to the next conversion.
    fn by_from_sql(&self, cell: Cell<'_>, known: Implementation) -> Option<Result<T, BoxError>>;
}

impl<T: FromSqlOwned + Decode> HasFromSql<T> for &Reading<T> {
    #[inline]
    fn by_from_sql(&self, cell: Cell<'_>, known: Implementation) -> Option<Result<T, BoxError>> {
        decode_by_sql(cell, known)
    }
}

/// The type has `ToSql`.
pub trait HasToSql<T> {
    /// The value to bind.
    fn by_to_sql(&self, value: &T, binding: &Binding<'_>) -> Option<Result<Value, BoxError>>;
}

impl<T: ToSql> HasToSql<T> for &Reading<T> {
    fn by_to_sql(&self, value: &T, binding: &Binding<'_>) -> Option<Result<Value, BoxError>> {
        Some(encode_by_sql(value, binding))
    }
}

/// The type has `Deserialize`.
pub trait HasDeserialize<T> {
    /// That implementation.
    fn reader(&self) -> Option<SerdeReader<T>>;
}

impl<T: DeserializeOwned> HasDeserialize<T> for &Reading<T> {
    fn reader(&self) -> Option<SerdeReader<T>> {
        Some(SerdeReader::default())
    }
}

/// The type has `Serialize`.
pub trait HasSerialize<T> {
    /// That implementation.
    fn writer(&self) -> Option<SerdeWriter<T>>;
}

impl<T: Serialize> HasSerialize<T> for &Reading<T> {
    fn writer(&self) -> Option<SerdeWriter<T>> {
        Some(SerdeWriter::default())
    }
}

/// The type has `ToSql` and `Clone`.
pub trait HasClone<T> {
    /// A copy.
    fn kept(&self, value: &T) -> Option<ToSqlCopy>;
}

impl<T: ToSql + Clone + Send + Sync + 'static> HasClone<T> for &&Reading<T> {
    fn kept(&self, value: &T) -> Option<ToSqlCopy> {
        Some(Arc::new(value.clone()))
    }
}

/// The type has `ToSql` and [`Duplicate`].
pub trait HasDuplicate<T> {
    /// A copy.
    fn kept(&self, value: &T) -> Option<ToSqlCopy>;
}

impl<T: ToSql + Duplicate + Send + Sync + 'static> HasDuplicate<T> for &Reading<T> {
    fn kept(&self, value: &T) -> Option<ToSqlCopy> {
        Some(Arc::new(value.duplicate()?))
    }
}

/// The type lacks the trait that was asked for.
#[allow(missing_docs, reason = "each is the method of that name above")]
pub trait HasNothing<T> {
    #[inline]
    fn by_from_sql(&self, _: Cell<'_>, _: Implementation) -> Option<Result<T, BoxError>> {
        None
    }

    #[inline]
    fn by_to_sql(&self, _: &T, _: &Binding<'_>) -> Option<Result<Value, BoxError>> {
        None
    }

    fn column_reader(&self) -> Option<Decoder<T>> {
        None
    }

    fn converter(&self) -> Option<Convert> {
        None
    }

    fn reader(&self) -> Option<SerdeReader<T>> {
        None
    }

    fn writer(&self) -> Option<SerdeWriter<T>> {
        None
    }

    fn kept(&self, _: &T) -> Option<ToSqlCopy> {
        None
    }
}

impl<T> HasNothing<T> for Reading<T> {}

/// Copies a type that is not `Clone`, field by field. A command owns its parameters, and `ToSql`
/// cannot run before the server has told their types.
pub trait Duplicate: Sized {
    /// `None` if a field cannot be copied.
    fn duplicate(&self) -> Option<Self>;
}

impl<T: Duplicate> Duplicate for Option<T> {
    fn duplicate(&self) -> Option<Self> {
        self.as_ref().map_or(Some(None), |value| value.duplicate().map(Some))
    }
}

impl<T: Duplicate> Duplicate for Vec<T> {
    fn duplicate(&self) -> Option<Self> {
        self.iter().map(T::duplicate).collect()
    }
}

impl<T: Duplicate> Duplicate for Box<T> {
    fn duplicate(&self) -> Option<Self> {
        T::duplicate(self).map(Self::new)
    }
}

/// By `Clone`.
pub trait CopiesByClone<T> {
    /// The copy.
    fn copied(&self) -> Option<T>;
}

impl<T: Clone> CopiesByClone<T> for &&Writing<'_, T> {
    fn copied(&self) -> Option<T> {
        Some(self.0.clone())
    }
}

/// By [`Duplicate`].
pub trait CopiesByFields<T> {
    /// The copy.
    fn copied(&self) -> Option<T>;
}

impl<T: Duplicate> CopiesByFields<T> for &Writing<'_, T> {
    fn copied(&self) -> Option<T> {
        self.0.duplicate()
    }
}

/// Not at all.
pub trait CopyRefused<T> {
    /// No copy.
    fn copied(&self) -> Option<T> {
        None
    }
}

impl<T> CopyRefused<T> for Writing<'_, T> {}
