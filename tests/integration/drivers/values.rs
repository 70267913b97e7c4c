//! Values come back as they went in.

use std::fmt::Debug;
use std::time::{Duration, SystemTime};

use siqqle::sql::{Statement, col, count_all, insert_into, select, sum, value};
use siqqle::types::{Date, Numeric, Time, Timestamp, TimestampTz, Uuid};
use siqqle::{Decode, Encode, ErrorKind, Json};
use siqqle_tests::{Tested, TestedDriver, on_every_driver, on_sql_server};

use crate::kind;

/// Stores the value and a NULL in a column of the type, finds the value by `=`, and reads both.
async fn round_trip<D: TestedDriver, T>(
    db: &Tested<D>,
    [postgres, mysql, sqlite]: [&str; 3],
    sent: T,
) where
    T: Encode + Decode + PartialEq + Debug + Send + 'static,
{
    let t_sql = match postgres {
        "boolean" => "bit",
        "numeric" => "decimal(20)",
        "numeric(40, 10)" => "decimal(38, 10)",
        "text" | "jsonb" => "nvarchar(max)",
        "bytea" => "varbinary(max)",
        "uuid" => "uniqueidentifier",
        "timestamp" => "datetime2",
        "timestamptz" => "datetimeoffset",
        "interval" => "time",
        same => same,
    };
    let sql_type = db.t_sql_or(t_sql, db.pick(postgres, mysql, sqlite));
    let create = format!("drop table if exists kept; create table kept (id integer, v {sql_type})");
    let insert = insert_into("kept").columns(["id", "v"]).rows([(1, Some(&sent)), (2, None)]);
    db.execute(Statement::new(create).then(insert)).await.unwrap();
    let equal = select([count_all()]).from("kept").filter(col("v").eq(&sent));
    assert_eq!(db.execute_scalar::<i32>(equal).await.unwrap(), 1, "{sent:?} in {sql_type}");
    let found = db.query::<Option<T>>("select v from kept order by id").await.unwrap();
    assert_eq!(found, [Some(sent), None], "in {sql_type}");
}

fn parsed<T: std::str::FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

async fn values_round_trip<D: TestedDriver>(db: Tested<D>) {
    let exact = ["numeric(40, 10)", "decimal(40, 10)", "text"];
    let instant = ["timestamptz", "timestamp(6) null", "text"];
    round_trip(&db, ["boolean"; 3], false).await;
    round_trip(&db, ["smallint"; 3], i16::MIN).await;
    round_trip(&db, ["bigint"; 3], i64::MIN).await;
    round_trip(&db, ["numeric", "bigint unsigned", "bigint"], db.pick(u64::MAX, u64::MAX, 1 << 62))
        .await;
    round_trip(&db, ["real", "float", "real"], 0.1_f32).await;
    round_trip(&db, ["double precision"; 3], 0.1 + 0.2).await;
    round_trip(&db, ["text"; 3], String::new()).await;
    round_trip(&db, ["text"; 3], "a'\\ 🦀".to_owned()).await;
    round_trip(&db, ["bytea", "blob", "blob"], vec![0_u8, 255, 128, 39]).await;
    round_trip(&db, ["decimal(10, 2)"; 3], parsed::<Numeric>("-19.90")).await;
    round_trip(&db, exact, parsed::<Numeric>("12345678901234567890.0123456789")).await;
    round_trip(&db, exact, parsed::<Numeric>("0.0000001")).await;
    round_trip(
        &db,
        ["uuid", "uuid", "text"],
        parsed::<Uuid>("123e4567-e89b-42d3-a456-426614174000"),
    )
    .await;
    round_trip(&db, ["date"; 3], parsed::<Date>("2024-02-29")).await;
    round_trip(&db, ["time(6)"; 3], parsed::<Time>("23:59:00.000001")).await;
    round_trip(
        &db,
        ["timestamp", "datetime(6)", "datetime"],
        parsed::<Timestamp>("1066-10-14T00:00:00"),
    )
    .await;
    round_trip(&db, instant, parsed::<TimestampTz>("2024-03-31T02:30:00.5+02:00")).await;
    round_trip(&db, instant, SystemTime::UNIX_EPOCH + Duration::from_micros(1_700_000_000_123_456))
        .await;
    for hours in [2, db.t_sql_or(23, 50)] {
        round_trip(&db, ["interval", "time(6)", "text"], Duration::from_secs(hours * 3600)).await;
    }
    round_trip(&db, ["jsonb", "json", "json"], Json(vec!["é\"".to_owned()])).await;
    round_trip(&db, ["jsonb", "json", "json"], Json(7)).await;
    round_trip(&db, ["jsonb", "json", "text"], serde_json::Value::Null).await;
}

async fn exact_numbers_are_computed_with_as_numbers<D: TestedDriver>(db: Tested<D>) {
    let above = select([sum("age").gt(parsed::<Numeric>("55.5"))]).from("users");
    assert!(db.execute_scalar::<bool>(above).await.unwrap());
    let long = db.pick("0.12345678901234567890", "0.12345678901234567890", "0.5");
    let total: Numeric =
        db.execute_scalar(select([value(parsed::<Numeric>(long)) + 1])).await.unwrap();
    assert_eq!(total, parsed(&long.replacen('0', "1", 1)));
}

async fn a_value_that_the_server_has_not_is_refused<D: TestedDriver>(db: Tested<D>) {
    let tx = db.begin().await.unwrap();
    for odd in [value(f64::NAN), value(Date::INFINITY), value([1]).typed("int[]")] {
        let outcome = tx.execute(select([odd])).await.map_err(|error| error.kind());
        assert_eq!(outcome, db.pick(Ok(1), Err(ErrorKind::Encode), Err(ErrorKind::Encode)));
    }
    assert_eq!(kind(tx.execute_scalar::<u8>("select 256").await), ErrorKind::Decode);
    tx.commit().await.unwrap();
}

on_every_driver!(
    values_round_trip,
    exact_numbers_are_computed_with_as_numbers,
    a_value_that_the_server_has_not_is_refused,
);

on_sql_server!(
    emulated: [a_value_that_the_server_has_not_is_refused];
    real: [
        values_round_trip,
        exact_numbers_are_computed_with_as_numbers,
    ]
);
