use std::fmt;

use super::text::{digits, split_sign, text_form};
use super::time::{DAY, parse_clock, parse_seconds, write_clock};

/// An `interval`. Months and days are kept apart from the rest, since their length varies.
///
/// It parses what PostgreSQL prints under any `IntervalStyle`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Interval {
    /// Whole months; a year is twelve.
    pub months: i32,
    /// Whole days.
    pub days: i32,
    /// The rest.
    pub microseconds: i64,
}

impl Interval {
    /// Longer than every interval, from PostgreSQL 17.
    pub const INFINITY: Self = Self { months: i32::MAX, days: i32::MAX, microseconds: i64::MAX };
    /// Shorter than every interval, from PostgreSQL 17.
    pub const NEG_INFINITY: Self =
        Self { months: i32::MIN, days: i32::MIN, microseconds: i64::MIN };

    pub(crate) fn from_micros(microseconds: i64) -> Self {
        Self { months: 0, days: 0, microseconds }
    }

    /// The length with days of 24 hours. Months have none.
    pub(crate) fn fixed_micros(self) -> Option<i64> {
        let days = i64::from(self.days).checked_mul(DAY)?;
        days.checked_add(self.microseconds).filter(|_| self.months == 0)
    }

    fn parse(text: &str) -> Option<Self> {
        let [months, days, micros] = match text {
            "" | "P" => return None,
            "infinity" => return Some(Self::INFINITY),
            "-infinity" => return Some(Self::NEG_INFINITY),
            _ if let Some(parts) = text.strip_prefix('P') => parse_iso(parts)?,
            _ if let Some(parts) = text.strip_prefix("@ ") => parse_verbose(parts)?,
            _ => parse_words(text).or_else(|| parse_standard(text))?,
        };
        Some(Self {
            months: months.try_into().ok()?,
            days: days.try_into().ok()?,
            microseconds: micros.try_into().ok()?,
        })
    }
}

fn signed(text: &str, parse: fn(&str) -> Option<i128>) -> Option<i128> {
    let (negative, text) = split_sign(text);
    parse(text).map(|value| if negative { -value } else { value })
}

fn count(text: &str) -> Option<i128> {
    text.parse::<i64>().ok().map(i128::from)
}

/// `1 year 2 mons -3 days +04:05:06`.
fn parse_words(text: &str) -> Option<[i128; 3]> {
    let [mut months, mut days, mut micros] = [0; 3];
    let mut words = text.split(' ');
    while let Some(word) = words.next() {
        if word.contains(':') {
            micros += signed(word, parse_clock)?;
            continue;
        }
        match words.next()?.trim_end_matches('s') {
            "year" => months += 12 * count(word)?,
            "mon" | "month" => months += count(word)?,
            "day" => days += count(word)?,
            "hour" => micros += 3_600_000_000 * count(word)?,
            "min" => micros += 60_000_000 * count(word)?,
            "sec" => micros += signed(word, parse_seconds)?,
            _ => return None,
        }
    }
    Some([months, days, micros])
}

/// `1 year -3 days 4 hours 6.5 secs ago`.
fn parse_verbose(text: &str) -> Option<[i128; 3]> {
    match text.strip_suffix(" ago") {
        Some(parts) => parse_words(parts).map(negate),
        None if text == "0" => Some([0; 3]),
        None => parse_words(text),
    }
}

/// `1-2` or `-3 4:05:06`, whose sign is that of the whole, or `+1-2 -3 +4:05:06`.
fn parse_standard(text: &str) -> Option<[i128; 3]> {
    fn months(text: &str) -> Option<i128> {
        let (years, months) = text.split_once('-')?;
        Some(12 * i128::from(digits::<u32>(years)?) + i128::from(digits::<u8>(months)?))
    }
    if let [years, days, clock] = text.split(' ').collect::<Vec<_>>()[..] {
        return Some([signed(years, months)?, count(days)?, signed(clock, parse_clock)?]);
    }
    let (is_negative, unsigned) = split_sign(text);
    let parts = match unsigned.split_once(' ') {
        Some((days, clock)) => [0, digits::<u32>(days)?.into(), parse_clock(clock)?],
        None if unsigned == "0" => [0; 3],
        None => [months(unsigned)?, 0, 0],
    };
    Some(if is_negative { negate(parts) } else { parts })
}

fn negate(parts: [i128; 3]) -> [i128; 3] {
    parts.map(|part| -part)
}

/// `1Y2M-3DT4H5M6S`.
fn parse_iso(text: &str) -> Option<[i128; 3]> {
    let [mut months, mut days, mut micros] = [0; 3];
    let mut in_time = false;
    for part in text.split_inclusive(|c: char| c.is_ascii_uppercase()) {
        match (part.split_at_checked(part.len() - 1)?, in_time) {
            (("", "T"), false) => in_time = true,
            ((number, "Y"), false) => months += 12 * count(number)?,
            ((number, "M"), false) => months += count(number)?,
            ((number, "D"), false) => days += count(number)?,
            ((number, "H"), true) => micros += 3_600_000_000 * count(number)?,
            ((number, "M"), true) => micros += 60_000_000 * count(number)?,
            ((number, "S"), true) => micros += signed(number, parse_seconds)?,
            _ => return None,
        }
    }
    Some([months, days, micros])
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::INFINITY => return f.write_str("infinity"),
            Self::NEG_INFINITY => return f.write_str("-infinity"),
            _ => {}
        }
        // After a negative part the next one shows its sign, or the SQL standard would negate it.
        let mut space = "";
        let mut plus = "";
        let parts = [(self.months / 12, "year"), (self.months % 12, "mon"), (self.days, "day")];
        for (amount, unit) in parts.into_iter().filter(|(amount, _)| *amount != 0) {
            let sign = if amount > 0 { plus } else { "" };
            write!(f, "{space}{sign}{amount} {unit}{}", if amount == 1 { "" } else { "s" })?;
            space = " ";
            plus = if amount < 0 { "+" } else { "" };
        }
        if self.microseconds != 0 || space.is_empty() {
            write!(f, "{space}{}", if self.microseconds < 0 { "-" } else { plus })?;
            write_clock(f, self.microseconds.unsigned_abs())?;
        }
        Ok(())
    }
}

text_form!(Interval, "an interval such as `1 day 02:00:00` or `P1DT2H`");
