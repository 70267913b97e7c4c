use std::any::TypeId;

use rust_decimal::Decimal;

use super::Respell;
use crate::types::Numeric;
use crate::value::impls::convert_through;
use crate::{Cell, Value};

/// Zeros at the end may be dropped to make a number fit; no other digit is.
fn exactly(number: &Numeric) -> Option<Decimal> {
    Decimal::from_str_exact(number.as_str()).or(Decimal::from_str_exact(number.trimmed())).ok()
}

convert_through!(Decimal, Numeric, exactly, |decimal| decimal.to_string().parse().ok());

#[inline]
pub(super) fn respell_json(target: TypeId) -> Option<Respell> {
    (target == TypeId::of::<Decimal>()).then_some(|text| {
        Ok(Some(Cell::from(&Value::Numeric(text.parse()?)).decode::<Decimal>()?.to_string()))
    })
}
