//! What the text forms of these types share.

use std::fmt::{self, Write};
use std::marker::PhantomData;
use std::str::FromStr;

/// Text that is no value of the type it was parsed as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    expected: &'static str,
}

impl ParseError {
    pub(crate) fn expected(expected: &'static str) -> Self {
        Self { expected }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the text is not {}", self.expected)
    }
}

impl std::error::Error for ParseError {}

/// Derives `FromStr`, `Debug` and serde's traits from a type's `Display` and its private `parse`.
macro_rules! text_form {
    ($type:ty, $expected:literal) => {
        impl std::str::FromStr for $type {
            type Err = $crate::types::ParseError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Self::parse(text).ok_or($crate::types::ParseError::expected($expected))
            }
        }

        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }

        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                input.deserialize_str($crate::types::text::ParsingVisitor(
                    $expected,
                    Default::default(),
                ))
            }
        }
    };
}
pub(super) use text_form;

/// Visits a string by parsing it.
pub(super) struct ParsingVisitor<T>(pub &'static str, pub PhantomData<T>);

impl<T: FromStr<Err = ParseError>> serde::de::Visitor<'_> for ParsingVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }
}

/// A number written with digits alone, where `parse` would also take a sign.
pub(super) fn digits<T: FromStr>(text: &str) -> Option<T> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// The text without a leading sign, and whether that was a minus.
pub(super) fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

pub(crate) fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    let (pairs, odd) = text.as_bytes().as_chunks();
    let bytes = pairs.iter().map(|&[high, low]| Some(digit(high)? << 4 | digit(low)?));
    odd.is_empty().then(|| bytes.collect())?
}

pub(crate) fn write_hex(out: &mut impl Write, bytes: &[u8]) -> fmt::Result {
    bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))
}

/// Writes a part of an array, record, range or hstore, in quotes if it could be misread.
pub(crate) fn write_part(out: &mut impl Write, part: &str) -> fmt::Result {
    let is_plain = |c: char| c.is_alphanumeric() || "-+._".contains(c);
    if !part.is_empty() && part.chars().all(is_plain) && !part.eq_ignore_ascii_case("null") {
        return out.write_str(part);
    }
    write!(out, "\"{}\"", part.replace('\\', "\\\\").replace('"', "\\\""))
}
