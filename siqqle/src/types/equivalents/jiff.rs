use jiff::{SignedDuration, civil};

use super::equivalent;
use crate::types::{Date, Interval, Time, Timestamp, TimestampTz};

fn to_date(date: &Date) -> Option<civil::Date> {
    let (year, month, day) = date.to_parts()?;
    civil::Date::new(year.try_into().ok()?, month as i8, day as i8).ok()
}

fn from_date(date: &civil::Date) -> Option<Date> {
    Date::new(date.year().into(), date.month() as u8, date.day() as u8)
}

fn to_time(time: &Time) -> Option<civil::Time> {
    let (hour, minute, second, micros) = time.to_parts();
    civil::Time::new(hour as i8, minute as i8, second as i8, micros as i32 * 1000).ok()
}

fn from_time(time: &civil::Time) -> Option<Time> {
    let micros = time.subsec_nanosecond() as u32 / 1000;
    Time::new(time.hour() as u8, time.minute() as u8, time.second() as u8, micros)
}

equivalent!(civil::Date, Date, to_date, from_date);
equivalent!(civil::Time, Time, to_time, from_time);
equivalent!(
    civil::DateTime,
    Timestamp,
    |timestamp| {
        let (date, time) = timestamp.to_parts();
        Some(to_date(&date)?.to_datetime(to_time(&time)?))
    },
    |timestamp| Timestamp::new(from_date(&timestamp.date())?, from_time(&timestamp.time())?)
);
equivalent!(
    jiff::Timestamp,
    TimestampTz,
    |instant| jiff::Timestamp::from_microsecond(instant.to_unix_micros()?).ok(),
    |instant| TimestampTz::from_unix_micros(instant.as_microsecond())
);
equivalent!(
    SignedDuration,
    Interval,
    |interval| interval.fixed_micros().map(SignedDuration::from_micros),
    |duration| duration.as_micros().try_into().ok().map(Interval::from_micros)
);
