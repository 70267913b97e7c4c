//! `Json<T>` on stored documents, with no registration.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use serde_json::json;
use siqqle::Json;
use siqqle::postgres::Pool;
use siqqle::sql::Statement;

use crate::basics::{Phone, PhoneKind};
use crate::{database, failure};

#[derive(Debug, PartialEq)]
struct Everything {
    r#type: String,
    ratio: f64,
    big: u128,
    maybe: Option<Box<Everything>>,
    by_kind: HashMap<String, Vec<PhoneKind>>,
    shapes: Vec<Shape>,
    page: Page<Phone>,
    id: Id,
    point: Point,
    own: Own,
    half: Half,
}

#[derive(Debug, PartialEq)]
enum Shape {
    Dot,
    Circle(f32),
    Line(i32, i32),
    Box { top_left: Point },
}

#[derive(Debug, PartialEq)]
struct Page<T> {
    items: Vec<T>,
}

#[derive(Debug, PartialEq)]
struct Id(i64);

#[derive(Debug, PartialEq)]
struct Point(i32, i32);

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "is", rename_all = "SCREAMING_SNAKE_CASE")]
enum Own {
    KeptAsItIs { level: Level },
}

#[derive(Debug, PartialEq)]
enum Level {
    Low = 10,
    High = 20,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Half {
    only_read: bool,
}

siqqle::queries! {
    fn store(document: &Json<Everything>, same: &Json<Everything>, text: &Json<Everything>) = "
        insert into documents values (1, :document, :same, :text)";
    fn load() -> (Option<Json<Everything>>, Option<Json<Everything>>, Option<Json<Everything>>) = "
        select body, plain, raw from documents";
    fn phones_in(text: &str) -> Json<Vec<Phone>> = "select :text::text::json as phones";
    fn nulls(absent: Option<Json<Option<i32>>>, null: Json<Option<i32>>) -> (bool, bool) = "
        select :absent::jsonb is null, :null::jsonb = 'null'";
    fn both_nulls() -> (Option<serde_json::Value>, serde_json::Value) = "select null::jsonb, 'null'::jsonb";
}

fn everything(maybe: Option<Box<Everything>>) -> Everything {
    Everything {
        r#type: "quote \" backslash \\ tab \t ☃".into(),
        ratio: f64::NEG_INFINITY,
        big: u128::MAX,
        maybe,
        by_kind: HashMap::from([("é".to_owned(), vec![PhoneKind::Home])]),
        shapes: vec![
            Shape::Dot,
            Shape::Circle(0.1),
            Shape::Line(1, 2),
            Shape::Box { top_left: Point(3, 4) },
        ],
        page: Page { items: vec![Phone { number: "1".into(), kind: PhoneKind::Mobile }] },
        id: Id(i64::MIN),
        point: Point(-1, 1),
        own: Own::KeptAsItIs { level: Level::High },
        half: Half { only_read: true },
    }
}

#[tokio::test]
async fn what_is_written_reads_back_equal_from_each_kind_of_column() {
    let (_database, db) = database().await;
    let document = Json(everything(Some(Box::new(everything(None)))));
    store(&db, &document, &document, &document).await.unwrap();
    let (body, plain, raw) = load(&db).await.unwrap();
    assert_eq!([body.as_ref(), plain.as_ref(), raw.as_ref()], [Some(&document); 3]);

    let parts = "select json_build_array(body->'own', body->'half', body->'type' is not null) from documents";
    let stored: serde_json::Value = db.execute_scalar(parts).await.unwrap();
    assert_eq!(
        stored,
        json!([{"is": "KEPT_AS_IT_IS", "level": "High"}, {"only-read": true}, true])
    );
}

#[tokio::test]
async fn keys_match_loosely_and_enums_read_from_numbers() {
    let (_database, db) = database().await;
    let phones = phones_in(&db, r#"[{"UserId":16,"Number":"3377787","Kind":2}]"#).await.unwrap();
    assert_eq!(*phones, [Phone { number: "3377787".into(), kind: PhoneKind::Home }]);
    assert_eq!(
        *read::<Vec<Level>>(&db, "'[10, \"HIGH\"]'").await.unwrap(),
        [Level::Low, Level::High]
    );
}

#[tokio::test]
async fn an_error_names_the_query_the_column_and_the_path() {
    let (_database, db) = database().await;
    let good = r#"{"number":"1","kind":"home"}"#;
    let message = failure(phones_in(
        &db,
        &format!(r#"[{good},{good},{good},{{"number":"1","kind":"fax"}}]"#),
    ))
    .await;
    assert!(
        message.starts_with(
            "query `phones_in`: column `phones[3].kind`: `PhoneKind` has no variant for \"fax\""
        ),
        "{message}"
    );
    let message = failure(phones_in(&db, r#"[{"kind":0}]"#)).await;
    assert!(message.ends_with("column `phones[0]`: the key `number` is missing"), "{message}");
}

async fn read<T: serde::de::DeserializeOwned + Send + 'static>(
    db: &Pool,
    literal: &str,
) -> siqqle::Result<Json<T>> {
    db.query_single(format!("select {literal}::text as doc")).await
}

/// Stands for the signatures and `let` types that register a type.
type Registered = Json<(Level, Option<Phone>)>;

#[tokio::test]
async fn sql_null_is_empty_or_none_or_an_error() {
    let (_database, db) = database().await;
    assert!(read::<Vec<Phone>>(&db, "null").await.unwrap().is_empty());
    assert!(read::<BTreeMap<String, i32>>(&db, "null").await.unwrap().is_empty());
    assert_eq!(*read::<Option<Phone>>(&db, "null").await.unwrap(), None);
    let refused: siqqle::Result<Registered> = read(&db, "null").await;
    assert_eq!(refused.unwrap_err().column(), Some("doc"));
    assert!(
        read::<Phone>(&db, "null").await.is_err()
            && read::<Vec<Phone>>(&db, "'null'").await.is_err()
    );

    assert_eq!(nulls(&db, None, Json(None)).await.unwrap(), (true, true));
    assert_eq!(both_nulls(&db).await.unwrap(), (None, serde_json::Value::Null));
}

#[tokio::test]
async fn broken_and_bottomless_documents_are_errors() {
    let (_database, db) = database().await;
    let deep = "[".repeat(100_000);
    for text in ["", "[1,", "[1] 2", "[1,]", "{\"a\" 1}", "\"\\u12", "1e999", "nul", "-", &deep] {
        let statement = Statement::new("select :text::text").bind("text", text);
        let result = db.query_single::<Json<serde_json::Value>>(statement).await;
        assert_eq!(result.unwrap_err().kind(), siqqle::ErrorKind::Decode, "{text:.20}");
    }
    let too_deep_to_read_back = (0..300).fold(json!(1), |inner, _| json!([inner]));
    assert!(siqqle::Encode::encode(&Json(too_deep_to_read_back)).is_err());
}
