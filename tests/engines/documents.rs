//! JSON that a statement builds, and JSON that is stored.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};
use siqqle::{ErrorKind, Json};

use super::{database, failure};
use crate::{LIST_OF, MAP_OF};

#[derive(Debug, PartialEq)]
struct Member {
    login: String,
    active: bool,
    numbers: Vec<String>,
}

/// serde reads a flattened struct without telling the reader what it expects.
#[derive(Debug, PartialEq, Deserialize)]
struct Derived {
    login: String,
    #[serde(flatten)]
    rest: Rest,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Rest {
    active: bool,
    numbers: Vec<String>,
}

#[derive(Debug, PartialEq)]
struct Settings {
    theme: String,
    sizes: Vec<u64>,
}

/// The numbers pass through a subquery that cannot be merged into the outer one.
const MEMBERS: &str = "
    select {LIST_OF} json_object('login', login, 'active', active, 'numbers', numbers)) as members
    from (select login, active, (select {LIST_OF} number) from phones where user_id = u.id) as numbers
          from users u where id = :id limit 5) as found";

siqqle::queries! {
    fn plain(id: i32) -> (Vec<Member>,) = "{MEMBERS}";
    fn derived(id: i32) -> Json<Vec<Derived>> = "{MEMBERS}";
    fn untyped(id: i32) -> Option<Value> = "{MEMBERS}";
    fn inferred(id: i32) -> _ = "{MEMBERS}";
    fn by_login() -> Json<BTreeMap<String, (bool, Option<i32>)>> = "
        select {MAP_OF} login, json_array(active, age)) from users";
    fn active_as_number() -> Json<(i8,)> = "select json_array(active) from users where id = 1";
    fn store(id: i32, body: &Value, words: &str) = "
        insert into samples (id, body, words) values (:id, :body, :words)";
    fn stored(id: i32) -> (Option<Value>, Value) = "
        select body, json_object('body', body, 'words', words) as nested from samples where id = :id";
    fn store_settings(settings: &Json<Settings>) = "insert into samples (id, body) values (1, :settings)";
    fn settings() -> Option<Json<Settings>> = "select body from samples";
}

#[tokio::test]
async fn every_reader_gets_booleans_and_nested_lists() {
    let (_database, db) = database().await;
    let numbers = vec!["555-0199".to_owned()];
    let bob = Member { login: "bob".to_owned(), active: false, numbers: numbers.clone() };
    assert_eq!(plain(&db, 2).await.unwrap().0, [bob]);
    let bob = Derived { login: "bob".to_owned(), rest: Rest { active: false, numbers } };
    assert_eq!(*derived(&db, 2).await.unwrap(), [bob]);
    let bob = json!([{"login": "bob", "active": false, "numbers": ["555-0199"]}]);
    assert_eq!(untyped(&db, 2).await.unwrap(), Some(bob));
    assert!(inferred(&db, 1).await.unwrap()[0].active);
    assert_eq!(by_login(&db).await.unwrap()["bob"], (false, None));
    assert_eq!(*active_as_number(&db).await.unwrap(), (1,));
}

#[tokio::test]
async fn an_aggregate_of_no_rows_is_empty() {
    let (_database, db) = database().await;
    assert_eq!(plain(&db, 3).await.unwrap().0[0].numbers, [""; 0]);
    assert_eq!(plain(&db, 9).await.unwrap().0, []);
    assert_eq!(*derived(&db, 9).await.unwrap(), []);
}

#[tokio::test]
async fn a_stored_document_is_nested_as_one_and_text_stays_text() {
    let (_database, db) = database().await;
    let bodies = [json!({"a": [1, "[2]"]}), json!([true]), json!("123"), json!(1.5), json!(false)];
    for (id, body) in (1..).zip(bodies) {
        store(&db, id, &body, "[1]").await.unwrap();
        let nested = json!({"body": body, "words": "[1]"});
        assert_eq!(stored(&db, id).await.unwrap(), (Some(body), nested));
    }
}

#[tokio::test]
async fn a_struct_is_stored_and_a_wrong_one_is_named() {
    let (_database, db) = database().await;
    let sent = Json(Settings { theme: "dark".to_owned(), sizes: vec![u64::MAX] });
    store_settings(&db, &sent).await.unwrap();
    assert_eq!(settings(&db).await.unwrap(), Some(sent));
    db.execute(r#"update samples set body = '{"theme": "a", "sizes": [1, "b"]}'"#).await.unwrap();
    let error = failure(ErrorKind::Decode, settings(&db)).await;
    assert!(error.to_string().contains("column `body.sizes[1]`"), "{error}");
}
