use std::any::TypeId;

use serde::Serialize;
use time::{Duration, OffsetDateTime, PrimitiveDateTime};

use super::Respell;
use super::respell::through_column;
use crate::types::{Date, Interval, Time, Timestamp, TimestampTz};
use crate::value::impls::convert_through;
use crate::{BoxError, Decode};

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

convert_through!(time::Date, Date, to_date, from_date);
convert_through!(time::Time, Time, to_time, from_time);
convert_through!(PrimitiveDateTime, Timestamp, to_timestamp, |timestamp| {
    Timestamp::new(from_date(&timestamp.date())?, from_time(&timestamp.time())?)
});
convert_through!(
    OffsetDateTime,
    TimestampTz,
    |instant| to_timestamp(&instant.utc).map(PrimitiveDateTime::assume_utc),
    |instant| {
        let micros = instant.unix_timestamp_nanos().div_euclid(1000);
        TimestampTz::from_unix_micros(micros.try_into().ok()?)
    }
);
convert_through!(
    Duration,
    Interval,
    |interval| interval.fixed_micros().map(Duration::microseconds),
    |duration| duration.whole_microseconds().try_into().ok().map(Interval::from_micros)
);

#[inline]
pub(super) fn respell_json(target: TypeId) -> Option<Respell> {
    let types: [(TypeId, Respell); 4] = [
        (TypeId::of::<time::Date>(), respell::<time::Date>),
        (TypeId::of::<time::Time>(), respell::<time::Time>),
        (TypeId::of::<PrimitiveDateTime>(), respell::<PrimitiveDateTime>),
        (TypeId::of::<OffsetDateTime>(), respell::<OffsetDateTime>),
    ];
    types.into_iter().find(|(id, _)| *id == target).map(|(_, respell)| respell)
}

fn respell<T: Decode + Serialize + serde::de::DeserializeOwned>(
    text: &str,
) -> Result<Option<String>, BoxError> {
    // What `Json<T>` wrote is in the crate's own format already, and may hold nanoseconds.
    if serde_json::from_value::<T>(text.into()).is_ok() {
        return Ok(None);
    }
    through_column::<T>(text)
}
