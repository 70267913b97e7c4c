//! The types of chrono, jiff, time, uuid and rust_decimal, as parameters, as columns and inside JSON.

use rust_decimal::Decimal;
use siqqle::Json;

use super::database;

const UNIX_MICROS: i64 = 1_709_251_198_000_100;
const INSERT: &str = "
    insert into samples (id, token, day, clock, seen, instant, price, ratio)
    values (1, :token, :day, :clock, :seen, :instant, :price, :ratio)";
const FIND: &str = "
    from samples
    where token = :token and day = :day and clock = :clock and seen = :seen and instant = :instant
      and price = :price and ratio = :ratio";
const COLUMNS: &str = "token, day, clock, seen, instant, price, ratio";
const OBJECT: &str = "
    json_object('token', token, 'day', day, 'clock', clock, 'seen', seen, 'instant', instant,
                'price', price, 'ratio', ratio)";

/// Its conversions are generated.
#[derive(Debug, PartialEq)]
struct Chrono {
    token: uuid::Uuid,
    day: chrono::NaiveDate,
    clock: chrono::NaiveTime,
    seen: chrono::NaiveDateTime,
    instant: chrono::DateTime<chrono::Utc>,
    price: Decimal,
    ratio: f64,
}

#[derive(Debug, PartialEq, serde::Deserialize)]
struct Jiff {
    token: uuid::Uuid,
    day: jiff::civil::Date,
    clock: jiff::civil::Time,
    seen: jiff::civil::DateTime,
    instant: jiff::Timestamp,
    price: Decimal,
    ratio: f64,
}

/// serde reads a flattened struct without telling the reader what it expects.
#[derive(serde::Deserialize)]
struct Flattened {
    #[serde(flatten)]
    times: Times,
}

#[derive(serde::Deserialize)]
struct Times {
    seen: chrono::NaiveDateTime,
    instant: chrono::DateTime<chrono::Utc>,
}

#[derive(Debug, PartialEq)]
struct Time {
    token: uuid::Uuid,
    day: time::Date,
    clock: time::Time,
    seen: time::PrimitiveDateTime,
    instant: time::OffsetDateTime,
    price: Decimal,
    ratio: f64,
}

type Swapped =
    (chrono::DateTime<chrono::Utc>, jiff::Timestamp, chrono::NaiveDateTime, jiff::civil::DateTime);

siqqle::queries! {
    fn add_chrono(row: &Chrono) = "{INSERT}";
    fn chrono_row(row: &Chrono) -> Chrono = "select {COLUMNS} {FIND}";
    fn chrono_json(row: &Chrono) -> Json<Chrono> = "select {OBJECT} {FIND}";
    fn add_jiff(row: &Jiff) = "{INSERT}";
    fn jiff_row(row: &Jiff) -> Jiff = "select {COLUMNS} {FIND}";
    fn jiff_json(row: &Jiff) -> Json<Jiff> = "select {OBJECT} {FIND}";
    fn add_time(row: &Time) = "{INSERT}";
    fn time_row(row: &Time) -> Time = "select {COLUMNS} {FIND}";
    fn time_json(row: &Time) -> Json<Time> = "select {OBJECT} {FIND}";
    fn flattened() -> Json<Flattened> = "
        select json_object('seen', seen, 'instant', instant) from samples where seen = instant";
    fn swapped() -> Swapped = "
        select seen as a, seen as b, instant as c, instant as d from samples where seen = instant";
    fn swapped_json() -> Json<Swapped> = "
        select json_array(seen, seen, instant, instant) from samples where seen = instant";
    fn store(at: &Json<chrono::NaiveDateTime>) -> Option<Json<chrono::NaiveDateTime>> = "
        insert into samples (id, body) values (2, :at) returning body";
    fn in_bytes(token: uuid::Uuid) -> Option<uuid::Uuid> = "
        insert into samples (id, bytes) values (3, :token) returning bytes";
}

fn others() -> (uuid::Uuid, Decimal, f64) {
    (uuid::Uuid::from_u128(0x1234 << 100), Decimal::new(-123_456_789_012_301, 2), 0.1 + 0.2)
}

#[tokio::test]
async fn chrono_round_trips() {
    let (_database, db) = database().await;
    let (token, price, ratio) = others();
    let instant = chrono::DateTime::from_timestamp_micros(UNIX_MICROS).unwrap();
    let seen = instant.naive_utc();
    let sent = Chrono { token, day: seen.date(), clock: seen.time(), seen, instant, price, ratio };
    add_chrono(&db, &sent).await.unwrap();
    assert_eq!(chrono_row(&db, &sent).await.unwrap(), sent);
    assert_eq!(*chrono_json(&db, &sent).await.unwrap(), sent);

    let times = flattened(&db).await.unwrap().0.times;
    assert_eq!((times.seen, times.instant), (seen, instant));
    let columns = swapped(&db).await.unwrap();
    assert_eq!((columns.0, columns.2), (instant, seen));
    assert_eq!(*swapped_json(&db).await.unwrap(), columns);

    let with_nanos = Json(seen + chrono::TimeDelta::nanoseconds(1));
    assert_eq!(store(&db, &with_nanos).await.unwrap(), Some(with_nanos));
    assert_eq!(in_bytes(&db, token).await.unwrap(), Some(token));
}

#[tokio::test]
async fn jiff_round_trips() {
    let (_database, db) = database().await;
    let (token, price, ratio) = others();
    let instant = jiff::Timestamp::from_microsecond(UNIX_MICROS).unwrap();
    let seen = jiff::tz::Offset::UTC.to_datetime(instant);
    let sent = Jiff { token, day: seen.date(), clock: seen.time(), seen, instant, price, ratio };
    add_jiff(&db, &sent).await.unwrap();
    assert_eq!(jiff_row(&db, &sent).await.unwrap(), sent);
    assert_eq!(*jiff_json(&db, &sent).await.unwrap(), sent);
}

#[tokio::test]
async fn time_round_trips() {
    let (_database, db) = database().await;
    let (token, price, ratio) = others();
    let instant = time::OffsetDateTime::UNIX_EPOCH + time::Duration::microseconds(UNIX_MICROS);
    let seen = instant.date().with_time(instant.time());
    let sent = Time { token, day: seen.date(), clock: seen.time(), seen, instant, price, ratio };
    add_time(&db, &sent).await.unwrap();
    assert_eq!(time_row(&db, &sent).await.unwrap(), sent);
    assert_eq!(*time_json(&db, &sent).await.unwrap(), sent);
}
