use super::{Dialect, render};
use crate::Result;
use crate::command::{Bounds, Plan};

/// What the helpers of a pool or a transaction can run: SQL text or a [`Statement`](super::Statement).
pub trait Executable: Sealed {
    #[doc(hidden)]
    fn plan(&self, dialect: Dialect) -> Result<Plan>;
}

pub trait Sealed {}

impl Sealed for str {}
impl Sealed for String {}
impl<T: Sealed + ?Sized> Sealed for &T {}

impl Executable for str {
    fn plan(&self, dialect: Dialect) -> Result<Plan> {
        Ok(Plan { steps: render::steps(self, &[], dialect)?, bounds: Bounds::default() })
    }
}

impl Executable for String {
    fn plan(&self, dialect: Dialect) -> Result<Plan> {
        self.as_str().plan(dialect)
    }
}

impl<T: Executable + ?Sized> Executable for &T {
    fn plan(&self, dialect: Dialect) -> Result<Plan> {
        T::plan(self, dialect)
    }
}
