use std::fmt;

use crate::BoxError;
use crate::types::short_type_name;
use crate::value::path;

/// A failure while reading JSON, with the path to it.
#[derive(Debug)]
pub struct JsonError(BoxError);

impl JsonError {
    pub(crate) fn into_cause(self) -> BoxError {
        self.0
    }

    pub(crate) fn in_field(self, key: &str) -> Self {
        Self(path::in_field(siqqle_core::names::without_override(key), self.0))
    }

    pub(crate) fn in_element(self, index: usize) -> Self {
        Self(path::in_element(index, self.0))
    }
}

/// The error of a type that has no JSON form.
#[cold]
pub fn unreadable<T>() -> JsonError {
    serde::de::Error::custom(format_args!("`{}` cannot be read from JSON", short_type_name::<T>()))
}

impl From<BoxError> for JsonError {
    fn from(cause: BoxError) -> Self {
        Self(cause)
    }
}

impl fmt::Display for JsonError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for JsonError {}

impl serde::de::Error for JsonError {
    #[cold]
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(message.to_string().into())
    }

    #[cold]
    fn invalid_type(found: serde::de::Unexpected, expected: &dyn serde::de::Expected) -> Self {
        match found {
            serde::de::Unexpected::Unit => Self::custom(format_args!(
                "it is null, where {expected} is expected; use an `Option`"
            )),
            _ => Self::custom(format_args!("it is {found}, where {expected} is expected")),
        }
    }

    #[cold]
    fn missing_field(key: &'static str) -> Self {
        Self::custom(format_args!("the key `{key}` is missing"))
    }
}
