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

/// PostgreSQL's JSON spelling of a `T` as `T`'s own `Deserialize` wants it, where they differ.
///
/// `time` has a format of its own, and `rust_decimal` would go through `f64` and round.
#[cfg(any(feature = "time", feature = "rust_decimal"))]
pub(crate) fn respell_json<T>() -> Option<Respell> {
    let target = typeid::of::<T>();
    let respell = None;
    #[cfg(feature = "time")]
    let respell = respell.or(time::respell_json(target));
    #[cfg(feature = "rust_decimal")]
    let respell = respell.or(rust_decimal::respell_json(target));
    respell
}

#[cfg(any(feature = "time", feature = "rust_decimal"))]
type Respell = fn(&str) -> Result<String, crate::BoxError>;
