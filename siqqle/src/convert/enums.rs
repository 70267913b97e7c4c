//! Field-less Rust enums as columns and parameters.

use crate::value::Enum;
use crate::wire::{Class, Source, WireType};
use crate::{BoxError, Cell, Decode, Value, Variant};

/// Reads an enum from a label, text or a number.
pub fn decode_enum<T: Enum + Decode>(cell: Cell<'_>) -> Result<T, BoxError> {
    if let Source::Wire(WireType { class: Class::Enum(_) | Class::Text, .. }, bytes) = cell.0 {
        return Variant::by_label(std::str::from_utf8(bytes)?);
    }
    cell.convert(|value| match value {
        Value::Text(label) => Some(Variant::by_label(label)),
        Value::Variant(variant) => Some(Variant::by_label(variant.name())),
        Value::Raw(raw) => Some(Variant::by_label(std::str::from_utf8(&raw.0).ok()?)),
        _ => value.as_integer().map(Variant::by_number),
    })
}

/// The value of an enum, which takes the form that its parameter needs.
pub fn encode_enum<T: Enum>(value: &T) -> Result<Value, BoxError> {
    Ok(Value::Variant(&T::VARIANTS[value.index()]))
}
