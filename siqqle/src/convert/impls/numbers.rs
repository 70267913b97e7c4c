//! Booleans, integers and floats. A number converts to any type that holds it.

use super::json_through_serde;
use crate::types::short_type_name;
use crate::wire::{Class, Source};
use crate::{BoxError, Cell, Decode, Encode, Value};

#[inline]
fn usual_integer(cell: &Cell<'_>) -> Option<i64> {
    let (ty, bytes) = match cell.0 {
        Source::Wire(ty, bytes) => (ty, bytes),
        Source::Integer(integer) => return Some(integer),
        _ => return None,
    };
    match ty.class {
        Class::Int4 => Some(i32::from_be_bytes(bytes.try_into().ok()?).into()),
        Class::Int8 => Some(i64::from_be_bytes(bytes.try_into().ok()?)),
        Class::Int2 => Some(i16::from_be_bytes(bytes.try_into().ok()?).into()),
        _ => None,
    }
}

#[inline]
fn decode_integer<T: Decode + TryFrom<i128>>(cell: Cell<'_>) -> Result<T, BoxError> {
    T::decode_usual(&cell).map_or_else(|| decode_other_integer(cell), Ok)
}

#[cold]
fn decode_other_integer<T: Decode + TryFrom<i128>>(cell: Cell<'_>) -> Result<T, BoxError> {
    cell.convert(|value| {
        let integer = value.as_integer()?;
        Some(T::try_from(integer).map_err(|_| out_of_range::<T>(integer)))
    })
}

#[cold]
fn out_of_range<T>(integer: i128) -> BoxError {
    format!("{integer} is out of the range of `{}`", short_type_name::<T>()).into()
}

/// A `bigint` if it fits, so that it compares with indexed columns.
fn wide(integer: impl TryInto<i64> + Into<crate::types::Numeric> + Copy) -> Value {
    integer.try_into().map_or_else(|_| Value::Numeric(integer.into()), Value::BigInt)
}

macro_rules! integers {
    ($($type:ty => $encode:expr;)*) => {$(
        impl Decode for $type {
            #[inline]
            fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
                decode_integer(cell)
            }

            #[inline]
            fn decode_usual(cell: &Cell<'_>) -> Option<Self> {
                i128::from(usual_integer(cell)?).try_into().ok()
            }

            json_through_serde!();
        }

        impl Encode for $type {
            #[inline]
            fn encode(&self) -> Result<Value, BoxError> {
                let encode: fn(Self) -> Value = $encode;
                Ok(encode(*self))
            }
        }
    )*};
}

integers! {
    i8 => |n| Value::SmallInt(n.into());
    i16 => Value::SmallInt;
    i32 => Value::Int;
    i64 => Value::BigInt;
    i128 => wide;
    isize => |n| Value::BigInt(n as i64);
    u16 => |n| Value::Int(n.into());
    u32 => |n| Value::BigInt(n.into());
    u64 => wide;
    u128 => wide;
    usize => |n| wide(n as u64);
}

impl Decode for u8 {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        decode_integer(cell)
    }

    #[inline]
    fn decode_usual(cell: &Cell<'_>) -> Option<Self> {
        i128::from(usual_integer(cell)?).try_into().ok()
    }

    json_through_serde!();

    fn decode_list(cell: Cell<'_>) -> Option<Vec<Self>> {
        match cell.0 {
            Source::Wire(ty, bytes) if matches!(ty.class, Class::Bytea) => Some(bytes.to_vec()),
            Source::Value(Value::Bytes(bytes)) => Some(bytes.clone()),
            Source::Value(Value::Text(text)) => Some(text.clone().into_bytes()),
            Source::Text(text) | Source::SqlServerText(text) => Some(text.into()),
            _ => None,
        }
    }
}

impl Encode for u8 {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::SmallInt((*self).into()))
    }

    fn encode_list(list: &[Self]) -> Result<Value, BoxError> {
        Ok(Value::Bytes(list.to_vec()))
    }
}

impl Decode for bool {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        Self::decode_usual(&cell).map_or_else(|| decode_other_bool(cell), Ok)
    }

    #[inline]
    fn decode_usual(cell: &Cell<'_>) -> Option<Self> {
        match cell.0 {
            Source::Wire(ty, [byte]) if matches!(ty.class, Class::Bool) => Some(*byte != 0),
            Source::Value(Value::Bool(truth)) => Some(*truth),
            _ => None,
        }
    }

    json_through_serde!();
}

/// MySQL and SQLite have only 0 and 1.
#[cold]
fn decode_other_bool(cell: Cell<'_>) -> Result<bool, BoxError> {
    cell.convert(|value| match (value, value.as_integer()) {
        (Value::Bool(value), _) => Some(Ok(*value)),
        (_, Some(bit @ (0 | 1))) => Some(Ok(bit == 1)),
        _ => None,
    })
}

impl Encode for bool {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::Bool(*self))
    }
}

macro_rules! floats {
    ($($type:ty, $class:ident, $variant:ident;)*) => {$(
        impl Decode for $type {
            #[inline]
            fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
                if let Some(float) = Self::decode_usual(&cell) {
                    return Ok(float);
                }
                cell.convert(|value| {
                    let (float, finite) = match value {
                        Value::Real(float) => (*float as Self, float.is_finite()),
                        Value::Double(float) => (*float as Self, float.is_finite()),
                        Value::Numeric(number) => {
                            (number.as_str().parse().ok()?, !number.as_str().ends_with("Infinity"))
                        }
                        _ => (value.as_integer()? as Self, true),
                    };
                    Some(if finite && float.is_infinite() {
                        Err(concat!("it is out of the range of `", stringify!($type), "`").into())
                    } else {
                        Ok(float)
                    })
                })
            }

            #[inline]
            fn decode_usual(cell: &Cell<'_>) -> Option<Self> {
                match cell.0 {
                    Source::Wire(ty, bytes) if matches!(ty.class, Class::$class) => {
                        Some(Self::from_be_bytes(bytes.try_into().ok()?))
                    }
                    Source::Double(float) => Some(float as Self).filter(|it| it.is_finite()),
                    _ => None,
                }
            }

            json_through_serde!();
        }

        impl Encode for $type {
            fn encode(&self) -> Result<Value, BoxError> {
                Ok(Value::$variant(*self))
            }
        }
    )*};
}

floats! {
    f32, Float4, Real;
    f64, Float8, Double;
}
