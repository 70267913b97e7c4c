//! Every common type as a column, a parameter, an array element, a record field and a JSON leaf.

use std::collections::HashMap;
use std::net::IpAddr;
use std::ops::Bound;
use std::str::FromStr;
use std::time::{Duration, SystemTime};

use postgres_types::{FromSql, IsNull, ToSql, Type};
use siqqle::BoxError;
use siqqle::types::{
    Bits, Date, Inet, Interval, MacAddr, Money, Numeric, Range, Raw, Time, TimeTz, Timestamp,
    TimestampTz, Uuid,
};

use crate::database;
use crate::generated::types;
use crate::round_trip::{everywhere, in_binary, refused};

/// A type that knows the driver's traits and not ours, as those of other crates do.
#[derive(Clone, Debug, PartialEq)]
struct Point(f64, f64);

impl FromSql<'_> for Point {
    fn from_sql(_: &Type, bytes: &[u8]) -> Result<Self, BoxError> {
        Ok(Self(
            f64::from_be_bytes(bytes[..8].try_into()?),
            f64::from_be_bytes(bytes[8..].try_into()?),
        ))
    }

    postgres_types::accepts!(POINT);
}

impl ToSql for Point {
    fn to_sql(&self, _: &Type, out: &mut bytes::BytesMut) -> Result<IsNull, BoxError> {
        out.extend([self.0, self.1].into_iter().flat_map(f64::to_be_bytes));
        Ok(IsNull::No)
    }

    postgres_types::accepts!(POINT);
    postgres_types::to_sql_checked!();
}

struct Position {
    lsn: postgres_types::PgLsn,
    point: Point,
}

siqqle::queries! {
    fn all_types() -> _ = r#"
        select x.*, x as record, to_json(x) as json
        from (select '-7'::int2 as a_int2,
                   '7'::int4 as a_int4,
                   '9007199254740993'::int8 as a_int8,
                   '0.1'::float4 as a_float4,
                   'Infinity'::float8 as a_float8,
                   'true'::bool as a_bool,
                   'é'::varchar as a_varchar,
                   'a'::bpchar as a_bpchar,
                   'n'::name as a_name,
                   '\x6162'::bytea as a_bytea,
                   '{"a":1}'::jsonb as a_jsonb,
                   '[1]'::json as a_json,
                   '00000000-0000-0000-0000-0000000000ff'::uuid as a_uuid,
                   '12345678901234567890123456789012345678901.50'::numeric as a_numeric,
                   '-12.34'::money as a_money,
                   'infinity'::date as a_date,
                   '24:00'::time as a_time,
                   '01:02+03'::timetz as a_timetz,
                   '2024-01-02 03:04'::timestamp as a_timestamp,
                   '2024-01-02 03:04+05'::timestamptz as a_timestamptz,
                   '1 day 02:00:00'::interval as a_interval,
                   '::1'::inet as a_inet,
                   '10.0.0.0/8'::cidr as a_cidr,
                   '08:00:2b:01:02:03'::macaddr as a_macaddr,
                   '101'::varbit as a_varbit,
                   '[1,5)'::int4range as a_int4range,
                   '[2024-01-01,)'::tsrange as a_tsrange,
                   '{[1,2),[4,5)}'::int8multirange as a_int8multirange,
                   '4000000000'::oid as a_oid,
                   '<a/>'::xml as a_xml,
                   'Ab'::citext as a_citext,
                   'a=>null'::hstore as a_hstore,
                   'a.b'::ltree as a_ltree,
                   'a:1A b'::tsvector as a_tsvector,
                   'a@b'::email as a_email,
                   'home'::phone_kind as a_phone_kind,
                   '(a,,home)'::address as a_address) x"#;
    fn unmapped() -> _ = "select '(1,2)'::point as point, to_json('(1,2)'::point) as text";
    fn point_text(point: _) -> Option<String> = "select :point::point::text";
    fn position(lsn: postgres_types::PgLsn, point: &Point) -> Position = r#"
        select :lsn::pg_lsn as "lsn!", :point::point as "point!""#;
    fn kinds(own: _, audited: _, odd: _) -> _ = "
        select :own::phone_kind as own, :audited::audit.phone_kind as audited, :odd::odd[] as odd, to_json(:odd::odd[]) as json";
}

fn parsed<T: FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

