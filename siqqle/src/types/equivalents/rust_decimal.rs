use rust_decimal::Decimal;

use super::equivalent;
use crate::types::Numeric;

/// Zeros at the end may be dropped to make a number fit; no other digit is.
fn exactly(number: &Numeric) -> Option<Decimal> {
    Decimal::from_str_exact(number.as_str()).or(Decimal::from_str_exact(number.trimmed())).ok()
}

equivalent!(Decimal, Numeric, exactly, |decimal| decimal.to_string().parse().ok());
