//! The ways to bind a value.

use std::marker::PhantomData;

use postgres_types::ToSql;
use serde::Serialize;

use super::super::adapt::{self, As, Borrowed};
use super::{Writing, unmapped};
use crate::convert::encode_serialized;
use crate::{BoxError, Encode, Native, Value};

/// Something that implements `Encode`, from a reference to a value or `for` a `Writing`.
#[doc(hidden)]
#[macro_export]
macro_rules! __encoder {
    (for $writing:expr $(, $fallback:ident)?) => {{
        #[allow(unused_imports)]
        use $crate::__private::pick::{
            EncodeLacking as _, Encodes as _, EncodesAdapted as _, EncodesNative as _, EncodesOptionalNative as _,
            EncodesSerialized as _ $(, $fallback as _)?
        };
        (&&&&&&&$writing).encoder()
    }};
    ($reference:expr $(, $fallback:ident)?) => {
        $crate::__encoder!(for $crate::__private::pick::Writing::of($reference) $(, $fallback)?)
    };
}

/// By the adapter.
pub trait EncodesAdapted<'a, T: ?Sized, A> {
    /// The value, wrapped.
    fn encoder(&self) -> Borrowed<'a, T, A>;
}

impl<'a, T: adapt::EncodeAs<A> + ?Sized, A> EncodesAdapted<'a, T, A> for &&&&&&Writing<'a, T, A> {
    #[inline]
    fn encoder(&self) -> Borrowed<'a, T, A> {
        As::new(self.0)
    }
}

/// By the type's own [`Encode`].
pub trait Encodes<'a, T: ?Sized> {
    /// The value itself.
    fn encoder(&self) -> &'a T;
}

impl<'a, T: Encode + ?Sized, A> Encodes<'a, T> for &&&&&Writing<'a, T, A> {
    #[inline]
    fn encoder(&self) -> &'a T {
        self.0
    }
}

/// By the driver's `ToSql`, for an optional reference.
pub trait EncodesOptionalNative<T> {
    /// A copy of the value.
    fn encoder(&self) -> Option<Native<T>>;
}

impl<T: ToOwned<Owned: ToSql> + ?Sized, A> EncodesOptionalNative<T::Owned>
    for &&&&Writing<'_, Option<&T>, A>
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

impl<T: ToOwned<Owned: ToSql> + ?Sized, A> EncodesNative<T::Owned> for &&&Writing<'_, T, A> {
    fn encoder(&self) -> Native<T::Owned> {
        Native(self.0.to_owned())
    }
}

/// By serde.
pub trait EncodesSerialized<'a, T: ?Sized> {
    /// The value, wrapped.
    fn encoder(&self) -> Serialized<'a, T>;
}

impl<'a, T: Serialize + ?Sized, A> EncodesSerialized<'a, T> for &&Writing<'a, T, A> {
    fn encoder(&self) -> Serialized<'a, T> {
        Serialized(self.0)
    }
}

/// A value that is bound as what its JSON stands for.
pub struct Serialized<'a, T: ?Sized>(&'a T);

impl<T: Serialize + ?Sized> Encode for Serialized<'_, T> {
    fn encode(&self) -> Result<Value, BoxError> {
        encode_serialized(self.0)
    }
}

/// Not at all.
pub trait EncodeRefused<T: ?Sized> {
    /// A value that fails to bind.
    fn encoder(&self) -> Unbindable<T> {
        Unbindable(PhantomData)
    }
}

impl<T: ?Sized, A> EncodeRefused<T> for &Writing<'_, T, A> {}

/// Not at all, and it does not compile.
pub trait EncodeLacking<T: ?Sized> {
    /// The bound is the one that does not hold.
    fn encoder(&self) -> Unbindable<T>
    where
        T: ParameterType,
    {
        Unbindable(PhantomData)
    }
}

impl<T: ?Sized, A> EncodeLacking<T> for Writing<'_, T, A> {}

/// No type has it.
#[diagnostic::on_unimplemented(
    message = "siqqle cannot bind `{Self}` to a parameter",
    label = "a query binds this type",
    note = "give it `serde::Serialize` or `siqqle::Encode`, or on PostgreSQL `postgres_types::ToSql` with `Clone`; its crate may have a feature for one of them",
    note = "for a newtype that a macro defines, have the macro write `siqqle::newtype!(TheType);`",
    note = "for a type of chrono, time, jiff, uuid or rust_decimal, turn on siqqle's feature of that name"
)]
pub trait ParameterType {}

/// Stands for a value that cannot be bound.
pub struct Unbindable<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> Encode for Unbindable<T> {
    fn encode(&self) -> Result<Value, BoxError> {
        Err(unmapped::<T>())
    }
}