#[tokio::test]
async fn inferred_values_are_the_same_as_columns_in_records_and_in_json() {
    let (_database, db) = database().await;
    let row = all_types(&db).await.unwrap();
    macro_rules! same {
        ($($field:ident)*) => {$(
            assert_eq!((&row.$field, &row.$field), (&row.record.$field, &row.json.$field), stringify!($field));
        )*};
    }
    same!(a_int2 a_int4 a_int8 a_float4 a_float8 a_bool a_varchar);
    same!(a_bpchar a_name a_bytea a_jsonb a_json a_uuid a_numeric);
    same!(a_money a_date a_time a_timetz a_timestamp a_timestamptz a_interval);
    same!(a_inet a_cidr a_macaddr a_varbit a_int4range a_tsrange a_int8multirange);
    same!(a_oid a_xml a_citext a_hstore a_ltree a_tsvector a_email);
    same!(a_phone_kind a_address);
    assert_eq!(row.json.a_numeric.as_str(), "12345678901234567890123456789012345678901.50");
    assert_eq!(
        (row.json.a_int8, row.json.a_bytea, row.json.a_date),
        (9_007_199_254_740_993, b"ab".to_vec(), Date::INFINITY)
    );
}

#[tokio::test]
async fn numbers() {
    let (_database, db) = database().await;
    everywhere(&db, "int2", "-32768", i16::MIN).await;
    everywhere(&db, "int4", "2147483647", i32::MAX).await;
    everywhere(&db, "int8", "-9223372036854775808", i64::MIN).await;
    everywhere(&db, "oid", "4294967295", u32::MAX).await;
    everywhere(&db, "float4", "0.1", 0.1_f32).await;
    everywhere(&db, "float8", "2.2250738585072014e-308", f64::MIN_POSITIVE).await;
    everywhere(&db, "float8", "-Infinity", f64::NEG_INFINITY).await;
    everywhere(&db, "bool", "true", true).await;
    everywhere(&db, "money", "-1234.56", Money(-123_456)).await;
    for text in [
        "0",
        "0.00",
        "-0.000010",
        "10000",
        "1e-30",
        "1e40",
        "99999.99999",
        "NaN",
        "Infinity",
        "-Infinity",
    ] {
        everywhere(&db, "numeric", text, parsed::<Numeric>(text)).await;
    }
    let (nan,): (Vec<f64>,) =
        db.query_single("select json_build_array('NaN'::float8)").await.unwrap();
    assert!(nan[0].is_nan());
    refused::<i32>(&db, "2147483648").await;
    refused::<i64>(&db, "1.5").await;
    refused::<i64>(&db, "'NaN'::numeric").await;
    refused::<u64>(&db, "-1").await;
    refused::<f64>(&db, "1e400").await;
}

#[tokio::test]
async fn text_and_bytes() {
    let (_database, db) = database().await;
    for ty in ["text", "varchar", "bpchar", "name", "citext", "email"] {
        everywhere(&db, ty, "Ü \"@\" \\ {,}", "Ü \"@\" \\ {,}".to_owned()).await;
    }
    for (ty, text) in [
        ("xml", "<a b=\"c\"/>"),
        ("ltree", "a.b"),
        ("tsvector", "'a':1A,2 'it''s'"),
        ("\"char\"", "x"),
    ] {
        everywhere(&db, ty, text, text.to_owned()).await;
    }
    everywhere(&db, "bytea", "\\x00ff", vec![0_u8, 255]).await;
    everywhere(&db, "jsonb", "{\"a\": [null]}", serde_json::json!({"a": [null]})).await;
    everywhere(&db, "uuid", "00000000-0000-0000-0000-0000000000ff", Uuid(255_u128.to_be_bytes()))
        .await;
    everywhere(&db, "varbit", "101000001", parsed::<Bits>("101000001")).await;
    everywhere(&db, "bit(2)", "10", Bits(vec![true, false])).await;
    let entries =
        HashMap::from([("a \"".to_owned(), Some("=>".to_owned())), ("b".to_owned(), None)]);
    everywhere(&db, "hstore", "\"a \\\"\"=>\"=>\", b=>null", entries).await;
}

