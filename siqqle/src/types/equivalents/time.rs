use time::{Duration, OffsetDateTime, PrimitiveDateTime};

use super::equivalent;
use crate::types::{Date, Interval, Time, Timestamp, TimestampTz};

fn to_date(date: &Date) -> Option<time::Date> {
    let (year, month, day) = date.to_parts()?;
    time::Date::from_calendar_date(year, month.try_into().ok()?, day).ok()
}

fn from_date(date: &time::Date) -> Option<Date> {
    Date::new(date.year(), date.month().into(), date.day())
}

fn to_time(time: &Time) -> Option<time::Time> {
    let (hour, minute, second, micros) = time.to_parts();
    time::Time::from_hms_micro(hour, minute, second, micros).ok()
}

fn from_time(time: &time::Time) -> Option<Time> {
    Time::new(time.hour(), time.minute(), time.second(), time.microsecond())
}

fn to_timestamp(timestamp: &Timestamp) -> Option<PrimitiveDateTime> {
    let (date, time) = timestamp.to_parts();
    Some(to_date(&date)?.with_time(to_time(&time)?))
}

equivalent!(time::Date, Date, to_date, from_date);
equivalent!(time::Time, Time, to_time, from_time);
equivalent!(PrimitiveDateTime, Timestamp, to_timestamp, |timestamp| {
    Timestamp::new(from_date(&timestamp.date())?, from_time(&timestamp.time())?)
});
equivalent!(
    OffsetDateTime,
    TimestampTz,
    |instant| to_timestamp(&instant.utc).map(PrimitiveDateTime::assume_utc),
    |instant| {
        let micros = instant.unix_timestamp_nanos().div_euclid(1000);
        TimestampTz::from_unix_micros(micros.try_into().ok()?)
    }
);
equivalent!(
    Duration,
    Interval,
    |interval| interval.fixed_micros().map(Duration::microseconds),
    |duration| duration.whole_microseconds().try_into().ok().map(Interval::from_micros)
);
