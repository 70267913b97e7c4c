//! `verify` and `audit_json`.

use serde::Deserialize;
use siqqle::__private::{Declared, StoredJson, audit_json, verify};
use siqqle::Json;
use siqqle_core::facts::Question;

use crate::{ask, database_with, describer_of};

const USERS: &str = "create table users (id int primary key, name text not null, age int);
                     insert into users values (1, 'ada', 36)";

/// What the build step would record against `USERS`.
async fn declared(
    sql: &'static str,
    params: &'static [&'static str],
) -> &'static [&'static Declared] {
    let optional = params.iter().map(|name| Some(name.ends_with('?'))).collect();
    let question = Question { sql: sql.to_owned(), optional, ..Question::default() };
    let facts = describer_of(&database_with(USERS).await).await.facts(&question).await.unwrap();
    let facts = facts.to_string().leak();
    vec![&*Box::leak(Box::new(Declared { name: "query", sql, params, facts }))].leak()
}

#[tokio::test]
async fn verify_reports_drift_and_runs_nothing() {
    let names = declared("select name from users where age = any(?1)", &["ages"]).await;
    let update = declared("update users set name = '', age = ?1", &["age?"]).await;
    for (from, to, statements, expected) in [
        ("name text", "title text", names, "Unknown column 'name'"),
        ("text not null", "text", names, "column name can now be NULL"),
        ("name text", "name blob", names, "column name was text and is now blob"),
        ("age int", "age int not null", update, "no longer accepts NULL"),
        ("age int", "age int, key (age)", update, "no problems"),
    ] {
        let url = database_with(&USERS.replace(from, to)).await;
        let db = siqqle::mysql::connect(&url).await.unwrap();
        let found = verify(&db, statements).await.unwrap().to_string();
        assert!(found.contains(expected), "{to}: {found}");
        assert_eq!(ask(&url, "select * from users"), "1 ada 36");
    }
}

#[derive(Deserialize)]
struct Settings {
    #[allow(dead_code, reason = "it is only decoded")]
    size: u8,
}

#[tokio::test]
async fn audit_names_each_row_that_does_not_decode_by_its_key() {
    let url = database_with(
        r#"create table keyed (id int primary key, doc json);
           insert into keyed values (1, '{"size": 1}'), (2, '{"size": "x"}'), (3, null);
           create table `two ``keys` (a binary(2), b char(1) charset latin1, doc json, primary key (b, a));
           insert into `two ``keys` values (x'00ff', 'é', '[]');
           create table bare (doc json); insert into bare values ('7')"#,
    )
    .await;
    let columns = [["keyed", "doc"], ["two `keys", "doc"], ["bare", "doc"], ["keyed", "gone"]];
    let columns = columns
        .map(|[table, column]| Some(StoredJson::of::<Json<Settings>>(["main", table, column])));
    let report = audit_json(&siqqle::mysql::connect(&url).await.unwrap(), &columns).await.unwrap();
    let found: Vec<_> =
        report.problems().iter().map(|it| (&*it.subject, it.key.as_deref())).collect();
    let expected = [
        ("main.keyed.doc", Some("id = 2")),
        ("main.two `keys.doc", Some("b = é, a = 0x00FF")),
        ("main.bare.doc", None),
        ("main.keyed.gone", None),
    ];
    assert_eq!(found, expected, "{report}");
}
