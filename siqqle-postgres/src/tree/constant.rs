//! Constants, which the server prints as the bytes it holds in memory.
//!
//! Only little-endian layouts are read. Others fail the checks here and stay unknown.

use crate::catalog::{Oid, types};

pub struct Constant {
    /// `None` for NULL.
    bytes: Option<Vec<u8>>,
}

/// The header of an array.
pub struct ArrayLayout {
    pub dimensions: u32,
    pub has_nulls: bool,
    /// That of the first dimension.
    pub length: u32,
}

impl Constant {
    pub(super) const NULL: Self = Self { bytes: None };

    /// Reads `4 [ 1 0 0 0 ]`. Bytes are signed on some machines.
    pub(super) fn read(text: &str) -> Option<Self> {
        let inside = text.split_once('[')?.1.strip_suffix(']')?;
        let byte = |word: &str| word.parse::<i16>().ok().map(|byte| byte as u8);
        Some(Self {
            bytes: Some(inside.split_ascii_whitespace().map(byte).collect::<Option<_>>()?),
        })
    }

    pub fn is_null(&self) -> bool {
        self.bytes.is_none()
    }

    pub fn is_true(&self) -> bool {
        self.bytes.iter().flatten().any(|byte| *byte != 0)
    }

    fn datum(&self) -> Option<i64> {
        Some(i64::from_le_bytes(*self.bytes.as_ref()?.first_chunk()?))
    }

    /// The value of an integer of any type, if it fits 32 bits.
    pub fn integer(&self) -> Option<i32> {
        self.datum()?.try_into().ok()
    }

    /// Whether a date, a timestamp or an interval is certainly not infinite.
    pub fn is_finite(&self, ty: Oid) -> bool {
        match ty {
            types::DATE => self.integer().is_some_and(|days| days != i32::MIN && days != i32::MAX),
            _ => self.datum().is_some_and(|time| time != i64::MIN && time != i64::MAX),
        }
    }

    /// Whether no part of an interval is negative, or none is positive.
    pub fn is_interval_of_one_sign(&self) -> bool {
        let part = |at| word(self.bytes.as_ref()?, at).map(|part| i64::from(part.cast_signed()));
        let parts = [self.datum(), part(8), part(12)];
        [1, -1]
            .iter()
            .any(|sign| parts.iter().all(|part| part.is_some_and(|it| it.signum() != *sign)))
    }

    /// What follows the length word of a value of variable length.
    fn payload(&self) -> Option<&[u8]> {
        let bytes = self.bytes.as_ref()?;
        (word(bytes, 0)? as usize == bytes.len() << 2).then(|| &bytes[4..])
    }

    /// The content of a string or of `json`.
    pub fn text(&self, ty: Oid) -> Option<&str> {
        let bytes = match ty {
            types::UNKNOWN => self.bytes.as_ref()?.strip_suffix(&[0])?,
            types::TEXT | types::VARCHAR | types::JSON => self.payload()?,
            _ => return None,
        };
        str::from_utf8(bytes).ok()
    }

    /// The text of a `jsonb` that holds nothing.
    pub fn empty_jsonb(&self) -> Option<&'static str> {
        match self.payload()? {
            [0, 0, 0, 0x20] => Some("{}"),
            [0, 0, 0, 0x40] => Some("[]"),
            [1, 0, 0, 0x50, 0, 0, 0, 0x40 | 0xc0] => Some("null"),
            _ => None,
        }
    }

    pub fn array(&self) -> Option<ArrayLayout> {
        let payload = self.payload()?;
        Some(ArrayLayout {
            dimensions: word(payload, 0)?,
            has_nulls: word(payload, 4)? != 0,
            length: word(payload, 12).unwrap_or(0),
        })
    }

    /// The elements of a `text[]` of one dimension with no NULL.
    pub fn texts(&self) -> Option<Vec<String>> {
        self.array().filter(|layout| layout.dimensions == 1 && !layout.has_nulls)?;
        let mut rest = self.payload()?.get(20..)?;
        let mut texts = Vec::new();
        while !rest.is_empty() {
            let length = word(rest, 0)? as usize >> 2;
            texts.push(str::from_utf8(rest.get(4..length)?).ok()?.to_owned());
            rest = rest.get(length.next_multiple_of(4)..).unwrap_or_default();
        }
        Some(texts)
    }
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}
