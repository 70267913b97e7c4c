//! SQLite stores any value in any column, and has two kinds of number.

use serde_json::Value;
use siqqle::types::{Numeric, Timestamp, TimestampTz};
use siqqle::{ErrorKind, Json};

use crate::engines::{count, database, failure};

type Seen<T> = (Option<T>, Json<(Option<T>,)>);

siqqle::queries! {
    fn sample() -> _ = "select * from samples";
    fn add_large(large: u64) = "insert into samples (large) values (:large)";
    fn add_price(price: Numeric) -> Option<Numeric> = "
        insert into samples (price) values (:price) returning price";
    fn add_words(price: Numeric) -> Option<Numeric> = "
        insert into samples (words) values (:price) returning words";
    fn add_token(token: &str) = "insert into samples (token) values (:token)";
    fn add_ratio(ratio: f64) -> Option<f64> = "insert into samples (ratio) values (:ratio) returning ratio";
    fn add_body(body: &Value) = "insert into samples (body) values (:body)";
    fn large_as_float() -> Option<f64> = "select large from samples";
    fn ratio() -> (Option<f64>, Json<(Option<f64>,)>) = "select ratio, json_array(ratio) from samples";
    fn seen_text() -> (Option<String>, Json<(Option<String>,)>) = "select seen, json_array(seen) from samples";
    fn seen_local() -> (Option<Timestamp>, Json<(Option<Timestamp>,)>) = "select seen, json_array(seen) from samples";
    fn seen_instant() -> (Option<TimestampTz>, Json<(Option<TimestampTz>,)>) = "select seen, json_array(seen) from samples";
    fn seen_number() -> Option<i64> = "select seen from samples";
    fn numbered(words: &[siqqle::Value]) -> Vec<i64> = "select id from samples where words in (:words)";
}

fn same<T: PartialEq + std::fmt::Debug>((column, nested): Seen<T>) -> T {
    assert_eq!(column, nested.0.0);
    column.unwrap()
}

#[tokio::test]
async fn a_value_of_another_class_is_an_error_that_names_its_column() {
    let (_database, db) = database().await;
    for (column, stored) in [
        ("large", "'many'"),
        ("large", "1.5"),
        ("large", "1e19"),
        ("ratio", "'half'"),
        ("price", "x'31'"),
        ("price", "'free'"),
        ("flag", "2"),
        ("flag", "'true'"),
        ("words", "x'61'"),
        ("words", "cast(x'ff' as text)"),
        ("bytes", "'text'"),
        ("bytes", "7"),
        ("token", "'none'"),
        ("day", "'2024-01-31 10:00:00'"),
        ("day", "20240131"),
        ("clock", "'noon'"),
        ("seen", "1700000000"),
        ("seen", "'2024-01-31 10:00:00+02:00'"),
        ("body", "'{'"),
        ("body", "jsonb('[1]')"),
    ] {
        let replace = format!("replace into samples (id, {column}) values (1, {stored})");
        db.execute(replace).await.unwrap();
        let error = failure(ErrorKind::Decode, sample(&db)).await;
        assert_eq!((error.column(), error.query()), (Some(column), Some("sample")), "{error}");
    }
}

#[tokio::test]
async fn a_number_is_stored_exactly_or_refused() {
    let (_database, db) = database().await;
    for large in [u64::MAX, 10_u64.pow(19)] {
        let error = failure(ErrorKind::Encode, add_large(&db, large)).await;
        assert!(error.to_string().contains("parameter `large`"), "{error}");
    }
    let long: Numeric = "0.12345678901234567890".parse().unwrap();
    failure(ErrorKind::Encode, add_price(&db, long.clone())).await;
    failure(ErrorKind::Encode, add_body(&db, &u64::MAX.into())).await;
    failure(ErrorKind::Encode, add_token(&db, "1234567890123456789012e456789012")).await;
    assert_eq!(count(&db, "samples").await, 0);

    add_large(&db, i64::MAX as u64).await.unwrap();
    failure(ErrorKind::Decode, large_as_float(&db)).await;
    assert_eq!(add_words(&db, long.clone()).await.unwrap(), Some(long));
    assert_eq!(add_ratio(&db, 1e17).await.unwrap(), Some(1e17));
    for price in ["19.90", "9223372036854775807", "0.30000000000000004", "1e30"] {
        let price: Numeric = price.parse().unwrap();
        assert_eq!(add_price(&db, price.clone()).await.unwrap(), Some(price));
    }
}

#[tokio::test]
async fn a_float_in_a_document_is_that_of_its_column() {
    let (_database, db) = database().await;
    for stored in ["1.0 / 3", "5e-324", "1.7976931348623157e308", "-9e999", "2"] {
        db.execute(format!("replace into samples (id, ratio) values (1, {stored})")).await.unwrap();
        same(ratio(&db).await.unwrap());
    }
}

#[tokio::test]
async fn a_date_is_read_however_it_was_stored() {
    let (_database, db) = database().await;
    let store = async |stored: &str| {
        db.execute(format!("replace into samples (id, seen) values (1, {stored})")).await.unwrap()
    };
    let utc: Timestamp = "2024-01-31T10:00:00".parse().unwrap();
    for text in ["2024-01-31 10:00:00", "2024-01-31T10:00", "2024-01-31T10:00:00.000Z"] {
        store(&format!("'{text}'")).await;
        assert_eq!(same(seen_text(&db).await.unwrap()), text);
        assert_eq!(same(seen_local(&db).await.unwrap()), utc);
        assert_eq!(same(seen_instant(&db).await.unwrap()).utc, utc);
    }
    store("'2024-01-31 12:00:00+02:00'").await;
    assert_eq!(same(seen_instant(&db).await.unwrap()).utc, utc);
    store("1700000000").await;
    assert_eq!(seen_number(&db).await.unwrap(), Some(1_700_000_000));
}

#[tokio::test]
async fn a_list_takes_the_affinity_of_its_column() {
    let (_database, db) = database().await;
    db.execute("insert into samples (id, words) values (1, '007'), (2, '7')").await.unwrap();
    assert_eq!(numbered(&db, &[siqqle::Value::Int(7)]).await.unwrap(), [2]);
}

#[tokio::test]
async fn a_list_is_looked_up_in_the_index_of_its_column() {
    use siqqle::__private::{Declared, call};

    static PLAN: Declared = Declared {
        name: "plan",
        sql: "explain query plan select age from users where login = any(?1)",
        params: &["logins"],
        facts: "column id: bigint\ncolumn parent: bigint\ncolumn notused: bigint\ncolumn detail: text",
    };
    let (_database, db) = database().await;
    let plan = call(&db, &PLAN, &[&["a", "b"]]).all::<(i64, i64, i64, String)>().await.unwrap();
    assert!(plan[0].3.starts_with("SEARCH users USING INDEX"), "{plan:?}");
}
