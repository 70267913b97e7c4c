//! The dialect of a pool or a transaction.

use super::{Pool, Transaction};
use crate::dialect::Dialect;
use crate::driver::Driver;

impl<D: Driver> Pool<D> {
    /// The dialect that its statements are rendered in.
    pub fn dialect(&self) -> Dialect {
        D::DIALECT
    }
}

impl<D: Driver> Transaction<D> {
    /// The dialect that its statements are rendered in.
    pub fn dialect(&self) -> Dialect {
        D::DIALECT
    }
}
