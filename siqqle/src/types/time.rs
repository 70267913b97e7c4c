use std::fmt;

use super::text::{digits, split_sign, text_form};

pub(super) const SECOND: i64 = 1_000_000;
pub(super) const DAY: i64 = 86_400 * SECOND;

/// A `time`: a time of day to the microsecond, from 00:00:00 to 24:00:00.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time {
    pub(crate) micros: i64,
}

/// A `timetz`: a time of day with an offset from UTC.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TimeTz {
    /// The local time.
    pub time: Time,
    /// Seconds east of UTC.
    pub offset: i32,
}

impl Time {
    /// The time, if a day has it.
    pub fn new(hour: u8, minute: u8, second: u8, microsecond: u32) -> Option<Self> {
        let seconds = i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second);
        let fits = minute < 60 && second < 60 && microsecond < 1_000_000;
        Self::from_micros(seconds * SECOND + i64::from(microsecond)).filter(|_| fits)
    }

    /// The hour, minute, second and microsecond.
    pub fn to_parts(self) -> (u8, u8, u8, u32) {
        let seconds = self.micros / SECOND;
        let fraction = (self.micros % SECOND) as u32;
        ((seconds / 3600) as u8, (seconds / 60 % 60) as u8, (seconds % 60) as u8, fraction)
    }

    pub(crate) fn from_micros(micros: i64) -> Option<Self> {
        (0..=DAY).contains(&micros).then_some(Self { micros })
    }

    fn parse(text: &str) -> Option<Self> {
        Self::from_micros(parse_clock(text)?.try_into().ok()?)
    }
}

impl TimeTz {
    pub(super) fn parse(text: &str) -> Option<Self> {
        if let Some(time) = text.strip_suffix(['Z', 'z']) {
            return Some(Self { time: Time::parse(time)?, offset: 0 });
        }
        let (time, offset) = text.split_at(text.find(['+', '-'])?);
        let (west, offset) = split_sign(offset);
        let mut seconds = 0;
        for (part, unit) in offset.splitn(3, ':').zip([3600, 60, 1]) {
            seconds += unit * i32::from(digits::<u8>(part).filter(|part| *part < 60)?);
        }
        Some(Self { time: Time::parse(time)?, offset: if west { -seconds } else { seconds } })
    }
}

/// `h:mm`, `h:mm:ss` or `h:mm:ss.ffffff` in microseconds, with any number of hours.
pub(super) fn parse_clock(text: &str) -> Option<i128> {
    let mut parts = text.splitn(3, ':');
    let hours: u64 = digits(parts.next()?)?;
    let minutes: u8 = digits(parts.next()?).filter(|minutes| *minutes < 60)?;
    let micros = parts.next().map_or(Some(0), parse_seconds).filter(|n| *n < 60_000_000)?;
    Some((i128::from(hours) * 60 + i128::from(minutes)) * 60_000_000 + micros)
}

/// Seconds with a fraction, in microseconds. Finer digits are dropped, as the wire format does.
pub(super) fn parse_seconds(text: &str) -> Option<i128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    digits::<u128>(fraction)?;
    let micros: i128 = format!("{fraction:0<6.6}").parse().ok()?;
    Some(i128::from(digits::<u64>(whole)?) * 1_000_000 + micros)
}

pub(super) fn write_clock(f: &mut fmt::Formatter<'_>, micros: u64) -> fmt::Result {
    let seconds = micros / 1_000_000;
    let fraction = micros % 1_000_000;
    write!(f, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    if fraction > 0 {
        write!(f, ".{}", format!("{fraction:06}").trim_end_matches('0'))?;
    }
    Ok(())
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_clock(f, self.micros.unsigned_abs())
    }
}

impl fmt::Display for TimeTz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.offset < 0 { '-' } else { '+' };
        let seconds = self.offset.unsigned_abs();
        write!(f, "{}{sign}{:02}:{:02}", self.time, seconds / 3600, seconds / 60 % 60)?;
        match seconds % 60 {
            0 => Ok(()),
            seconds => write!(f, ":{seconds:02}"),
        }
    }
}

text_form!(Time, "a time such as 23:59:00");
text_form!(TimeTz, "a time with an offset, such as 23:59:00+02");
