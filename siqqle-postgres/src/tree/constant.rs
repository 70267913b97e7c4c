//! Constants, which the server prints as the bytes it holds in memory.
//!
//! Only little-endian layouts are read. Others fail the checks here and stay unknown.

use siqqle_infer::tree::{ArrayConstant, Constant};

use crate::oids::{self, Oid};

/// Reads `4 [ 1 0 0 0 ]` as a value of `ty`. Bytes are signed on some machines.
pub fn read(text: &str, ty: Oid, is_array: bool) -> Option<Constant> {
    let inside = text.split_once('[')?.1.strip_suffix(']')?;
    let byte = |word: &str| word.parse::<i16>().ok().map(|byte| byte as u8);
    let bytes: Vec<u8> = inside.split_ascii_whitespace().map(byte).collect::<Option<_>>()?;
    let known = if is_array { array(&bytes, ty).map(Constant::Array) } else { scalar(&bytes, ty) };
    Some(known.unwrap_or(Constant::Other))
}

fn scalar(bytes: &[u8], ty: Oid) -> Option<Constant> {
    let is_finite = || datum(bytes).is_some_and(|time| time != i64::MIN && time != i64::MAX);
    Some(match ty {
        oids::BOOL => Constant::Boolean(bytes.iter().any(|byte| *byte != 0)),
        oids::INT2 | oids::INT4 | oids::INT8 => Constant::Integer(integer(bytes)?),
        oids::UNKNOWN => Constant::Text(string(bytes.strip_suffix(&[0])?)?),
        oids::TEXT | oids::VARCHAR => Constant::Text(string(payload(bytes)?)?),
        oids::JSON => Constant::Json(string(payload(bytes)?)?),
        oids::JSONB => Constant::Json(empty_jsonb(bytes)?.to_owned()),
        oids::DATE => Constant::Time { is_finite: !matches!(integer(bytes)?, i32::MIN | i32::MAX) },
        oids::TIMESTAMP | oids::TIMESTAMPTZ => Constant::Time { is_finite: is_finite() },
        oids::INTERVAL => {
            Constant::Interval { is_finite: is_finite(), has_one_sign: has_one_sign(bytes) }
        }
        _ => return None,
    })
}

/// Whether no part of an interval is negative, or none is positive.
fn has_one_sign(interval: &[u8]) -> bool {
    let part = |at| word(interval, at).map(|part| i64::from(part.cast_signed()));
    let parts = [datum(interval), part(8), part(12)];
    [1, -1].iter().any(|sign| parts.iter().all(|part| part.is_some_and(|it| it.signum() != *sign)))
}

/// The text of a `jsonb` that holds nothing.
fn empty_jsonb(bytes: &[u8]) -> Option<&'static str> {
    match payload(bytes)? {
        [0, 0, 0, 0x20] => Some("{}"),
        [0, 0, 0, 0x40] => Some("[]"),
        [1, 0, 0, 0x50, 0, 0, 0, 0x40 | 0xc0] => Some("null"),
        _ => None,
    }
}

fn array(bytes: &[u8], ty: Oid) -> Option<ArrayConstant> {
    let payload = payload(bytes)?;
    let dimensions = word(payload, 0)? as usize;
    let has_nulls = word(payload, 4)? != 0;
    let is_list_of_texts = ty == oids::TEXT_ARRAY && dimensions == 1 && !has_nulls;
    Some(ArrayConstant {
        dimensions,
        has_nulls,
        length: word(payload, 12).unwrap_or(0) as usize,
        texts: payload.get(20..).filter(|_| is_list_of_texts).and_then(texts),
    })
}

fn texts(mut elements: &[u8]) -> Option<Vec<String>> {
    let mut texts = Vec::new();
    while !elements.is_empty() {
        let length = word(elements, 0)? as usize >> 2;
        texts.push(string(elements.get(4..length)?)?);
        elements = elements.get(length.next_multiple_of(4)..).unwrap_or_default();
    }
    Some(texts)
}

fn string(bytes: &[u8]) -> Option<String> {
    str::from_utf8(bytes).ok().map(str::to_owned)
}

/// What follows the length word of a value of variable length.
fn payload(bytes: &[u8]) -> Option<&[u8]> {
    (word(bytes, 0)? as usize == bytes.len() << 2).then(|| &bytes[4..])
}

/// The value of an integer of any type, if it fits 32 bits.
fn integer(bytes: &[u8]) -> Option<i32> {
    datum(bytes)?.try_into().ok()
}

fn datum(bytes: &[u8]) -> Option<i64> {
    Some(i64::from_le_bytes(*bytes.first_chunk()?))
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}
