//! Generic types, and values whose column is of another kind than their field.

use bytes::BytesMut;
use postgres_types::{IsNull, ToSql, Type, to_sql_checked};
use serde::{Deserialize, Serialize};
use siqqle::sql::Statement;
use siqqle::{BoxError, Cell, Encode, Value};

use super::serde_types::Percent;
use super::sql_types::Cloned;
use crate::database;

/// A newtype that serde reads by `$read` and writes by `$write`.
macro_rules! through {
    ($type:ident, $inner:ty, $read:expr, $write:expr) => {
        impl From<$inner> for $type {
            fn from(stored: $inner) -> Self {
                Self($read(stored))
            }
        }

        impl From<$type> for $inner {
            fn from(it: $type) -> Self {
                $write(it.0)
            }
        }
    };
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "f64", into = "f64")]
struct Halved(f64);
through!(Halved, f64, |it| it * 2.0, |it| it / 2.0);

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "bool", into = "bool")]
struct Hidden(bool);
through!(Hidden, bool, |it: bool| !it, |it: bool| !it);

#[tokio::test]
async fn serde_is_asked_about_any_column_that_fills_the_field() {
    let (_database, db) = database().await;
    let read: (Percent, Halved, Halved) =
        db.query_single("select sum(9::bigint), 1.5::numeric, 2::int").await.unwrap();
    assert_eq!(read, (Percent(900), Halved(3.0), Halved(4.0)));
    // SQLite and MySQL give a boolean as a number.
    assert_eq!(Cell::from(&Value::BigInt(1)).decode::<Hidden>().unwrap(), Hidden(false));
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "Vec<u8>", into = "Vec<u8>")]
struct Key(Vec<u8>);
through!(Key, Vec<u8>, |it| it, |it| it);

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "Vec<u8>", into = "Vec<u8>")]
struct Reversed(Vec<u8>);
through!(Reversed, Vec<u8>, reversed, reversed);

fn reversed(bytes: Vec<u8>) -> Vec<u8> {
    bytes.into_iter().rev().collect()
}

#[tokio::test]
async fn bytes_that_pass_through_serde_stay_bytes() {
    siqqle::queries! {
        fn key(it: Key) -> Option<Key> = "select :it::bytea";
        fn stored(it: Reversed) -> (Option<Vec<u8>>, Option<Reversed>) = "select :it::bytea, :it::bytea";
    }
    let (_database, db) = database().await;
    for bytes in [vec![1, 200], vec![]] {
        assert_eq!(key(&db, Key(bytes.clone())).await.unwrap(), Some(Key(bytes)));
    }
    let it = Reversed(vec![1, 2]);
    assert_eq!(stored(&db, it.clone()).await.unwrap(), (Some(vec![2, 1]), Some(it)));
}

#[tokio::test]
async fn a_float_that_json_lacks_passes_through_serde() {
    siqqle::queries! {
        fn same(it: Halved) -> Option<Halved> = "select :it::float8";
    }
    let (_database, db) = database().await;
    for float in [f64::INFINITY, 4.0, 0.1, 1e300] {
        assert_eq!(same(&db, Halved(float)).await.unwrap(), Some(Halved(float)));
    }
    assert!(same(&db, Halved(f64::NAN)).await.unwrap().unwrap().0.is_nan());
}

/// Day and month come first in JSON.
#[derive(Clone, Debug, PartialEq, Deserialize)]
struct Day(#[serde(deserialize_with = "day_first")] siqqle::types::Date);

fn day_first<'de, D: serde::Deserializer<'de>>(input: D) -> Result<siqqle::types::Date, D::Error> {
    let text = String::deserialize(input)?;
    let parts: Vec<_> = text.rsplit('/').collect();
    if parts.len() != 3 {
        return Err(serde::de::Error::custom("no day"));
    }
    parts.join("-").parse().map_err(serde::de::Error::custom)
}

siqqle::mapped!(Day, Hidden);

#[test]
fn a_date_that_a_server_keeps_as_text_is_read_as_it_was_written() {
    let day = Day("2024-03-01".parse().unwrap());
    let stored = Value::Text(day.encode().unwrap().to_string());
    assert_eq!(Cell::from(&stored).decode::<Day>().unwrap(), day);
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "i32", into = "i32")]
struct Scaled<T: Copy + From<i32> + Into<i64>>(T);

