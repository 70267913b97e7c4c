//! The types of chrono, time, jiff, uuid and rust_decimal.

use rust_decimal::Decimal;
use siqqle::Json;

use crate::database;
use crate::round_trip::{everywhere, in_binary, refused};

const DATE: &str = "1969-12-31";
const TIME: &str = "23:59:58.000001";
const LOCAL: &str = "1969-12-31 23:59:58.000001";
const INSTANT: &str = "1970-01-01 01:59:58.000001+02";
const UNIX_MICROS: i64 = -1_999_999;

#[derive(Debug, PartialEq)]
struct Event {
    id: uuid::Uuid,
    day: chrono::NaiveDate,
    at: time::OffsetDateTime,
    clock: jiff::civil::Time,
    price: Decimal,
}

siqqle::queries! {
    fn event(id: uuid::Uuid, day: chrono::NaiveDate, at: time::OffsetDateTime, clock: jiff::civil::Time, price: Decimal)
        -> (Event, Json<Event>) = "
        select e, to_json(e) from (select :id as id, :day as day, :at as at, :clock as clock, :price as price) e";
    fn stored(event: &Json<Event>) -> Json<Event> = "select :event::jsonb";
    fn today() -> _ = "select current_date as today";
}

#[tokio::test]
async fn they_are_declared_like_any_other() {
    let (_database, db) = database().await;
    let sent = Event {
        id: uuid::Uuid::max(),
        day: DATE.parse().unwrap(),
        at: time::OffsetDateTime::UNIX_EPOCH,
        clock: TIME.parse().unwrap(),
        price: "0.1234567890123456789012345678".parse().unwrap(),
    };
    let (record, json) =
        event(&db, sent.id, sent.day, sent.at, sent.clock, sent.price).await.unwrap();
    assert_eq!((&record, &*json), (&sent, &sent));
    assert_eq!(*stored(&db, &json).await.unwrap(), sent);

    // The features are on, and `Config` has not chosen a library.
    let _: siqqle::types::Date = today(&db).await.unwrap().today;
}

#[tokio::test]
async fn chrono_round_trips() {
    let (_database, db) = database().await;
    let instant = chrono::DateTime::from_timestamp_micros(UNIX_MICROS).unwrap();
    everywhere(&db, "date", DATE, instant.date_naive()).await;
    everywhere(&db, "time", TIME, instant.time()).await;
    everywhere(&db, "timestamp", LOCAL, instant.naive_utc()).await;
    everywhere(&db, "timestamptz", INSTANT, instant).await;
    everywhere(&db, "timestamptz", INSTANT, instant.fixed_offset()).await;
    in_binary(&db, "interval", "-00:00:01", &chrono::TimeDelta::seconds(-1)).await;
    refused::<chrono::NaiveDate>(&db, "'infinity'::date").await;
    refused::<chrono::NaiveTime>(&db, "'24:00'::time").await;
    refused::<chrono::DateTime<chrono::Utc>>(&db, "'2024-01-01'::timestamp").await;
}

#[tokio::test]
async fn time_round_trips() {
    let (_database, db) = database().await;
    let instant = time::OffsetDateTime::UNIX_EPOCH + time::Duration::microseconds(UNIX_MICROS);
    everywhere(&db, "date", DATE, instant.date()).await;
    everywhere(&db, "time", TIME, instant.time()).await;
    everywhere(&db, "timestamp", LOCAL, instant.date().with_time(instant.time())).await;
    everywhere(&db, "timestamptz", INSTANT, instant).await;
    in_binary(&db, "interval", "-00:00:01", &time::Duration::seconds(-1)).await;
    refused::<time::OffsetDateTime>(&db, "'-infinity'::timestamptz").await;
}

#[tokio::test]
async fn jiff_round_trips() {
    let (_database, db) = database().await;
    let local: jiff::civil::DateTime = LOCAL.parse().unwrap();
    everywhere(&db, "date", DATE, local.date()).await;
    everywhere(&db, "time", TIME, local.time()).await;
    everywhere(&db, "timestamp", LOCAL, local).await;
    everywhere(
        &db,
        "timestamptz",
        INSTANT,
        jiff::Timestamp::from_microsecond(UNIX_MICROS).unwrap(),
    )
    .await;
    in_binary(&db, "interval", "-00:00:01", &jiff::SignedDuration::from_secs(-1)).await;
    refused::<jiff::Timestamp>(&db, "'infinity'::timestamptz").await;
}

#[tokio::test]
async fn decimals_are_exact_or_refused() {
    let (_database, db) = database().await;
    everywhere(&db, "uuid", "ffffffff-ffff-ffff-ffff-ffffffffffff", uuid::Uuid::max()).await;
    everywhere(&db, "numeric", "79228162514264337593543950335", Decimal::MAX).await;
    everywhere(&db, "numeric", "-0.10", Decimal::new(-10, 2)).await;
    for spelled in ["'NaN'::numeric", "1e40", "0.12345678901234567890123456789012345678901"] {
        refused::<Decimal>(&db, spelled).await;
    }
}
