//! Rust types for the database values that the standard library has none for.
//!
//! Each holds every value of its PostgreSQL type, infinities included, prints and parses in
//! PostgreSQL's spelling, and does no arithmetic. For that, use a date or decimal library: see
//! the crate's features.

mod bits;
mod date;
pub(crate) mod equivalents;
mod interval;
mod money;
mod network;
mod numeric;
mod range;
mod raw;
pub(crate) mod text;
mod time;
mod timestamp;
mod type_name;
mod uuid;

pub use bits::Bits;
pub use date::Date;
pub use interval::Interval;
pub use money::Money;
pub use network::{Inet, MacAddr};
pub(crate) use numeric::EXACT_NUMBER;
pub use numeric::Numeric;
pub use range::Range;
pub(crate) use range::split_multirange;
pub use raw::Raw;
pub use text::ParseError;
pub use time::{Time, TimeTz};
pub use timestamp::{Timestamp, TimestampTz};
pub(crate) use type_name::short_type_name;
pub use uuid::Uuid;
