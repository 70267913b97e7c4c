use std::any::TypeId;

use chrono::{
    DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Utc,
};

use super::Respell;
use super::respell::beyond_iso;
use crate::types::{Date, Interval, Time, Timestamp, TimestampTz};
use crate::value::impls::convert_through;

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

convert_through!(NaiveDate, Date, to_date, from_date);
convert_through!(NaiveTime, Time, to_time, from_time);
convert_through!(
    NaiveDateTime,
    Timestamp,
    |timestamp| to_instant(&TimestampTz { utc: *timestamp }).map(|instant| instant.naive_utc()),
    |timestamp| Some(TimestampTz::from_unix_micros(timestamp.and_utc().timestamp_micros())?.utc)
);
convert_through!(DateTime<Utc>, TimestampTz, to_instant, |instant| {
    TimestampTz::from_unix_micros(instant.timestamp_micros())
});
convert_through!(
    DateTime<FixedOffset>,
    TimestampTz,
    |instant| to_instant(instant).map(|instant| instant.fixed_offset()),
    |instant| TimestampTz::from_unix_micros(instant.timestamp_micros())
);
convert_through!(
    TimeDelta,
    Interval,
    |interval| interval.fixed_micros().map(TimeDelta::microseconds),
    |delta| delta.num_microseconds().map(Interval::from_micros)
);

/// A `DateTime` of any zone is read as one with a fixed offset first.
#[inline]
pub(super) fn respell_json(target: TypeId) -> Option<Respell> {
    let types: [(TypeId, Respell); 3] = [
        (TypeId::of::<NaiveDate>(), beyond_iso::<NaiveDate>),
        (TypeId::of::<NaiveDateTime>(), beyond_iso::<NaiveDateTime>),
        (TypeId::of::<DateTime<FixedOffset>>(), beyond_iso::<DateTime<FixedOffset>>),
    ];
    types.into_iter().find(|(id, _)| *id == target).map(|(_, respell)| respell)
}
