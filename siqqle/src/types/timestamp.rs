use std::fmt;
use std::time::{Duration, SystemTime};

use super::text::text_form;
use super::time::{DAY, SECOND};
use super::{Date, Time, TimeTz};

/// From 1970-01-01 to 2000-01-01.
const UNIX_TO_WIRE: i64 = 10_957 * DAY;

/// A `timestamp`: a date and a time of day in no zone, or an infinity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp {
    /// Since 2000-01-01, as on the wire.
    pub(crate) micros: i64,
}

/// A `timestamptz`: an instant, or an infinity. It prints in UTC.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimestampTz {
    /// What a clock in UTC shows at that instant.
    pub utc: Timestamp,
}

impl Timestamp {
    /// Later than every timestamp.
    pub const INFINITY: Self = Self { micros: i64::MAX };
    /// Earlier than every timestamp.
    pub const NEG_INFINITY: Self = Self { micros: i64::MIN };

    /// That time on that day, if it is in range. An infinite date gives that infinity.
    pub fn new(date: Date, time: Time) -> Option<Self> {
        match date {
            Date::INFINITY => Some(Self::INFINITY),
            Date::NEG_INFINITY => Some(Self::NEG_INFINITY),
            _ => Self::finite(i64::from(date.days).checked_mul(DAY)?.checked_add(time.micros)?),
        }
    }

    /// The date and the time. An infinity gives that infinite date at midnight.
    pub fn to_parts(self) -> (Date, Time) {
        match self {
            Self::INFINITY => (Date::INFINITY, Time { micros: 0 }),
            Self::NEG_INFINITY => (Date::NEG_INFINITY, Time { micros: 0 }),
            Self { micros } => (
                Date { days: micros.div_euclid(DAY) as i32 },
                Time { micros: micros.rem_euclid(DAY) },
            ),
        }
    }

    fn finite(micros: i64) -> Option<Self> {
        (micros != i64::MAX && micros != i64::MIN).then_some(Self { micros })
    }

    fn parse(text: &str) -> Option<Self> {
        let (date, time) = Date::parse_leading(text)?;
        Self::new(date, time.unwrap_or("0:00").parse().ok()?)
    }
}

impl TimestampTz {
    /// Later than every instant.
    pub const INFINITY: Self = Self { utc: Timestamp::INFINITY };
    /// Earlier than every instant.
    pub const NEG_INFINITY: Self = Self { utc: Timestamp::NEG_INFINITY };

    /// The instant that many microseconds after 1970-01-01 UTC, if it is in range.
    pub fn from_unix_micros(micros: i64) -> Option<Self> {
        Timestamp::finite(micros.checked_sub(UNIX_TO_WIRE)?).map(|utc| Self { utc })
    }

    /// Microseconds since 1970-01-01 UTC; `None` for an infinity or past the range of `i64`.
    pub fn to_unix_micros(self) -> Option<i64> {
        Timestamp::finite(self.utc.micros)?.micros.checked_add(UNIX_TO_WIRE)
    }

    pub(crate) fn from_system_time(time: SystemTime) -> Option<Self> {
        let nanos = match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => i128::try_from(after.as_nanos()).ok()?,
            Err(before) => -i128::try_from(before.duration().as_nanos()).ok()?,
        };
        Self::from_unix_micros(nanos.div_euclid(1000).try_into().ok()?)
    }

    pub(crate) fn to_system_time(self) -> Option<SystemTime> {
        let micros = self.to_unix_micros()?;
        let distance = Duration::from_micros(micros.unsigned_abs());
        if micros < 0 {
            SystemTime::UNIX_EPOCH.checked_sub(distance)
        } else {
            SystemTime::UNIX_EPOCH.checked_add(distance)
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let utc = match Date::parse_leading(text)? {
            (Date::INFINITY, _) => Timestamp::INFINITY,
            (Date::NEG_INFINITY, _) => Timestamp::NEG_INFINITY,
            (date, time) => {
                let TimeTz { time, offset } = TimeTz::parse(time?)?;
                let local = Timestamp::new(date, time)?;
                Timestamp::finite(local.micros.checked_sub(i64::from(offset) * SECOND)?)?
            }
        };
        Some(Self { utc })
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (date, time) = self.to_parts();
        date.write(f, format_args!("T{time}"))
    }
}

impl fmt::Display for TimestampTz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (date, time) = self.utc.to_parts();
        date.write(f, format_args!("T{time}+00:00"))
    }
}

text_form!(Timestamp, "a timestamp with no offset, such as 2024-01-31T23:59:00");
text_form!(TimestampTz, "a timestamp with an offset, such as 2024-01-31T23:59:00+00:00");
