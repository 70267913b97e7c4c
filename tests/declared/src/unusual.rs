//! Programs that are correct, although few are written so.

use siqqle::Json;

use crate::database;

#[tokio::test]
async fn a_composite_type_holds_rows_of_tables() {
    siqqle::queries! {
        fn shipment() -> _ = r#"
            select row(o, array(select l from order_lines l where order_id = 3))::shipment as "it!"
            from orders o where id = 3"#;
        fn shipment_text(it: _) -> Option<String> = "select :it::shipment::text";
    }
    let (_database, db) = database().await;
    let row = shipment(&db).await.unwrap();
    let text = shipment_text(&db, &row.it).await.unwrap().unwrap();
    assert_eq!(text, r#"("(3,2,7)","{""(3,pad,1)""}")"#);
    assert_eq!(serde_json::to_value(Json(row.it)).unwrap()["head"]["total"], 7);
}

#[derive(Debug, PartialEq)]
struct Job<Input, Output, Access> {
    input: Input,
    output: Output,
    access: Access,
}

#[derive(Debug, PartialEq)]
enum Event<Payload> {
    Sent { payload: Payload },
}

#[tokio::test]
async fn generic_parameters_have_any_name() {
    type Log = Json<Job<i32, Event<bool>, u8>>;
    siqqle::queries! {
        fn echo_job(job: &Log) -> Log = r#"select :job::jsonb as "job!""#;
        fn with_own_lifetime<'db>(login: &'db str) -> i32 = "select id from users where login = :login";
        fn with_hidden_lifetime(login: std::borrow::Cow<str>) -> i32 = "select id from users where login = :login";
    }
    let (_database, db) = database().await;
    let job = Json(Job { input: 1, output: Event::Sent { payload: true }, access: 2 });
    assert_eq!(echo_job(&db, &job).await.unwrap(), job);
    assert_eq!(with_own_lifetime(&db, "ada").await.unwrap(), 1);
    assert_eq!(with_hidden_lifetime(&db, "bo".into()).await.unwrap(), 2);
}

#[tokio::test]
async fn names_of_the_prelude_may_mean_something_else() {
    #[allow(dead_code)]
    mod shadowing {
        struct Option;
        struct String;
        struct Vec;

        siqqle::queries! {
            pub fn shadowed(age: _) -> std::vec::Vec<_> = "
                select nick, tags from users where :age is null or age = :age order by id";
        }
    }
    let (_database, db) = database().await;
    let rows = shadowing::shadowed(&db, Some(36)).await.unwrap();
    assert_eq!((rows[0].nick.as_deref(), rows[0].tags.len()), (Some("A"), 2));
}

#[derive(Debug, PartialEq, serde::Serialize)]
struct Sparse {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tags: Vec<i32>,
    #[serde(default)]
    count: i32,
}

#[tokio::test]
async fn a_generated_reader_takes_what_a_derived_writer_leaves_out() {
    siqqle::queries! {
        fn without_count(it: &Json<Sparse>) -> Json<Sparse> = r#"select :it::jsonb - 'count' as "it!""#;
        fn only_tags() -> Json<Sparse> = "select json_build_object('tags', array[1])";
    }
    let (_database, db) = database().await;
    let empty = Json(Sparse { tags: Vec::new(), count: 0 });
    assert_eq!(without_count(&db, &empty).await.unwrap(), empty);
    assert_eq!(only_tags(&db).await.unwrap().0, Sparse { tags: vec![1], count: 0 });
}

#[derive(Debug, PartialEq)]
enum Grade {
    A,
}

struct Owned {
    user_id: i32,
}

#[tokio::test]
async fn a_name_that_is_only_alike_takes_no_other_value() {
    siqqle::queries! {
        fn grade(text: &str) -> Grade = r#"select :text::text as "grade!""#;
        fn both_spellings() -> Json<Owned> = "select json_build_object('user_id', 1, 'userId', 'x')";
    }
    let (_database, db) = database().await;
    assert_eq!(grade(&db, "a").await.unwrap(), Grade::A);
    assert!(crate::failure(grade(&db, "A-")).await.contains("no variant"));
    assert_eq!(both_spellings(&db).await.unwrap().user_id, 1);
}

/// These stand for the types of another package, which know serde and nothing of databases.
struct Foreign {
    id: std::num::NonZeroI32,
    login: std::path::PathBuf,
    kind: std::path::PathBuf,
    nick: Option<std::path::PathBuf>,
}

#[tokio::test]
async fn a_type_that_has_only_serde_is_read_from_a_plain_column() {
    siqqle::queries! {
        fn foreign(id: i32) -> Foreign = "
            select u.id, login, kind, nick from users u join phones p on p.id = u.id where u.id = :id";
    }
    let (_database, db) = database().await;
    let row = foreign(&db, 2).await.unwrap();
    assert_eq!(
        (row.id.get(), row.login, row.kind, row.nick),
        (2, "bo".into(), "mobile".into(), None)
    );
    assert_eq!(foreign(&db, 1).await.unwrap().nick, Some("A".into()));
}
