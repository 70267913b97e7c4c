//! The types of other crates that mean the same as one of ours, and the conversions between them.

#[cfg(feature = "chrono")]
mod chrono;
#[cfg(feature = "jiff")]
mod jiff;
#[cfg(feature = "rust_decimal")]
mod rust_decimal;
mod standard;
#[cfg(feature = "time")]
mod time;
#[cfg(feature = "uuid")]
mod uuid;

use std::fmt::Display;
use std::str::FromStr;

use super::{
    Date, Inet, Interval, Numeric, ParseError, Time, Timestamp, TimestampTz, Uuid, short_type_name,
};
use crate::BoxError;

/// A type of another crate that is read and written by way of one of ours.
pub(crate) trait Equivalent: Sized {
    type Ours: ColumnText;

    /// `None` if this type cannot hold the value.
    fn from_ours(value: &Self::Ours) -> Option<Self>;

    /// `None` if the database cannot hold the value.
    fn to_ours(&self) -> Option<Self::Ours>;

    /// As `from_ours`, with an error that names the type to use instead.
    #[inline]
    fn try_from_ours(value: &Self::Ours) -> Result<Self, BoxError> {
        Self::from_ours(value).ok_or_else(|| {
            let name = short_type_name::<Self>();
            let wider = short_type_name::<Self::Ours>();
            format!("`{name}` cannot hold {value}; `siqqle::types::{wider}` can").into()
        })
    }

    /// Reads the database's spelling of the value.
    fn from_column_text(text: &str) -> Result<Self, BoxError> {
        Self::try_from_ours(&Self::Ours::parse_column_text(text)?)
    }
}

/// One of our types that a database may give as text.
pub(crate) trait ColumnText: Display + FromStr<Err = ParseError> {
    fn parse_column_text(text: &str) -> Result<Self, ParseError> {
        text.parse()
    }
}

impl ColumnText for Date {}
impl ColumnText for Inet {}
impl ColumnText for Interval {}
impl ColumnText for Numeric {}
impl ColumnText for Time {}
impl ColumnText for Timestamp {}
impl ColumnText for Uuid {}

impl ColumnText for TimestampTz {
    /// MySQL and SQLite keep no zone, so there an instant is stored as UTC.
    fn parse_column_text(text: &str) -> Result<Self, ParseError> {
        text.parse().map(|utc| Self { utc }).or_else(|_| text.parse())
    }
}

/// Implements [`Equivalent`] with two functions. The type must also be in `for_each_equivalent`.
macro_rules! equivalent {
    ($type:ty, $ours:ty, $from:expr, $into:expr) => {
        impl $crate::types::equivalents::Equivalent for $type {
            type Ours = $ours;

            #[inline]
            fn from_ours(value: &$ours) -> Option<Self> {
                let convert: fn(&$ours) -> Option<Self> = $from;
                convert(value)
            }

            #[inline]
            fn to_ours(&self) -> Option<$ours> {
                let convert: fn(&Self) -> Option<$ours> = $into;
                convert(self)
            }
        }
    };
}
use equivalent;

/// Calls a macro with lists of all the types that are [`Equivalent`].
macro_rules! for_each_equivalent {
    ($apply:ident) => {
        $apply!(std::net::IpAddr, std::net::Ipv4Addr, std::net::Ipv6Addr);
        $apply!(std::time::SystemTime, std::time::Duration);
        #[cfg(feature = "chrono")]
        $apply!(
            chrono::NaiveDate,
            chrono::NaiveTime,
            chrono::NaiveDateTime,
            chrono::DateTime<chrono::Utc>,
            chrono::DateTime<chrono::FixedOffset>,
            chrono::TimeDelta
        );
        #[cfg(feature = "jiff")]
        $apply!(
            jiff::civil::Date,
            jiff::civil::Time,
            jiff::civil::DateTime,
            jiff::Timestamp,
            jiff::SignedDuration
        );
        #[cfg(feature = "rust_decimal")]
        $apply!(rust_decimal::Decimal);
        #[cfg(feature = "time")]
        $apply!(
            time::Date,
            time::Time,
            time::PrimitiveDateTime,
            time::OffsetDateTime,
            time::Duration
        );
        #[cfg(feature = "uuid")]
        $apply!(uuid::Uuid);
    };
}
pub(crate) use for_each_equivalent;
