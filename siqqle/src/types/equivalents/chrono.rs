use chrono::{
    DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Utc,
};

use super::equivalent;
use crate::types::{Date, Interval, Time, Timestamp, TimestampTz};

fn to_date(date: &Date) -> Option<NaiveDate> {
    let (year, month, day) = date.to_parts()?;
    NaiveDate::from_ymd_opt(year, month.into(), day.into())
}

fn from_date(date: &NaiveDate) -> Option<Date> {
    Date::new(date.year(), date.month() as u8, date.day() as u8)
}

fn to_time(time: &Time) -> Option<NaiveTime> {
    let (hour, minute, second, micros) = time.to_parts();
    NaiveTime::from_hms_micro_opt(hour.into(), minute.into(), second.into(), micros)
}

/// A leap second rolls over into the next minute, as it does in PostgreSQL.
fn from_time(time: &NaiveTime) -> Option<Time> {
    let seconds = i64::from(time.num_seconds_from_midnight());
    Time::from_micros(seconds * 1_000_000 + i64::from(time.nanosecond() / 1000))
}

fn to_instant(instant: &TimestampTz) -> Option<DateTime<Utc>> {
    DateTime::from_timestamp_micros(instant.to_unix_micros()?)
}

equivalent!(NaiveDate, Date, to_date, from_date);
equivalent!(NaiveTime, Time, to_time, from_time);
equivalent!(
    NaiveDateTime,
    Timestamp,
    |timestamp| to_instant(&TimestampTz { utc: *timestamp }).map(|instant| instant.naive_utc()),
    |timestamp| Some(TimestampTz::from_unix_micros(timestamp.and_utc().timestamp_micros())?.utc)
);
equivalent!(DateTime<Utc>, TimestampTz, to_instant, |instant| {
    TimestampTz::from_unix_micros(instant.timestamp_micros())
});
equivalent!(
    DateTime<FixedOffset>,
    TimestampTz,
    |instant| to_instant(instant).map(|instant| instant.fixed_offset()),
    |instant| TimestampTz::from_unix_micros(instant.timestamp_micros())
);
equivalent!(
    TimeDelta,
    Interval,
    |interval| interval.fixed_micros().map(TimeDelta::microseconds),
    |delta| delta.num_microseconds().map(Interval::from_micros)
);
