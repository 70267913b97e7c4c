//! From the binary format to a [`Value`].

use std::net::IpAddr;
use std::ops::Bound;

use super::containers::{Elements, split_anonymous, split_array, split_record};
use super::input::{Input, malformed};
use super::{CellList, Class, Source, WireType, numeric, one_byte, text_search};
use crate::types::{
    Bits, Date, Inet, Interval, MacAddr, Money, Range, Raw, Time, TimeTz, Timestamp, TimestampTz,
    Uuid,
};
use crate::{BoxError, Cell, Value};

/// How deep records and arrays may nest in one value.
const MAX_DEPTH: usize = 64;

pub(super) mod range_flag {
    pub const EMPTY: u8 = 1;
    pub const LOWER_INCLUDED: u8 = 2;
    pub const UPPER_INCLUDED: u8 = 4;
    pub const LOWER_UNBOUNDED: u8 = 8;
    pub const UPPER_UNBOUNDED: u8 = 16;
}

pub(crate) fn decode(ty: &WireType, bytes: &[u8]) -> Result<Value, BoxError> {
    decode_at(ty, bytes, 0)
}

/// The text of a `jsonb` or an `ltree`.
pub(crate) fn without_version(bytes: &[u8]) -> Result<&[u8], BoxError> {
    bytes.strip_prefix(&[1]).ok_or_else(malformed)
}

fn decode_at(ty: &WireType, bytes: &[u8], depth: usize) -> Result<Value, BoxError> {
    if depth > MAX_DEPTH {
        return Err(format!("it nests more than {MAX_DEPTH} levels deep").into());
    }
    match &ty.class {
        Class::Array(element) => {
            let (lengths, mut elements) = split_array(element, bytes)?;
            nest(&lengths, &mut elements, depth)
        }
        Class::Record(layout) => {
            let mut cells = CellList::new();
            let columns = match layout {
                Some(layout) => {
                    split_record(layout, bytes, &mut cells).map(|()| layout.columns.clone())
                }
                None => split_anonymous(bytes, &mut cells),
            }?;
            let field = |(name, cell): (&str, Cell)| Ok((name.to_owned(), inner(cell, depth)?));
            columns
                .names()
                .zip(cells.iter().copied())
                .map(field)
                .collect::<Result<_, _>>()
                .map(Value::Record)
        }
        Class::Range(bound) => range(bound, bytes),
        Class::Multirange(bound) => {
            let mut input = Input(bytes);
            let ranges = (0..input.count()?).map(|_| range(bound, required(input.sized()?)?));
            ranges.collect::<Result<_, _>>().map(Value::Array)
        }
        class => {
            let mut input = Input(bytes);
            let value = scalar(class, &mut input)?;
            if input.0.is_empty() { Ok(value) } else { Err(malformed()) }
        }
    }
}

fn inner(cell: Cell<'_>, depth: usize) -> Result<Value, BoxError> {
    match cell.0 {
        Source::Wire(ty, bytes) => decode_at(ty, bytes, depth + 1),
        _ => Ok(Value::Null),
    }
}

fn nest(lengths: &[usize], elements: &mut Elements, depth: usize) -> Result<Value, BoxError> {
    let Some((length, deeper)) = lengths.split_first() else {
        return Ok(Value::Array(Vec::new()));
    };
    let next = |_| match deeper {
        [] => inner(required(elements.next())??, depth),
        _ => nest(deeper, elements, depth),
    };
    (0..*length).map(next).collect::<Result<_, _>>().map(Value::Array)
}

fn range(ty: &WireType, bytes: &[u8]) -> Result<Value, BoxError> {
    use range_flag::{EMPTY, LOWER_INCLUDED, LOWER_UNBOUNDED, UPPER_INCLUDED, UPPER_UNBOUNDED};

    let mut input = Input(bytes);
    let flags = input.u8()?;
    let mut bound = |included: u8, unbounded: u8| -> Result<_, BoxError> {
        if flags & unbounded != 0 {
            return Ok(Bound::Unbounded);
        }
        let value = decode(ty, required(input.sized()?)?)?;
        Ok(if flags & included != 0 { Bound::Included(value) } else { Bound::Excluded(value) })
    };
    Ok(Value::Range(Box::new(match flags & EMPTY {
        0 => Range::Bounds(
            bound(LOWER_INCLUDED, LOWER_UNBOUNDED)?,
            bound(UPPER_INCLUDED, UPPER_UNBOUNDED)?,
        ),
        _ => Range::Empty,
    })))
}

