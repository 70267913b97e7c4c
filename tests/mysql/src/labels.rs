//! ENUM and SET, which take a number for a place among their labels.

use siqqle::ErrorKind;

use crate::engines::{count, database, failure};

siqqle::queries! {
    fn choose(size: &str, marks: &str, vote: &str) = "
        insert into choices (size, marks, vote) values (:size, :marks, :vote)";
    fn chosen() -> (Option<String>, Option<String>) = "select size, marks from choices";
    fn votes(vote: _) -> Vec<_> = "select vote from choices where vote = :vote";
}

#[tokio::test]
async fn a_number_that_is_no_label_is_refused() {
    let (_database, db) = database().await;
    for (name, [size, marks, vote]) in [
        ("size", ["2", "a", "ok"]),
        ("size", [" +1", "a", "ok"]),
        ("marks", ["many", "3", "ok"]),
        ("vote", ["many", "a", "1"]),
    ] {
        let error = failure(ErrorKind::Encode, choose(&db, size, marks, vote)).await.to_string();
        assert!(error.contains(&format!("parameter `{name}`")), "{error}");
    }
    assert_eq!(count(&db, "choices").await, 0);
    choose(&db, "1", "a,b", "ok").await.unwrap();
    assert_eq!(chosen(&db).await.unwrap(), (Some("1".into()), Some("a,b".into())));
}

#[tokio::test]
async fn an_enum_whose_labels_the_catalog_garbles_is_text() {
    let (_database, db) = database().await;
    choose(&db, "many", "", "👎").await.unwrap();
    assert_eq!(votes(&db, "👎").await.unwrap(), ["👎"]);
}