#[tokio::test]
async fn dates_and_times() {
    let (_database, db) = database().await;
    for text in [
        "2024-02-29",
        "1900-03-01",
        "0001-01-01",
        "0044-03-15 BC",
        "12345-12-31",
        "infinity",
        "-infinity",
    ] {
        everywhere(&db, "date", text, parsed::<Date>(text)).await;
        assert_eq!(parsed::<Date>(text).to_string(), text);
    }
    everywhere(&db, "time", "23:59:59.00001", Time::new(23, 59, 59, 10).unwrap()).await;
    everywhere(&db, "timetz", "01:00-03:30", TimeTz { time: parsed("01:00"), offset: -12_600 })
        .await;
    for text in ["1969-12-31 23:59:59.999999", "0044-03-15 12:00:00 BC", "-infinity"] {
        everywhere(&db, "timestamp", text, parsed::<Timestamp>(text)).await;
    }
    db.execute("set timezone = 'Asia/Kathmandu'").await.unwrap();
    for text in ["2024-01-01 00:00:00+05:45", "1800-01-01 00:00:00-01", "infinity"] {
        everywhere(&db, "timestamptz", text, parsed::<TimestampTz>(text)).await;
    }
    for style in ["iso_8601", "postgres"] {
        db.execute(format!("set intervalstyle = {style}")).await.unwrap();
        for text in ["00:00:00", "1 day 02:00:00", "-1 years -2 mons +3 days -100:00:00.5"] {
            everywhere(&db, "interval", text, parsed::<Interval>(text)).await;
            assert_eq!(parsed::<Interval>(text).to_string(), text);
        }
    }
    everywhere(
        &db,
        "timestamptz",
        "1970-01-01 00:00:01+00",
        SystemTime::UNIX_EPOCH + Duration::from_secs(1),
    )
    .await;
    everywhere(&db, "interval", "00:01:00", Duration::from_secs(60)).await;
    refused::<SystemTime>(&db, "'infinity'::timestamptz").await;
    refused::<Duration>(&db, "'1 month'::interval").await;
    refused::<Date>(&db, "now()").await;
}

#[tokio::test]
async fn every_day_of_eight_centuries_has_the_servers_name() {
    let (_database, db) = database().await;
    let days = "select d, d::text from (select date '0400-01-01 BC' + generate_series(0, 292200) as d) days";
    for (date, text) in db.query::<(Date, String)>(days).await.unwrap() {
        assert_eq!((date.to_string(), parsed::<Date>(&text)), (text, date));
    }
}

#[tokio::test]
async fn networks_and_ranges() {
    let (_database, db) = database().await;
    everywhere(&db, "inet", "192.0.2.1/24", parsed::<Inet>("192.0.2.1/24")).await;
    everywhere(&db, "cidr", "2001:db8::/32", parsed::<Inet>("2001:db8::/32")).await;
    everywhere(&db, "inet", "::1", parsed::<IpAddr>("::1")).await;
    refused::<IpAddr>(&db, "'192.0.2.1/24'::inet").await;
    for (ty, text) in [("macaddr", "08:00:2b:01:02:03"), ("macaddr8", "08:00:2b:01:02:03:04:05")] {
        everywhere(&db, ty, text, parsed::<MacAddr>(text)).await;
    }
    everywhere(&db, "int4range", "[1,5)", Range::from(1..5)).await;
    everywhere(&db, "int8range", "empty", Range::<i64>::Empty).await;
    everywhere(
        &db,
        "numrange",
        "(,1.50]",
        Range::Bounds(Bound::Unbounded, Bound::Included(parsed::<Numeric>("1.50"))),
    )
    .await;
    let noon: TimestampTz = parsed("2024-01-01 12:00:00+00");
    everywhere(
        &db,
        "tstzrange",
        "(2024-01-01 12:00+00,)",
        Range::Bounds(Bound::Excluded(noon), Bound::Unbounded),
    )
    .await;
    everywhere(&db, "int4multirange", "{[1,2),[4,6)}", vec![Range::from(1..2), Range::from(4..6)])
        .await;
}

#[tokio::test]
async fn a_type_with_no_mapping_loses_nothing_or_is_mapped_by_the_user() {
    let (_database, db) = database().await;
    let row = unmapped(&db).await.unwrap();
    let raw: &Raw = &row.point;
    assert_eq!(
        (point_text(&db, raw).await.unwrap().as_deref(), row.text.as_str()),
        (Some("(1,2)"), "(1,2)")
    );
    let row = position(&db, 7.into(), &Point(1.0, 2.0)).await.unwrap();
    assert_eq!((row.lsn, row.point), (7.into(), Point(1.0, 2.0)));
    in_binary(&db, "point", "(1,2)", &siqqle::Native(Point(1.0, 2.0))).await;
}

#[tokio::test]
async fn the_databases_types_are_generated() {
    use types::Odd;

    let (_database, db) = database().await;
    let odd = [Odd::InProgress, Odd::Label2nd, Odd::Self_, Odd::AB, Odd::AB2, Odd::X, Odd::Größe];
    let row =
        kinds(&db, types::PhoneKind::Home, types::audit::PhoneKind::Secret, &odd).await.unwrap();
    assert_eq!((row.own, row.audited), (types::PhoneKind::Home, types::audit::PhoneKind::Secret));
    assert_eq!((&row.odd[..], &row.json[..]), (&odd[..], &odd[..]));
    everywhere(&db, "never_queried", "a", types::NeverQueried::A).await;
    everywhere::<types::Email>(&db, "email", "a@b", "a@b".to_owned()).await;
}
