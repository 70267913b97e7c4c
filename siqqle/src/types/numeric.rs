use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use serde::de::{self, Deserialize, Deserializer, Visitor};
use serde::{Serialize, Serializer};

use super::text::{ParseError, split_sign};

/// The newtype name by which our JSON reader knows to hand over a number's own digits.
pub(crate) const EXACT_NUMBER: &str = "$siqqle::Numeric";
/// PostgreSQL's limits, which also keep a huge exponent from using up memory.
const MAX_WHOLE_DIGITS: i64 = 131_072;
const MAX_SCALE: i64 = 16_383;

/// A `numeric` with all its digits, or `NaN`, `Infinity` or `-Infinity`.
///
/// It keeps trailing zeros, and compares equal without them. In JSON it is written as a string.
///
/// ```
/// use siqqle::types::Numeric;
///
/// let price: Numeric = "19.90".parse()?;
/// assert_eq!(price.as_str(), "19.90");
/// assert_eq!(price, "1.99e1".parse()?);
/// # Ok::<(), siqqle::types::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Numeric(Box<str>);

impl Numeric {
    /// The digits, with no exponent.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The text without zeros at the end of its fraction.
    pub(crate) fn trimmed(&self) -> &str {
        if self.0.contains('.') {
            self.0.trim_end_matches('0').trim_end_matches('.')
        } else {
            &self.0
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let (negative, text) = split_sign(text);
        let sign = if negative { "-" } else { "" };
        if text.eq_ignore_ascii_case("nan") {
            return Some(Self("NaN".into()));
        } else if text.eq_ignore_ascii_case("infinity") || text.eq_ignore_ascii_case("inf") {
            return Some(Self(format!("{sign}Infinity").into()));
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = [whole, fraction].concat();
        if all.is_empty() || !all.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let significant = all.trim_start_matches('0');
        let scale = fraction.len() as i64 - i64::from(exponent.parse::<i32>().ok()?);
        if scale > MAX_SCALE || significant.len() as i64 - scale > MAX_WHOLE_DIGITS {
            return None;
        }
        let mut digits = significant.to_owned();
        if scale < 0 && !significant.is_empty() {
            digits += &"0".repeat(scale.unsigned_abs() as usize);
        }
        let scale = scale.max(0) as usize;
        digits.insert_str(0, &"0".repeat((scale + 1).saturating_sub(digits.len())));
        if scale > 0 {
            digits.insert(digits.len() - scale, '.');
        }
        digits.insert_str(0, if significant.is_empty() { "" } else { sign });
        Some(Self(digits.into()))
    }
}

impl FromStr for Numeric {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::parse(text).ok_or(ParseError::expected("a number that fits `numeric`"))
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Numeric {
            fn from(integer: $integer) -> Self {
                Self(integer.to_string().into())
            }
        }
    )*};
}
from_integers!(i32, i64, i128, u64, u128);

impl PartialEq for Numeric {
    fn eq(&self, other: &Self) -> bool {
        self.trimmed() == other.trimmed()
    }
}

impl Eq for Numeric {}

impl Hash for Numeric {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.trimmed().hash(state);
    }
}

impl fmt::Display for Numeric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Numeric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Serialize for Numeric {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Numeric {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_newtype_struct(EXACT_NUMBER, NumericVisitor)
    }
}

struct NumericVisitor;

impl<'de> Visitor<'de> for NumericVisitor {
    type Value = Numeric;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<Numeric, D::Error> {
        input.deserialize_any(self)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Numeric, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Numeric, E> {
        Ok(integer.into())
    }

    fn visit_u64<E>(self, integer: u64) -> Result<Numeric, E> {
        Ok(integer.into())
    }

    /// Reached only when something else parsed the number first, as serde's `flatten` does.
    fn visit_f64<E: de::Error>(self, float: f64) -> Result<Numeric, E> {
        let text = float.to_string();
        if text.replace(['-', '.'], "").trim_matches('0').len() > f64::DIGITS as usize {
            return Err(E::custom("the number may have lost digits; send it as a string"));
        }
        self.visit_str(&text)
    }
}
