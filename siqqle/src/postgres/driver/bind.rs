//! Hands values to the driver.

use std::error::Error as _;
use std::fmt;

use bytes::BytesMut;
use postgres_types::{Format, IsNull, ToSql, Type};

use crate::request::{Sql, Step};
use crate::wire::{self, WireType};
use crate::{BoxError, Error, ErrorKind, Value};

#[derive(Clone, Copy)]
pub(super) struct Bound<'a> {
    pub index: usize,
    pub value: &'a Value,
    pub ty: &'a WireType,
}

/// Carries a value's failure through the driver.
#[derive(Debug)]
struct Refused {
    index: usize,
    cause: BoxError,
}

/// Each value of `step` with the type of its parameter.
pub(super) fn all<'a>(
    types: &'a [WireType],
    step: &'a Step,
) -> Result<impl ExactSizeIterator<Item = Bound<'a>> + Clone, Error> {
    let params = types.len();
    let values = step.values.len();
    if params != values {
        let message = format!("the statement has {params} parameters and {values} values");
        return Err(Error::new(ErrorKind::Usage, message));
    }
    Ok((0..values).map(|index| Bound { index, value: &step.values[index], ty: &types[index] }))
}

impl Bound<'_> {
    pub fn format(self) -> Format {
        if wire::needs_text(self.value, self.ty) { Format::Text } else { Format::Binary }
    }

    pub fn write(self, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        if let Format::Binary = self.format() {
            return wire::encode(self.value, self.ty, out);
        }
        out.extend_from_slice(wire::as_text(self.value, self.ty)?.as_bytes());
        Ok(IsNull::No)
    }
}

impl ToSql for Bound<'_> {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        self.write(out).map_err(|cause| Refused { index: self.index, cause }.into())
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    fn encode_format(&self, _: &Type) -> Format {
        self.format()
    }

    postgres_types::to_sql_checked!();
}

/// The driver logs its parameters, and values must stay out of logs.
impl fmt::Debug for Bound<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.value.description())
    }
}

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)
    }
}

impl std::error::Error for Refused {}

/// The driver's error, which may be that a value did not fit.
pub(super) fn classify(error: tokio_postgres::Error, name_of: impl Fn(usize) -> String) -> Error {
    if !error.source().is_some_and(|source| source.is::<Refused>()) {
        return Error::postgres(error);
    }
    let refused = error.into_source().and_then(|source| source.downcast::<Refused>().ok());
    let Refused { index, cause } = *refused.expect("the source was just seen to be one");
    Error::unfit_parameter(&name_of(index), cause)
}

/// The types to prepare `step` with. The text of a declared statement has the casts that it needs.
pub(super) fn hints(step: &Step) -> impl Iterator<Item = Type> {
    let is_built = matches!(step.sql, Sql::Text(_));
    step.values.iter().filter(move |_| is_built).map(hint)
}

/// The type that a value would have as a literal. The server works out the rest from their context.
fn hint(value: &Value) -> Type {
    match value {
        Value::Bool(_) => Type::BOOL,
        Value::SmallInt(_) => Type::INT2,
        Value::Int(_) => Type::INT4,
        Value::BigInt(_) => Type::INT8,
        Value::Real(_) => Type::FLOAT4,
        Value::Double(_) => Type::FLOAT8,
        Value::Numeric(_) => Type::NUMERIC,
        Value::Bytes(_) => Type::BYTEA,
        Value::Uuid(_) => Type::UUID,
        Value::Date(_) => Type::DATE,
        Value::Time(_) => Type::TIME,
        Value::TimeTz(_) => Type::TIMETZ,
        Value::Timestamp(_) => Type::TIMESTAMP,
        Value::TimestampTz(_) => Type::TIMESTAMPTZ,
        Value::Interval(_) => Type::INTERVAL,
        Value::Money(_) => Type::MONEY,
        Value::Inet(_) => Type::INET,
        _ => Type::UNKNOWN,
    }
}
