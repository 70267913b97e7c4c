//! `verify` and `audit_json`.

use serde::Deserialize;
use siqqle::__private::{Declared, StoredJson, audit_json, verify};
use siqqle::Json;
use siqqle_core::facts::Question;
use siqqle_sqlite::Describer;

use crate::support::{Site, in_memory};

const USERS: &str = "create table users (id integer primary key, name text not null, age integer)";

/// What the build step would record against `USERS`. A parameter is its name and its hint.
fn declared(sql: &'static str, params: &[(&'static str, Option<&str>)]) -> &'static Declared {
    let question = Question {
        sql: sql.to_owned(),
        hints: params.iter().map(|(_, hint)| hint.map(str::to_owned)).collect(),
        optional: params.iter().map(|(name, _)| Some(name.ends_with('?'))).collect(),
        ..Question::default()
    };
    let facts = Describer::new(&in_memory(USERS)).facts(&question).unwrap().to_string().leak();
    let params = params.iter().map(|(name, _)| *name).collect::<Vec<_>>().leak();
    Box::leak(Box::new(Declared { name: "query", sql, params, facts }))
}

async fn problems(schema: &str, statement: &'static Declared) -> String {
    let site = Site::new().await;
    site.plain().execute_batch(schema).unwrap();
    verify(&site.db, vec![statement].leak()).await.unwrap().to_string()
}

#[tokio::test]
async fn a_type_that_came_from_a_hint_is_no_drift() {
    for statement in [
        declared("select ?1 as a, ?2 as b", &[("a", Some("uuid")), ("b?", Some("boolean"))]),
        declared("select ?1 as document", &[("document", Some("json"))]),
        declared("select id from users where nullif(null, 1) = any(?1)", &[("all", Some("_date"))]),
        declared("select name from users where id = any(?1)", &[("ids", None)]),
        declared("delete from users where ?1 is null", &[("unknown?", None)]),
    ] {
        assert_eq!(problems(USERS, statement).await, "no problems", "{}", statement.sql);
    }
}

#[tokio::test]
async fn real_drift_is_reported() {
    let names = declared("select \"name\" from users where age = ?1", &[("age", Some("bigint"))]);
    let insert = declared("insert into users (name, age) values ('', ?1)", &[("age?", None)]);
    for (from, to, statement, expected) in [
        ("users", "people", names, "no such table: users"),
        ("name text", "title text", names, "no such column"),
        ("text not null", "text", names, "column name can now be NULL"),
        ("name text", "name blob", names, "column name was text and is now blob"),
        ("age integer", "age text", names, "was bigint and is now text"),
        ("age integer", "age integer not null", insert, "no longer accepts NULL"),
        ("age integer", "age bigint, more text", names, "no problems"),
    ] {
        let found = problems(&USERS.replace(from, to), statement).await;
        assert!(found.contains(expected), "{to}: {found}");
    }
}

#[tokio::test]
async fn verify_runs_nothing_and_leaves_a_database_in_memory_free() {
    let db = siqqle::sqlite::connect(":memory:").await.unwrap();
    db.execute(USERS).await.unwrap();
    db.execute("insert into users values (1, 'ada', 36)").await.unwrap();
    let statements =
        vec![declared("delete from users", &[]), declared("pragma user_version = 3", &[])];
    assert!(verify(&db, statements.leak()).await.unwrap().is_ok());
    assert_eq!(db.execute_scalar::<i64>("pragma user_version").await.unwrap(), 0);
    assert_eq!(db.execute("delete from users").await.unwrap(), 1);
}

#[derive(Deserialize)]
struct Settings {
    #[allow(dead_code, reason = "it is only decoded")]
    size: u8,
}

#[tokio::test]
async fn audit_names_each_row_that_does_not_decode_by_its_key() {
    let site = Site::new().await;
    let sql = r#"
        create table keyed (id integer primary key, doc json);
        insert into keyed values (1, '{"size": 1}'), (2, '{"size": "x"}'), (3, null), (4, '{'),
            (5, jsonb('{"size": 1}')), (6, cast('{"size": 1}' as blob));
        create table "two ""keys" (a blob, b text, doc text, primary key (b, a));
        insert into "two ""keys" values (x'00ff', 'x', '[]'), (null, 'y', '{}'), (1, 'z', '{"size": 1}');
        create table bare (rowid text, doc json);
        insert into bare values ('not the key', '7');
        create view seen as select doc from bare;"#;
    site.plain().execute_batch(sql).unwrap();
    let columns = [
        ["keyed", "doc"],
        ["two \"keys", "doc"],
        ["bare", "doc"],
        ["seen", "doc"],
        ["keyed", "gone"],
    ];
    let columns = columns
        .map(|[table, column]| Some(StoredJson::of::<Json<Settings>>(["main", table, column])));
    let report = audit_json(&site.db, &columns).await.unwrap();
    let found: Vec<_> =
        report.problems().iter().map(|it| (&*it.subject, it.key.as_deref())).collect();
    let expected = [
        ("main.keyed.doc", Some("id = 2")),
        ("main.keyed.doc", Some("id = 4")),
        ("main.keyed.doc", Some("id = 5")),
        ("main.keyed.doc", Some("id = 6")),
        ("main.two \"keys.doc", Some("b = x, a = X'00FF'")),
        ("main.two \"keys.doc", Some("b = y, a = NULL")),
        ("main.bare.doc", Some("_rowid_ = 1")),
        ("main.seen.doc", None),
        ("main.keyed.gone", None),
    ];
    assert_eq!(found, expected, "{report}");
    assert!(report.problems()[8].message.contains("no such column"), "{report}");
}
