//! The types that result when values of two types meet.

use crate::SqlType::{self, *};
use crate::schema::Engine;

/// The type of a value that is one of two, as from `coalesce` or `union`.
pub(crate) fn common(engine: Engine, a: SqlType, b: SqlType) -> SqlType {
    match (a, b) {
        _ if a == b => a,
        (Bool, other @ Integer { .. }) | (other @ Integer { .. }, Bool) => {
            common(engine, Integer { bits: 8, signed: true }, other)
        }
        (Integer { bits: a, signed: a_signed }, Integer { bits: b, signed: b_signed }) => {
            let signed = a_signed || b_signed;
            let needed = |bits: u8, own_sign| if own_sign == signed { bits } else { bits * 2 };
            match needed(a, a_signed).max(needed(b, b_signed)) {
                bits @ ..=64 => Integer { bits, signed },
                _ => Decimal,
            }
        }
        _ if a.is_number() && b.is_number() => of_fractions(a, b),
        (DateTime, Instant) | (Instant, DateTime) => Instant,
        // SQLite converts neither, so the class differs from row to row.
        _ if engine == Engine::Sqlite => Unknown,
        (Unknown | Json | Uuid, _) | (_, Unknown | Json | Uuid) => Unknown,
        (Date, DateTime | Instant) | (DateTime | Instant, Date) => DateTime,
        (Blob, _) | (_, Blob) => Blob,
        (Text, _) | (_, Text) => Text,
        _ => Unknown,
    }
}

/// The type of `a + b`, `a - b` or `a * b`.
pub(crate) fn of_arithmetic(engine: Engine, a: SqlType, b: SqlType) -> SqlType {
    let is_unsigned = |ty| matches!(ty, Integer { signed: false, .. });
    match (as_number(engine, a), as_number(engine, b)) {
        (Unknown, _) | (_, Unknown) => Unknown,
        (a @ Integer { .. }, b @ Integer { .. }) => {
            Integer { bits: 64, signed: !is_unsigned(a) && !is_unsigned(b) }
        }
        (a, b) => of_fractions(a, b),
    }
}

/// What a value of this type is once it is used as a number.
pub(crate) fn as_number(engine: Engine, ty: SqlType) -> SqlType {
    match ty {
        Bool => SqlType::BIGINT,
        Unknown => Unknown,
        _ if ty.is_number() => ty,
        _ if engine == Engine::Sqlite => Decimal,
        Text => Double,
        _ => Unknown,
    }
}

fn of_fractions(a: SqlType, b: SqlType) -> SqlType {
    if [a, b].iter().any(|ty| matches!(ty, Float | Double)) { Double } else { Decimal }
}
