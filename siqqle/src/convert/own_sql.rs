//! A user's type that has `FromSql` or `ToSql`, also where that does not accept the SQL type.
//!
//! Its plain conversion may mean something else, so such a value goes by way of a built-in type
//! that it does accept.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use bytes::BytesMut;
use postgres_types::{FromSqlOwned, IsNull, ToSql, Type};

use super::native::{accepted, unaccepted};
use crate::types::{
    Date, Inet, Interval, Numeric, Time, Timestamp, TimestampTz, Uuid, short_type_name,
};
use crate::value::Deferred;
use crate::wire::{self, Source, WireType};
use crate::{BoxError, Cell, Decode, Encode, NativeValue, Value};

/// What is known of a type's `FromSql` or `ToSql`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Implementation {
    /// Of a field-less enum, whose bytes are a label if they are for no built-in type.
    OfEnum,
    /// It hands each field on, as the plain conversion does.
    Derived,
    /// Nothing can stand in for it.
    ByHand,
}

/// A copy of a value, kept until the type of its parameter is known.
pub type ToSqlCopy = Arc<dyn ToSql + Send + Sync>;

/// Reads a cell as `T`.
pub type Decoder<T> = fn(Cell<'_>) -> Result<T, BoxError>;

/// Reads a cell as one Rust type, and gives the value that this would bind.
pub type Convert = fn(Cell<'_>) -> Result<Value, BoxError>;

/// Types that hold the same kind of value, the widest first, and how to get that from a cell.
static FAMILIES: [(&[Type], Convert); 14] = [
    (&[Type::TEXT, Type::VARCHAR, Type::BPCHAR], as_value::<String>),
    (&[Type::INT8, Type::INT4, Type::INT2, Type::OID], as_value::<i64>),
    (&[Type::NUMERIC], as_value::<Numeric>),
    (&[Type::FLOAT8, Type::FLOAT4], as_value::<f64>),
    (&[Type::BOOL], as_value::<bool>),
    (&[Type::UUID], as_value::<Uuid>),
    (&[Type::DATE], as_value::<Date>),
    (&[Type::TIME], as_value::<Time>),
    (&[Type::TIMESTAMP], as_value::<Timestamp>),
    (&[Type::TIMESTAMPTZ], as_value::<TimestampTz>),
    (&[Type::INTERVAL], as_value::<Interval>),
    (&[Type::INET], as_value::<Inet>),
    (&[Type::JSONB, Type::JSON], as_value::<serde_json::Value>),
    (&[Type::BYTEA], as_value::<Vec<u8>>),
];

pub(crate) fn as_value<T: Decode + Encode>(cell: Cell<'_>) -> Result<Value, BoxError> {
    T::decode(cell)?.encode()
}

/// The widest type of each family that `accepts` takes.
fn built_in(accepts: fn(&Type) -> bool) -> impl Iterator<Item = (&'static Type, Convert)> {
    FAMILIES
        .iter()
        .filter_map(move |(types, convert)| Some((types.iter().find(|ty| accepts(ty))?, *convert)))
}

/// `None` leaves the cell to the next conversion.
pub fn decode_by_sql<T: FromSqlOwned>(
    cell: Cell<'_>,
    implementation: Implementation,
    as_document: Decoder<T>,
) -> Option<Result<T, BoxError>> {
    match cell.0 {
        Source::Null => return T::from_sql_null(&Type::UNKNOWN).ok().map(Ok),
        Source::Wire(wire, bytes) => {
            if let Some(ty) = accepted(&wire.driver, T::accepts) {
                return Some(T::from_sql(ty, bytes));
            }
        }
        Source::Group(group) if group.columns.len() == 1 => {
            return decode_by_sql(group.cell(0), implementation, as_document);
        }
        _ => {}
    }
    let takes_json = || T::accepts(&Type::JSONB) || T::accepts(&Type::JSON);
    let decode = |value: Cow<'_, Value>| match *value {
        Value::Json(_) if !takes_json() => as_document(cell).map(Some),
        _ => decode_unaccepted(cell, &value, implementation),
    };
    cell.value().and_then(decode).transpose()
}

fn decode_unaccepted<T: FromSqlOwned>(
    cell: Cell<'_>,
    value: &Value,
    implementation: Implementation,
) -> Result<Option<T>, BoxError> {
    let converted =
        built_in(T::accepts).filter_map(|(ty, convert)| Some((ty, convert(cell).ok()?)));
    let is_reinterpreted =
        |(_, converted): &(_, Value)| converted.description() != value.description();
    if let Some((ty, converted)) = converted.min_by_key(is_reinterpreted) {
        let ty = narrow_type(value).filter(|ty| T::accepts(ty)).unwrap_or(ty);
        let mut bytes = BytesMut::new();
        wire::encode(&converted, WireType::by_oid(ty.oid()), &mut bytes)?;
        return T::from_sql(ty, &bytes).map(Some);
    }
    let is_for_named_type = built_in(T::accepts).next().is_none();
    match (implementation, value) {
        (Implementation::OfEnum, Value::Text(label)) if is_for_named_type => {
            Ok(T::from_sql(&Type::TEXT, label.as_bytes()).ok())
        }
        (Implementation::OfEnum, _) if is_for_named_type => Ok(None),
        (Implementation::Derived, _) => Ok(None),
        _ => Err(unaccepted::<T>(cell)),
    }
}

/// One that accepts every type expects the bytes of the type that the value really has.
fn narrow_type(value: &Value) -> Option<&'static Type> {
    match value {
        Value::SmallInt(_) => Some(&Type::INT2),
        Value::Int(_) => Some(&Type::INT4),
        Value::Real(_) => Some(&Type::FLOAT4),
        _ => None,
    }
}

