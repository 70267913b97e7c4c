//! Values that a column's affinity would change, and columns whose type says too little.

use serde_json::{Value, json};
use siqqle::ErrorKind;
use siqqle::types::{Numeric, Uuid};

use crate::engines::{count, database, failure};

siqqle::queries! {
    fn add_code(code: &str) = "insert into loose (code) values (:code)";
    fn add_codes(rows: &[(String,)]) = "insert into loose (code) values (?)";
    fn set_code(code: Option<&str>) = "update loose set code = :code";
    fn with_code(code: &str, more: &[&str]) -> i64 = "
        select count(*) from loose where code = :code or code in (:more)";
    fn add_bare(bare: &str, anything: &str) -> Option<String> = "
        insert into loose (bare, anything) values (:bare, :anything) returning bare";
    fn add_day(day: &str) = "insert into samples (day) values (:day)";
    fn add_moment(seen: &str) = "insert into samples (seen) values (:seen)";
    fn add_real(ratio: Numeric) -> Option<Numeric> = "
        insert into samples (ratio) values (:ratio) returning ratio";
    fn token() -> Option<Uuid> = "select token from samples";
    fn token_bytes() -> Option<Vec<u8>> = "select token from samples";
    fn key() -> Option<Uuid> = "select key from loose";
    fn bare_documents() -> Vec<(Option<Value>,)> = "select bare from loose order by rowid";
    fn parts() -> (Option<Value>, Option<Value>) = "
        select body -> 'a' as a, json_quote(body ->> 'b') as b from samples";
    fn found(words: &str) -> Vec<_> = "select body, rank from notes where notes match :words";
}

#[tokio::test]
async fn text_that_would_become_a_number_is_refused() {
    let (_database, db) = database().await;
    for text in ["007", "12345678901234567890123", "2024.10", " 1e3 ", "5.", "-.5"] {
        let error = failure(ErrorKind::Encode, add_code(&db, text)).await.to_string();
        assert!(error.contains("parameter `code`") && error.contains("`text`"), "{error}");
        failure(ErrorKind::Encode, set_code(&db, Some(text))).await;
        failure(ErrorKind::Encode, add_codes(&db, &[("a".into(),), (text.into(),)])).await;
        failure(ErrorKind::Encode, add_day(&db, text)).await;
        failure(ErrorKind::Encode, add_moment(&db, text)).await;
        assert_eq!(with_code(&db, text, &[text]).await.unwrap(), 0);
    }
    assert_eq!(count(&db, "loose").await, 0);
    add_day(&db, "2024-10-01").await.unwrap();
    assert_eq!(add_codes(&db, &[("0x7".into(),), ("inf".into(),)]).await.unwrap(), 2);
    assert_eq!(add_bare(&db, "007", "007").await.unwrap().unwrap(), "007");
}

#[tokio::test]
async fn a_decimal_that_a_real_would_round_is_refused() {
    let (_database, db) = database().await;
    failure(ErrorKind::Encode, add_real(&db, "9007199254740993".parse().unwrap())).await;
    let exact: Numeric = "9007199254740992".parse().unwrap();
    assert_eq!(add_real(&db, exact.clone()).await.unwrap(), Some(exact));
}

#[tokio::test]
async fn bytes_are_no_uuid_where_one_is_bound_as_text() {
    let (_database, db) = database().await;
    db.execute("insert into samples (token) values (zeroblob(16))").await.unwrap();
    db.execute("insert into loose (key) values (zeroblob(16))").await.unwrap();
    for read in [token(&db), key(&db)] {
        let error = failure(ErrorKind::Decode, read).await.to_string();
        assert!(error.contains("declare the column `blob`"), "{error}");
    }
    assert_eq!(token_bytes(&db).await.unwrap(), Some(vec![0; 16]));
}

#[tokio::test]
async fn a_document_keeps_strings_and_numbers_apart() {
    let (_database, db) = database().await;
    db.execute(r#"insert into samples (body) values ('{"a": "123", "b": 5}')"#).await.unwrap();
    assert_eq!(parts(&db).await.unwrap(), (Some(json!("123")), Some(json!(5))));
    db.execute("insert into loose (bare) values (5), ('[1]')").await.unwrap();
    assert_eq!(bare_documents(&db).await.unwrap(), [(Some(json!(5)),), (Some(json!([1])),)]);
}

#[tokio::test]
async fn the_columns_of_a_full_text_index_are_inferred() {
    let (_database, db) = database().await;
    db.execute("insert into notes values ('red fox')").await.unwrap();
    let rows = found(&db, "fox").await.unwrap();
    assert_eq!(rows[0].body.as_deref(), Some("red fox"));
    assert!(rows[0].rank.unwrap() < 0.0);
}
