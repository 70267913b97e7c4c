//! Types that speak PostgreSQL's binary format themselves.

use std::fmt;
use std::sync::Arc;

use bytes::BytesMut;
use postgres_types::{FromSqlOwned, IsNull, Kind, ToSql, Type};

use super::{Cell, Decode, Encode, Source, Value, unaccepted};
use crate::BoxError;

/// Reads and writes `T` through its own `postgres_types::FromSql` and `ToSql`.
///
/// The types of your own package need no wrapper, nor do fields and declared parameters. Use it
/// for another package's type as a scalar result, in a tuple, or in a statement built at run time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Native<T>(pub T);

/// What a [`Native`] holds once it is a [`Value`].
#[derive(Clone)]
pub struct NativeValue(pub(crate) Arc<dyn Deferred>);

/// A value that is written once the type of its parameter is known.
pub(crate) trait Deferred: fmt::Debug + Send + Sync {
    fn to_sql_checked(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError>;

    /// What it is as a built-in type, for a place that has no PostgreSQL type.
    fn built_in(&self) -> Option<&Value> {
        None
    }
}

impl<T: ToSql + Send + Sync> Deferred for T {
    fn to_sql_checked(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        ToSql::to_sql_checked(self, ty, out)
    }
}

/// `ty`, or else the first type beneath that domain, that `accepts` takes.
pub(super) fn accepted(ty: &Type, accepts: fn(&Type) -> bool) -> Option<&Type> {
    match ty.kind() {
        _ if accepts(ty) => Some(ty),
        Kind::Domain(base) => accepted(base, accepts),
        _ => None,
    }
}

impl<T: FromSqlOwned> Decode for Native<T> {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        match cell.0 {
            Source::Null => T::from_sql_null(&Type::UNKNOWN).map(Self),
            Source::Wire(wire, bytes) => {
                let ty = accepted(&wire.driver, T::accepts).ok_or_else(|| unaccepted::<T>(cell))?;
                T::from_sql(ty, bytes).map(Self)
            }
            _ => Err(cell.refuse::<T>()),
        }
    }
}

impl<T: ToSql + Clone + Send + Sync + 'static> Encode for Native<T> {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::Native(NativeValue(Arc::new(self.0.clone()))))
    }
}

impl PartialEq for NativeValue {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for NativeValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
