//! Where the database spells a value inside JSON in a way that its library does not read.

use super::Respell;

/// What turns PostgreSQL's JSON spelling of a `T` into that of `T`'s own `Deserialize`.
///
/// `time` has a format of its own, `rust_decimal` would go through `f64` and round, and `chrono`
/// and `jiff` know only ISO 8601.
#[inline]
pub(crate) fn respell_json<T>() -> Option<Respell> {
    let target = typeid::of::<T>();
    let respell = None;
    #[cfg(feature = "chrono")]
    let respell = respell.or(super::chrono::respell_json(target));
    #[cfg(feature = "jiff")]
    let respell = respell.or(super::jiff::respell_json(target));
    #[cfg(feature = "time")]
    let respell = respell.or(super::time::respell_json(target));
    #[cfg(feature = "rust_decimal")]
    let respell = respell.or(super::rust_decimal::respell_json(target));
    respell
}

/// Reads the text as a plain column would be read, and writes it as `T` does.
#[cfg(any(feature = "chrono", feature = "jiff", feature = "time"))]
pub(super) fn through_column<T: crate::Decode + serde::Serialize>(
    text: &str,
) -> Result<Option<String>, crate::BoxError> {
    let value: T = crate::Cell::from(&crate::Value::Text(text.to_owned())).decode()?;
    Ok(serde_json::from_value(serde_json::to_value(value)?)?)
}

/// The same, only for an era, a long year or an offset with seconds.
#[cfg(any(feature = "chrono", feature = "jiff"))]
pub(super) fn beyond_iso<T: crate::Decode + serde::Serialize>(
    text: &str,
) -> Result<Option<String>, crate::BoxError> {
    let has_long_year = text.bytes().take_while(u8::is_ascii_digit).count() > 4;
    let has_offset_seconds =
        matches!(text.as_bytes(), [.., b'+' | b'-', _, _, b':', _, _, b':', _, _]);
    if text.ends_with(" BC") || has_long_year || has_offset_seconds {
        // What we cannot read is left for the library to take or to refuse.
        return Ok(through_column::<T>(text).unwrap_or_default());
    }
    Ok(None)
}
