//! Where the database spells a value inside JSON in a way that its library does not read.

use crate::BoxError;
#[cfg(any(feature = "chrono", feature = "jiff", feature = "time", feature = "rust_decimal"))]
use crate::types::equivalents::Equivalent;

/// Gives text in the form that a type's own `Deserialize` wants, or `None` if it is in that form.
pub(super) type Respell = fn(&str) -> Result<Option<String>, BoxError>;

/// What turns PostgreSQL's JSON spelling of a `T` into that of `T`'s own `Deserialize`.
///
/// `time` has a format of its own, `rust_decimal` would go through `f64` and round, and `chrono`
/// and `jiff` know only ISO 8601.
#[cfg(any(feature = "chrono", feature = "jiff", feature = "time", feature = "rust_decimal"))]
#[inline]
pub(super) fn respell_json<T>() -> Option<Respell> {
    let target = typeid::of::<T>();
    macro_rules! respell {
        ($function:ident: $($type:ty),*) => {$(
            if target == std::any::TypeId::of::<$type>() {
                return Some($function::<$type>);
            }
        )*};
    }
    #[cfg(feature = "chrono")]
    respell!(beyond_iso: chrono::NaiveDate, chrono::NaiveDateTime);
    // A `DateTime` of any zone is read as one with a fixed offset first.
    #[cfg(feature = "chrono")]
    respell!(beyond_iso: chrono::DateTime<chrono::FixedOffset>);
    #[cfg(feature = "jiff")]
    respell!(beyond_iso: jiff::civil::Date, jiff::civil::DateTime, jiff::Timestamp);
    #[cfg(feature = "time")]
    respell!(unless_readable: time::Date, time::Time, time::PrimitiveDateTime, time::OffsetDateTime);
    #[cfg(feature = "rust_decimal")]
    respell!(as_displayed: rust_decimal::Decimal);
    None
}

#[cfg(not(any(feature = "chrono", feature = "jiff", feature = "time", feature = "rust_decimal")))]
#[expect(clippy::extra_unused_type_parameters, reason = "it stands in for the one above")]
pub(super) fn respell_json<T>() -> Option<Respell> {
    None
}

/// Reads the text as a plain column would be read, and writes it as `T` does.
#[cfg(any(feature = "chrono", feature = "jiff", feature = "time"))]
fn as_serialized<T: Equivalent + serde::Serialize>(text: &str) -> Result<Option<String>, BoxError> {
    Ok(serde_json::from_value(serde_json::to_value(T::from_column_text(text)?)?)?)
}

/// The same, only for an era, a long year or an offset with seconds.
#[cfg(any(feature = "chrono", feature = "jiff"))]
fn beyond_iso<T: Equivalent + serde::Serialize>(text: &str) -> Result<Option<String>, BoxError> {
    let has_long_year = text.bytes().take_while(u8::is_ascii_digit).count() > 4;
    let has_offset_seconds =
        matches!(text.as_bytes(), [.., b'+' | b'-', _, _, b':', _, _, b':', _, _]);
    if text.ends_with(" BC") || has_long_year || has_offset_seconds {
        // What we cannot read is left for the library to take or to refuse.
        return Ok(as_serialized::<T>(text).unwrap_or_default());
    }
    Ok(None)
}

#[cfg(feature = "time")]
fn unless_readable<T: Equivalent + serde::Serialize + serde::de::DeserializeOwned>(
    text: &str,
) -> Result<Option<String>, BoxError> {
    // What `Json<T>` wrote is in the crate's own format already, and may hold nanoseconds.
    if serde_json::from_value::<T>(text.into()).is_ok() {
        return Ok(None);
    }
    as_serialized::<T>(text)
}

#[cfg(feature = "rust_decimal")]
fn as_displayed<T: Equivalent + ToString>(text: &str) -> Result<Option<String>, BoxError> {
    Ok(Some(T::from_column_text(text)?.to_string()))
}
