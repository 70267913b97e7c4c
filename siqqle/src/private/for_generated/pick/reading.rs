//! The ways to read a column.

use postgres_types::FromSqlOwned;
use serde::de::DeserializeOwned;

use super::super::adapt::DecodeAs;
use super::{Reading, unmapped};
use crate::convert::{Decoder, decode_serialized};
use crate::json::{JsonError, Reader, unreadable};
use crate::{Decode, FromRow, Native};

/// The decoder for a field of `Self`, or `for` a `Reading`. More traits to try may follow.
#[doc(hidden)]
#[macro_export]
macro_rules! __decoder {
    (for $reading:expr $(, $more:ident)*) => {{
        #[allow(unused_imports)]
        use $crate::__private::pick::{
            DecodeLacking as _, Decodes as _, DecodesAdapted as _, DecodesDocument as _, DecodesNative as _ $(, $more as _)*
        };
        (&&&&&&&$reading).decoder()
    }};
    ($field:tt $(, $more:ident)*) => {
        $crate::__decoder!(for $crate::__private::pick::Reading::field(|it: &Self| &it.$field) $(, $more)*)
    };
}

/// Reads `Self` from JSON if it implements `Deserialize`, or `for` a `Reading` in any way.
#[doc(hidden)]
#[macro_export]
macro_rules! __decode_json {
    (for $reading:expr, $reader:expr) => {{
        #[allow(unused_imports)]
        use $crate::__private::pick::{
            DecodeRefused as _, Decodes as _, DecodesAdapted as _, DecodesDocument as _,
        };
        (&&&&&&$reading).read_json($reader)
    }};
    ($reader:expr) => {{
        #[allow(unused_imports)]
        use $crate::__private::pick::{DecodeRefused as _, DecodesDocument as _};
        (&&&$crate::__private::pick::Reading::<Self>::TYPE).read_json($reader)
    }};
}

/// For a row that reads itself, and so needs no decoder.
pub trait ReadsOwnRow<T> {
    /// A decoder that is never called.
    fn decoder(&self) -> Decoder<T> {
        |_| Err(unmapped::<T>())
    }
}

impl<T: FromRow, A> ReadsOwnRow<T> for &&&&&&Reading<T, A> {}

/// By the adapter.
pub trait DecodesAdapted<T> {
    /// The decoder.
    fn decoder(&self) -> Decoder<T>;

    /// Reads it from within a document.
    fn read_json(&self, reader: &mut Reader<'_>) -> Result<T, JsonError>;
}

impl<T: DecodeAs<A>, A> DecodesAdapted<T> for &&&&&Reading<T, A> {
    #[inline]
    fn decoder(&self) -> Decoder<T> {
        T::decode
    }

    #[inline]
    fn read_json(&self, reader: &mut Reader<'_>) -> Result<T, JsonError> {
        T::decode_json(reader)
    }
}

/// By the type's own [`Decode`].
pub trait Decodes<T> {
    /// The decoder.
    fn decoder(&self) -> Decoder<T>;

    /// Reads it from within a document.
    fn read_json(&self, reader: &mut Reader<'_>) -> Result<T, JsonError>;
}

impl<T: Decode, A> Decodes<T> for &&&&Reading<T, A> {
    #[inline]
    fn decoder(&self) -> Decoder<T> {
        <T as Decode>::decode
    }

    #[inline]
    fn read_json(&self, reader: &mut Reader<'_>) -> Result<T, JsonError> {
        <T as Decode>::decode_json(reader)
    }
}

/// By the driver's `FromSql`.
pub trait DecodesNative<T> {
    /// The decoder.
    fn decoder(&self) -> Decoder<T>;
}

impl<T: FromSqlOwned, A> DecodesNative<T> for &&&Reading<T, A> {
    fn decoder(&self) -> Decoder<T> {
        |cell| cell.decode::<Native<T>>().map(|native| native.0)
    }
}

/// By serde.
pub trait DecodesDocument<T> {
    /// The decoder.
    fn decoder(&self) -> Decoder<T>;

    /// Reads it from within a document.
    fn read_json(&self, reader: &mut Reader<'_>) -> Result<T, JsonError>;
}

impl<T: DeserializeOwned, A> DecodesDocument<T> for &&Reading<T, A> {
    fn decoder(&self) -> Decoder<T> {
        decode_serialized
    }

    fn read_json(&self, reader: &mut Reader<'_>) -> Result<T, JsonError> {
        T::deserialize(reader)
    }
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

impl<T, A> DecodeRefused<T> for &Reading<T, A> {}

/// Not at all, and it does not compile.
pub trait DecodeLacking<T> {
    /// The bound is the one that does not hold.
    fn decoder(&self) -> Decoder<T>
    where
        T: ColumnType,
    {
        |_| Err(unmapped::<T>())
    }
}

impl<T, A> DecodeLacking<T> for Reading<T, A> {}

/// No type has it.
#[diagnostic::on_unimplemented(
    message = "siqqle cannot read `{Self}` from a column",
    label = "a query reads this type",
    note = "give it `serde::Deserialize` or `siqqle::Decode`, or on PostgreSQL `postgres_types::FromSql`; its crate may have a feature for one of them",
    note = "for a newtype that a macro defines, have the macro write `siqqle::newtype!(TheType);`",
    note = "for a type of chrono, time, jiff, uuid or rust_decimal, turn on siqqle's feature of that name"
)]
pub trait ColumnType {}