/// The ways to bind a value besides its `ToSql`.
pub struct Binding<'a> {
    /// What is known of its `ToSql`.
    pub implementation: Implementation,
    /// It is `Clone`, and its `ToSql` is to see the type of the parameter itself.
    pub prefers_copy: bool,
    /// Its derive has no attribute that the plain conversion would miss.
    pub is_plain: bool,
    /// It is a newtype around one built-in value.
    pub wraps_scalar: bool,
    /// `None` if it cannot be copied.
    pub copy: &'a dyn Fn() -> Option<ToSqlCopy>,
    /// The next conversion.
    pub next: &'a dyn Fn() -> Result<Value, BoxError>,
}

/// The value that `ToSql` gives, at once if it does not depend on the type of the parameter.
pub fn encode_by_sql<T: ToSql>(value: &T, binding: &Binding<'_>) -> Result<Value, BoxError> {
    let mut types = built_in(T::accepts).map(|(ty, _)| ty);
    let first = types.next();
    let has_several = types.next().is_some();
    let only = match (first, binding.implementation) {
        (_, Implementation::Derived) if has_several => Some((binding.next)()),
        _ if has_several => None,
        (Some(ty), _) => written_as(value, ty).transpose(),
        (None, Implementation::OfEnum) => label(value, binding.next).map(Ok),
        (None, Implementation::Derived) => Some((binding.next)()),
        (None, Implementation::ByHand) => None,
    };
    let is_final = match &only {
        _ if binding.prefers_copy => false,
        Some(Ok(Value::Text(_) | Value::Variant(_))) => true,
        None => false,
        Some(_) => first.is_some() || binding.is_plain,
    };
    let name = short_type_name::<T>;
    let copy = match if is_final { None } else { (binding.copy)() } {
        None if only.is_none() && first.is_none() && binding.wraps_scalar => written_early(value),
        copy => copy,
    };
    match (copy, only) {
        (Some(copy), only) => {
            let otherwise = only.and_then(Result::ok);
            let deferred = DeferredCopy { copy, accepts: T::accepts, otherwise, name };
            Ok(Value::Native(NativeValue(Arc::new(deferred))))
        }
        (None, Some(only)) => only,
        (None, None) => Err(format!(
            "`{0}` must be copied before its `ToSql` can run: make it `Clone`, with no lifetimes, or bind a `siqqle::Native<{0}>`",
            name()
        )
        .into()),
    }
}

/// `None` if the bytes are of no use to anything but the server.
fn written_as(value: &impl ToSql, ty: &Type) -> Result<Option<Value>, BoxError> {
    let mut bytes = BytesMut::new();
    Ok(match value.to_sql(ty, &mut bytes)? {
        IsNull::Yes => Some(Value::Null),
        IsNull::No => wire::decode(WireType::by_oid(ty.oid()), &bytes).ok(),
    })
}

/// Stands in for the copy of a value that borrows. One scalar has the same bytes in any domain.
fn written_early(value: &impl ToSql) -> Option<ToSqlCopy> {
    let mut bytes = BytesMut::new();
    let is_null = matches!(value.to_sql(&Type::UNKNOWN, &mut bytes).ok()?, IsNull::Yes);
    Some(Arc::new(Written((!is_null).then_some(bytes))))
}

/// What a `ToSql` gave; `None` is NULL.
#[derive(Debug)]
struct Written(Option<BytesMut>);

impl ToSql for Written {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        let Some(bytes) = &self.0 else { return Ok(IsNull::Yes) };
        out.extend_from_slice(bytes);
        Ok(IsNull::No)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    postgres_types::to_sql_checked!();
}

/// The plain variant is kept where it has the same label, since that also binds as a number.
fn label(value: &impl ToSql, plain: &dyn Fn() -> Result<Value, BoxError>) -> Option<Value> {
    let Ok(Some(Value::Text(label))) = written_as(value, &Type::TEXT) else { return None };
    match plain() {
        _ if label.contains(char::is_control) => None,
        Ok(Value::Variant(variant)) if variant.as_text() == label => Some(Value::Variant(variant)),
        _ => Some(Value::Text(label)),
    }
}

/// A value that waits for the type of its parameter.
struct DeferredCopy {
    copy: ToSqlCopy,
    accepts: fn(&Type) -> bool,
    /// For a type that it does not accept.
    otherwise: Option<Value>,
    name: fn() -> String,
}

impl Deferred for DeferredCopy {
    fn to_sql_checked(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        match (accepted(ty, self.accepts), &self.otherwise) {
            (Some(ty), _) => self.copy.to_sql_checked(ty, out),
            (None, Some(value)) => wire::encode(value, &WireType::new(ty, None), out),
            (None, None) => Err(format!("`{}` does not accept `{ty}`", (self.name)()).into()),
        }
    }

    fn built_in(&self) -> Option<&Value> {
        self.otherwise.as_ref()
    }
}

impl fmt::Debug for DeferredCopy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.copy.fmt(f)
    }
}
