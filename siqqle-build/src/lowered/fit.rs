//! Which Rust types can stand for SQLite's and MySQL's, beyond those that can on any engine.
//!
//! What is accepted here and may not hold a value is checked when that value is read.

use crate::backend::Pairing;
use crate::leaf::Leaf::{
    Bits, Bool, Bytes, Date, Document, Float, Inet, Integer, Interval, MacAddr, Money, Numeric,
    Raw, Text, Time, Timestamp, TimestampTz, Uuid,
};

/// `None` leaves it to the rules that all engines share.
pub(super) fn fits(pairing: &Pairing, is_sqlite: bool) -> Option<bool> {
    let &Pairing { rust, sql, is_read, is_json, is_stored, may_be_sum } = pairing;
    // The width of a MySQL column is the user's choice. That of an expression is the server's.
    let is_loose = is_sqlite || !is_stored;
    let is_accepted = match (rust, sql) {
        (Raw | Money | Bits, _) => return Some(false),
        (Integer { .. }, Integer { .. }) | (Float { .. }, Float { .. }) if is_loose => true,
        (Integer { bits, signed: true }, Integer { bits: unsigned, signed: false }) if is_read => {
            return Some(bits > unsigned);
        }

        (Bool, Integer { bits, .. }) => is_loose || bits == 8,
        (Bool, Numeric) => is_sqlite,
        // In a document, MySQL writes the result of a test as `true`.
        (Integer { .. }, Bool) if is_json => is_sqlite || is_stored,
        (Integer { bits, .. }, Bool) => is_loose || is_read || bits == 8,

        (Integer { .. }, Numeric) => is_sqlite || (may_be_sum && !is_stored),
        (Float { .. }, Numeric) | (Numeric, Float { .. }) => is_loose,
        (Float { .. } | Numeric, Integer { .. }) if is_read => is_loose,
        (Float { .. } | Numeric, Integer { .. }) => !is_stored,
        (Integer { .. }, Float { .. }) => is_loose && !is_read,

        // Both are exchanged as a day and a time in UTC.
        (Timestamp | TimestampTz, Timestamp | TimestampTz) => true,
        (Interval, Time) => !is_sqlite && !is_json,
        (Date | Time | Timestamp | TimestampTz | Numeric, Text) => is_loose,
        (Text, Date | Time | Timestamp | TimestampTz) => is_sqlite || (!is_read && !is_stored),
        // Such a column may hold Unix times or Julian days.
        (Integer { .. } | Float { .. }, Date | Timestamp | TimestampTz) => is_sqlite && is_stored,

        (Uuid | Inet | MacAddr | Document, Text) | (Text, Uuid) => true,
        (Uuid, Bytes) => !is_json,
        (Bytes, Uuid) => is_sqlite && !is_json,
        (Text, Bytes) | (Bytes, Text) => !is_read && !is_stored,
        _ => false,
    };
    is_accepted.then_some(true)
}