fn scalar(class: &Class, input: &mut Input<'_>) -> Result<Value, BoxError> {
    let time = |input: &mut Input<'_>| required(Time::from_micros(input.i64()?));
    Ok(match class {
        Class::Bool => Value::Bool(input.u8()? != 0),
        Class::Int2 => Value::SmallInt(i16::from_be_bytes(input.array()?)),
        Class::Int4 => Value::Int(input.i32()?),
        Class::Int8 => Value::BigInt(input.i64()?),
        Class::Oid => Value::BigInt(input.u32()?.into()),
        Class::Float4 => Value::Real(f32::from_be_bytes(input.array()?)),
        Class::Float8 => Value::Double(f64::from_be_bytes(input.array()?)),
        Class::Numeric => Value::Numeric(numeric::decode(input)?),
        Class::Text | Class::Enum(_) => Value::Text(text(input.rest())?),
        Class::OneByte => Value::Text(one_byte::decode(input.u8()?)),
        Class::VersionedText => Value::Text(text(without_version(input.rest())?)?),
        Class::TsVector => Value::Text(text_search::decode_vector(input)?),
        Class::Bytea => Value::Bytes(input.rest().to_vec()),
        Class::Json => Value::Json(text(input.rest())?),
        Class::Jsonb => Value::Json(text(without_version(input.rest())?)?),
        Class::Uuid => Value::Uuid(Uuid(input.array()?)),
        Class::Date => Value::Date(Date { days: input.i32()? }),
        Class::Time => Value::Time(time(input)?),
        // The wire counts seconds west of UTC.
        Class::TimeTz => {
            Value::TimeTz(TimeTz { time: time(input)?, offset: input.i32()?.wrapping_neg() })
        }
        Class::Timestamp => Value::Timestamp(Timestamp { micros: input.i64()? }),
        Class::TimestampTz => {
            Value::TimestampTz(TimestampTz { utc: Timestamp { micros: input.i64()? } })
        }
        Class::Interval => {
            let microseconds = input.i64()?;
            let days = input.i32()?;
            let months = input.i32()?;
            Value::Interval(Interval { months, days, microseconds })
        }
        Class::Money => Value::Money(Money(input.i64()?)),
        Class::Inet => {
            let [_family, prefix, _is_cidr, length] = input.array()?;
            let address = match length {
                4 => IpAddr::from(input.array::<4>()?),
                _ => IpAddr::from(input.array::<16>()?),
            };
            Value::Inet(required(Inet::new(address, prefix))?)
        }
        Class::MacAddr => Value::MacAddr(required(MacAddr::new(input.rest()))?),
        Class::Bits => {
            let length = input.u32()? as usize;
            let bytes = input.take(length.div_ceil(8))?;
            Value::Bits(Bits(
                (0..length).map(|at| bytes[at / 8] & (0x80 >> (at % 8)) != 0).collect(),
            ))
        }
        Class::Hstore => {
            let count = input.count()?;
            let entry = |_| -> Result<_, BoxError> {
                let key = text(required(input.sized()?)?)?;
                Ok((key, input.sized()?.map(text).transpose()?.map_or(Value::Null, Value::Text)))
            };
            Value::Map((0..count).map(entry).collect::<Result<_, _>>()?)
        }
        Class::Void => Value::Null,
        _ => Value::Raw(Raw(input.rest().to_vec())),
    })
}

fn text(bytes: &[u8]) -> Result<String, BoxError> {
    Ok(std::str::from_utf8(bytes)?.to_owned())
}

fn required<T>(value: Option<T>) -> Result<T, BoxError> {
    value.ok_or_else(malformed)
}
