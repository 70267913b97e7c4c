//! Values as text, for the servers that have few types.

use super::Value;
use crate::BoxError;
use crate::types::{Date, Timestamp};

impl Value {
    /// The value itself, or what a type's `ToSql` gave for a built-in type.
    pub(crate) fn built_in(&self) -> &Self {
        match self {
            Self::Native(native) => native.0.built_in().unwrap_or(self),
            _ => self,
        }
    }

    /// The text that MySQL and SQLite take for the value. An instant is given in UTC.
    pub(crate) fn portable_text(&self) -> Result<String, BoxError> {
        match self {
            Self::Date(date) => check_year(*date).map(|()| date.to_string()),
            Self::Timestamp(timestamp) => timestamp_text(*timestamp),
            Self::TimestampTz(instant) => timestamp_text(instant.utc),
            Self::Array(_) | Self::Record(_) | Self::Map(_) => Err(
                "only PostgreSQL takes a list or a record; use `in (:name)`, or wrap it in `Json`"
                    .into(),
            ),
            Self::Range(_) | Self::Raw(_) | Self::Native(_) | Self::Money(_) | Self::Bits(_) => {
                Err(format!("only PostgreSQL takes {}", self.description()).into())
            }
            _ => Ok(self.to_string()),
        }
    }
}

/// With a space before the time, so that it sorts among those that SQLite writes itself.
fn timestamp_text(timestamp: Timestamp) -> Result<String, BoxError> {
    let (date, time) = timestamp.to_parts();
    check_year(date).map(|()| format!("{date} {time}"))
}

fn check_year(date: Date) -> Result<(), BoxError> {
    match date.to_parts() {
        Some((1..=9999, ..)) => Ok(()),
        _ => Err("only PostgreSQL takes a date outside the years 1 to 9999".into()),
    }
}
