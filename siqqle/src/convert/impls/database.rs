//! The types of [`crate::types`], and those of other crates that mean the same.

use super::json_through_serde;
use crate::types::equivalents::{ColumnText, Equivalent, for_each_equivalent};
use crate::types::{
    Bits, Date, Inet, Interval, MacAddr, Money, Numeric, Raw, Time, TimeTz, Timestamp, TimestampTz,
    Uuid,
};
use crate::wire::Source;
use crate::{BoxError, Cell, Decode, Encode, Value};

/// Each type reads from its own variant, from text, and from what its closure accepts.
macro_rules! own_types {
    ($($type:ident $(, $other:expr)?;)*) => {$(
        impl Decode for $type {
            #[inline]
            fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
                cell.convert(|value| {
                    $(
                        let other: fn(&Value) -> Option<Self> = $other;
                        if let Some(converted) = other(value) {
                            return Some(Ok(converted));
                        }
                    )?
                    match value {
                        Value::$type(value) => Some(Ok(Clone::clone(value))),
                        Value::Text(text) => Some(text.parse().map_err(BoxError::from)),
                        _ => None,
                    }
                })
            }

            json_through_serde!();
        }

        impl Encode for $type {
            fn encode(&self) -> Result<Value, BoxError> {
                Ok(Value::$type(Clone::clone(self)))
            }
        }
    )*};
}

own_types! {
    Bits;
    Date;
    Inet;
    MacAddr;
    Time;
    TimeTz;
    Timestamp;
    Numeric, |value| match value {
        Value::Real(_) | Value::Double(_) => value.to_string().parse().ok(),
        Value::Numeric(_) => None,
        _ => value.as_integer().map(Numeric::from),
    };
    // MySQL's TIME is a length of time too.
    Interval, |value| match value {
        Value::Time(time) => Some(Interval::from_micros(time.micros)),
        _ => None,
    };
    Uuid, |value| match value {
        Value::Bytes(bytes) => bytes.as_slice().try_into().ok().map(Uuid),
        _ => None,
    };
}

impl Decode for TimestampTz {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        // MySQL and SQLite keep no zone, so there an instant is stored as UTC.
        let zoneless_is_utc = !matches!(cell.0, Source::Wire(..));
        cell.convert(|value| match value {
            Value::TimestampTz(instant) => Some(Ok(*instant)),
            Value::Timestamp(utc) if zoneless_is_utc => Some(Ok(Self { utc: *utc })),
            Value::Text(text) if zoneless_is_utc => {
                Some(Self::parse_column_text(text).map_err(BoxError::from))
            }
            Value::Text(text) => Some(text.parse().map_err(BoxError::from)),
            _ => None,
        })
    }

    json_through_serde!();
}

impl Encode for TimestampTz {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::TimestampTz(*self))
    }
}

impl Decode for Money {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        cell.convert(|value| if let Value::Money(money) = value { Some(Ok(*money)) } else { None })
    }

    json_through_serde!();
}

impl Encode for Money {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::Money(*self))
    }
}

impl Decode for Raw {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        match cell.0 {
            Source::Wire(_, bytes) => Ok(Self(bytes.to_vec())),
            Source::Value(Value::Raw(raw)) => Ok(raw.clone()),
            _ => Err(cell.refuse::<Self>()),
        }
    }
}

impl Encode for Raw {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::Raw(self.clone()))
    }
}

impl Decode for Value {
    #[inline]
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        Ok(cell.value()?.into_owned())
    }

    const IS_DOCUMENT: bool = true;
}

impl Encode for Value {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(self.clone())
    }
}

/// What a function that returns `void` gives.
impl Decode for () {
    #[inline]
    fn decode(_: Cell<'_>) -> Result<Self, BoxError> {
        Ok(())
    }
}

macro_rules! through_our_types {
    ($($type:ty),*) => {$(
        impl Decode for $type {
            #[inline]
            fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
                Self::try_from_ours(&cell.decode()?)
            }
        }

        impl Encode for $type {
            fn encode(&self) -> Result<Value, BoxError> {
                self.to_ours().ok_or("the value is out of the database's range")?.encode()
            }
        }
    )*};
}
for_each_equivalent!(through_our_types);
