//! A value inside JSON equals its plain column, whatever the server's settings.

use std::fmt::Debug;

use serde::de::DeserializeOwned;
use siqqle::postgres::Pool;
use siqqle::types::{Date, Interval, Range, Timestamp, TimestampTz};
use siqqle::{Decode, Json};

use crate::support::{Site, connect};

const UNUSUAL: &str = "
    alter role current_user set extra_float_digits = 0;
    alter role current_user set bytea_output = escape;
    alter role current_user set datestyle = 'SQL, DMY';
    alter role current_user set timezone = 'Europe/Amsterdam'";

/// The settings are the role's, so they need a server of their own.
async fn unusual_pool() -> (siqqle_tests::TcpServer, Pool) {
    let server = siqqle_tests::TcpServer::start(&[], UNUSUAL);
    let db = connect(&format!("{}&pool_max_size=1", server.tcp_url())).await;
    (server, db)
}

async fn agrees<T>(db: &Pool, value: &str)
where
    T: Decode + DeserializeOwned + PartialEq + Debug + Send + 'static,
{
    let sql =
        format!("select v, json_build_array(v), jsonb_build_array(v) from (select {value} as v) s");
    let row = db.query_single::<(T, Json<(T,)>, Vec<T>)>(sql).await;
    let (plain, through_serde, listed) = row.unwrap_or_else(|error| panic!("{value}: {error}"));
    assert_eq!((&through_serde.0.0, &listed[0]), (&plain, &plain), "{value}");
}

#[tokio::test]
async fn floats_bytes_and_ranges_do_so_also_after_a_reset() {
    let (_server, db) = unusual_pool().await;
    for reset in [
        "select",
        "reset all",
        "discard all",
        "reset extra_float_digits; select",
        "set DateStyle to default",
    ] {
        db.execute(reset).await.unwrap();
        agrees::<f32>(&db, "1234567::real").await;
        agrees::<f64>(&db, "0.1::float8 + 0.2").await;
        agrees::<Vec<u8>>(&db, r"'\x00615cff'::bytea").await;
        agrees::<Range<Date>>(&db, "daterange('2024-01-02', '2024-03-04')").await;
        agrees::<Range<Timestamp>>(&db, "tsrange('2024-01-02 03:04', null)").await;
        agrees::<Vec<Range<TimestampTz>>>(&db, "multirange(tstzrange('1900-01-02Z', now()))").await;
        let read_as: Date = db.query_single("select '02/01/2024'::date").await.unwrap();
        assert_eq!(read_as, Date::new(2024, 1, 2).unwrap());
    }
}

#[tokio::test]
async fn a_reset_brings_back_only_what_it_took() {
    let (_server, db) = unusual_pool().await;
    let float = db.query_single::<Json<f32>>("reset all; select to_json(1234567::real)").await;
    assert_eq!(*float.unwrap(), 1_234_567.0);

    db.execute("set datestyle = german").await.unwrap();
    let tx = db.begin().await.unwrap();
    for sql in ["reset role", "reset bytea_output", "set transaction isolation level serializable"]
    {
        tx.execute(sql).await.unwrap();
    }
    assert_eq!(tx.query_single::<String>("show datestyle").await.unwrap(), "German, DMY");
}

#[tokio::test]
async fn intervals_do_so_in_every_style() {
    let site = Site::direct("").await;
    let intervals = "
        select v, to_json(v) from unnest(array[0, 1, -1, 14, -2000000]) months,
            unnest(array[0, 1, -3]) days, unnest(array[0, 1, -0.5, 3723.000004, -900000]) secs,
            make_interval(months => months, days => days, secs => secs) v";
    for style in ["postgres", "postgres_verbose", "sql_standard", "iso_8601"] {
        site.db.execute(format!("set intervalstyle = {style}")).await.unwrap();
        let rows: Vec<(Interval, Json<Interval>)> = site.db.query(intervals).await.unwrap();
        assert_eq!(rows.len(), 75);
        for (plain, inside) in rows {
            assert_eq!(*inside, plain, "{style}");
        }
    }
}

#[cfg(feature = "libraries")]
#[tokio::test]
async fn the_libraries_dates_do_so_in_any_era_and_zone() {
    use std::collections::BTreeMap;

    let (_server, db) = unusual_pool().await;
    for day in ["2024-01-02", "1900-01-02", "0044-03-15 BC", "0001-01-01", "12345-06-07"] {
        let [date, local, instant] =
            ["date", "timestamp", "timestamptz"].map(|ty| format!("'{day}'::{ty}"));
        agrees::<chrono::NaiveDate>(&db, &date).await;
        agrees::<chrono::NaiveDateTime>(&db, &local).await;
        agrees::<chrono::DateTime<chrono::Utc>>(&db, &instant).await;
        agrees::<chrono::DateTime<chrono::FixedOffset>>(&db, &instant).await;
        let keyed = format!("select {date}, json_build_object({date}, 1)");
        let (plain, keyed): (chrono::NaiveDate, Json<BTreeMap<chrono::NaiveDate, i32>>) =
            db.query_single(keyed).await.unwrap();
        assert_eq!(keyed[&plain], 1);
        // The other two end in the year 9999.
        if !day.starts_with("12345") {
            agrees::<jiff::civil::Date>(&db, &date).await;
            agrees::<jiff::civil::DateTime>(&db, &local).await;
            agrees::<jiff::Timestamp>(&db, &instant).await;
            agrees::<time::Date>(&db, &date).await;
            agrees::<time::OffsetDateTime>(&db, &instant).await;
        }
    }
}

#[cfg(feature = "pgbouncer")]
#[tokio::test]
async fn behind_a_pooler_verify_reports_the_settings_that_matter() {
    use siqqle::__private::Declared;

    const fn reading(name: &'static str, sql: &'static str, facts: &'static str) -> Declared {
        Declared { name, sql, params: &[], facts }
    }
    static STATEMENTS: [&Declared; 4] = [
        &reading("plain", "select 1::real as v", "column v: float4"),
        &reading(
            "float",
            "select json_build_object('x', 1::real) as v",
            "column v: json{x: float4}",
        ),
        &reading("bytes", "select to_json(array[''::bytea]) as v", "column v: json<[bytea]>"),
        &reading(
            "range",
            "select to_json('empty'::daterange) as v",
            "column v: json<range daterange(date)>",
        ),
    ];
    let site = Site::pooled(UNUSUAL).await;
    let report = siqqle::checks::verify(&site.db, &STATEMENTS).await.unwrap();
    let found: Vec<_> = report.problems().iter().map(|problem| &*problem.subject).collect();
    assert_eq!(found, ["float", "bytes", "range"], "{report}");
    assert!(report.to_string().contains("set extra_float_digits = 1"), "{report}");

    let direct = connect(&site.direct_url).await;
    siqqle::checks::verify(&direct, &STATEMENTS).await.unwrap().into_result().unwrap();
}
