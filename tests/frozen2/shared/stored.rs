//! JSON that the second release wrote, of a type that has no serde and is another crate's.

use std::marker::PhantomData;

use domain::{Id, Kind, Panel, Settings, UserId};
use serde_json::Value;
use siqqle::Json;

use super::database;
use crate::generated::{self, people};

const STORED: &str = include_str!("../stored/settings.json");

siqqle::queries! {
    fn save(id: i64, settings: &Json<Settings>) = "update users set settings = :settings where id = :id";
    fn save_value(id: i64, settings: &Value) = "update users set settings = :settings where id = :id";
    fn value(id: i64) -> Option<Value> = "select settings from users where id = :id";
}

fn settings() -> Json<Settings> {
    Json(Settings {
        owner: UserId(1),
        main_phone: Id(7, PhantomData),
        preferred: Kind::CarPhone,
        title: "Zoë's \"desk\"".into(),
        note: None,
        is_public: true,
        panels: vec![Panel::Hidden, Panel::Fixed(3), Panel::Floating { x: -1 }],
        sizes: [("large".to_owned(), 9_007_199_254_740_993)].into(),
    })
}

#[tokio::test]
async fn a_stored_document_opens_whole_and_is_still_written_so() {
    let (_database, db) = database().await;
    let stored: Value = serde_json::from_str(STORED).unwrap();
    save_value(&db, 1, &stored).await.unwrap();
    assert_eq!(people::get_user(&db, 1).await.unwrap().settings, Some(settings()));
    save(&db, 2, &settings()).await.unwrap();
    assert_eq!(value(&db, 2).await.unwrap(), Some(stored));

    save_value(&db, 3, &Value::Bool(true)).await.unwrap();
    let report = generated::audit_json(&db).await.unwrap();
    let keys: Vec<_> = report.problems().iter().map(|problem| problem.key.as_deref()).collect();
    assert_eq!(keys, [Some("id = 3")]);
}