impl<T: Copy + From<i32> + Into<i64>> From<i32> for Scaled<T> {
    fn from(whole: i32) -> Self {
        Self((whole * 100).into())
    }
}

impl<T: Copy + From<i32> + Into<i64>> From<Scaled<T>> for i32 {
    fn from(it: Scaled<T>) -> Self {
        (it.0.into() / 100).try_into().unwrap()
    }
}

#[tokio::test]
async fn a_generic_newtype_is_written_by_serde() {
    siqqle::queries! {
        fn scaled(it: Scaled<i32>) -> (Option<i32>, Option<Scaled<i32>>) = "select :it::int, :it::int";
    }
    let (_database, db) = database().await;
    assert_eq!(scaled(&db, Scaled(500)).await.unwrap(), (Some(5), Some(Scaled(500))));
}

#[derive(Clone, Debug)]
struct Coded<T>(T);

impl<T: std::fmt::Debug> ToSql for Coded<T> {
    fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        format!("#{:?}", self.0).to_sql(ty, out)
    }

    fn accepts(ty: &Type) -> bool {
        ty.name() == "code"
    }

    to_sql_checked!();
}

#[tokio::test]
async fn a_generic_to_sql_serves_a_type_of_the_schema() {
    siqqle::queries! {
        fn coded(it: Coded<i32>) -> Option<String> = "select :it::code::text";
    }
    let (_database, db) = database().await;
    assert_eq!(coded(&db, Coded(5)).await.unwrap().unwrap(), "#5");
}

#[tokio::test]
async fn a_list_that_is_bound_as_json_has_no_debug_text() {
    let (_database, db) = database().await;
    let list = |it: Value| Statement::new("select :it::jsonb::text").bind("it", vec![it]);
    let stored = db.query_single::<String>(list(Cloned(600).encode().unwrap())).await;
    assert_eq!(stored.unwrap(), "[6]");
    let refused = db.query_single::<String>(list(Coded(5).encode().unwrap())).await;
    assert!(refused.unwrap_err().to_string().contains("no JSON form"));
}

#[derive(Debug)]
struct Trimmed<'a>(&'a str);

impl ToSql for Trimmed<'_> {
    fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        self.0.trim().to_sql(ty, out)
    }

    fn accepts(ty: &Type) -> bool {
        ty.name() == "code"
    }

    to_sql_checked!();
}

#[tokio::test]
async fn a_borrowing_newtype_serves_a_type_of_the_schema() {
    siqqle::queries! {
        fn trimmed(it: Trimmed<'_>) -> Option<String> = "select :it::code::text";
        fn as_number(it: Trimmed<'_>) -> Option<i32> = "select :it::int";
    }
    let (_database, db) = database().await;
    assert_eq!(trimmed(&db, Trimmed(" a ")).await.unwrap().unwrap(), "a");
    assert!(crate::failure(as_number(&db, Trimmed("1234"))).await.contains("does not accept"));
}

/// Has another label in each of two types.
#[derive(Clone, Debug)]
enum First {
    Only,
}

impl ToSql for First {
    fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        if ty.name() == "stage" { "draft" } else { "office" }.to_sql(ty, out)
    }

    fn accepts(ty: &Type) -> bool {
        ["stage", "phone_kind"].contains(&ty.name())
    }

    to_sql_checked!();
}

#[tokio::test]
async fn the_to_sql_of_a_clone_enum_sees_the_type_of_its_parameter() {
    siqqle::queries! {
        fn first(a: First, b: First) -> Option<String> = "select :a::stage::text || :b::phone_kind::text";
    }
    let (_database, db) = database().await;
    assert_eq!(first(&db, First::Only, First::Only).await.unwrap().unwrap(), "draftoffice");
}

#[tokio::test]
async fn the_to_sql_of_a_clone_type_gives_a_literal() {
    use siqqle::sql::{lit, select};
    let (_database, db) = database().await;
    assert_eq!(db.query_single::<i64>(&select([lit(Cloned(600))])).await.unwrap(), 6);
}
