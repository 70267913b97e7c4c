use std::fmt;

use serde::de::{self, Deserialize, Deserializer, Visitor};
use serde::{Serialize, Serializer};

/// A `money` amount in the smallest unit of the server's currency, such as cents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Money(pub i64);

impl Serialize for Money {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_i64(self.0)
    }
}

impl<'de> Deserialize<'de> for Money {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(MoneyVisitor)
    }
}

struct MoneyVisitor;

impl Visitor<'_> for MoneyVisitor {
    type Value = Money;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an amount of money")
    }

    fn visit_i64<E>(self, units: i64) -> Result<Money, E> {
        Ok(Money(units))
    }

    fn visit_u64<E: de::Error>(self, units: u64) -> Result<Money, E> {
        units.try_into().map(Money).map_err(E::custom)
    }

    /// In every locale the server prints all decimals, so the digits are the amount.
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Money, E> {
        let sign = text.contains(['-', '(']).then_some('-');
        let units: String =
            sign.into_iter().chain(text.chars().filter(char::is_ascii_digit)).collect();
        units.parse().map(Money).map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}
