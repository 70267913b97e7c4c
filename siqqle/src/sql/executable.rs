use super::render::{self, Root};
use super::{Call, Delete, Dialect, Insert, Select, Statement, Update};
use crate::Result;
use crate::request::Plan;

/// What the helpers of a pool or a transaction can run: SQL text, a built statement, a
/// [`Statement`], or a reference to one of them.
///
/// Only this crate implements it.
pub trait Executable: Sealed {
    #[doc(hidden)]
    fn plan(&self, dialect: Dialect) -> Result<Plan>;
}

pub trait Sealed {}

macro_rules! executable {
    ($($root:ident($type:ty)),*) => {$(
        impl Sealed for $type {}

        impl Executable for $type {
            fn plan(&self, dialect: Dialect) -> Result<Plan> {
                render::plan(Root::$root(self), dialect)
            }
        }
    )*};
}

executable!(Text(str), Text(String), Statement(Statement), Call(Call));
executable!(Select(Select), Insert(Insert), Update(Update), Delete(Delete));

impl<T: Sealed + ?Sized> Sealed for &T {}

impl<T: Executable + ?Sized> Executable for &T {
    fn plan(&self, dialect: Dialect) -> Result<Plan> {
        T::plan(self, dialect)
    }
}
