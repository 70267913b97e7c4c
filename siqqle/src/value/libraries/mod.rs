//! The types of other crates, each behind the feature of its name.

#[cfg(feature = "chrono")]
mod chrono;
#[cfg(feature = "jiff")]
mod jiff;
#[cfg(feature = "rust_decimal")]
mod rust_decimal;
#[cfg(feature = "time")]
mod time;

#[cfg(feature = "uuid")]
mod uuid {
    use crate::types::Uuid;

    crate::value::impls::convert_through!(
        uuid::Uuid,
        Uuid,
        |uuid| Some(uuid::Uuid::from_bytes(uuid.0)),
        |uuid| Some(Uuid(uuid.into_bytes()))
    );
}

#[cfg(any(feature = "chrono", feature = "jiff", feature = "time", feature = "rust_decimal"))]
mod respell;
#[cfg(any(feature = "chrono", feature = "jiff", feature = "time", feature = "rust_decimal"))]
pub(crate) use respell::respell_json;

/// Gives text in the form that a type's own `Deserialize` wants, or `None` if it is in that form.
pub(crate) type Respell = fn(&str) -> Result<Option<String>, crate::BoxError>;

#[cfg(not(any(feature = "chrono", feature = "jiff", feature = "time", feature = "rust_decimal")))]
#[expect(clippy::extra_unused_type_parameters, reason = "it stands in for the one in `respell`")]
pub(crate) fn respell_json<T>() -> Option<Respell> {
    None
}
