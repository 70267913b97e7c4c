//! Refusals, stored documents, and types that have only part of a conversion.

use siqqle::Json;

use super::serde_types::*;
use super::sql_types::*;
use crate::{database, failure};

struct Author {
    #[expect(dead_code, reason = "reading it fails")]
    login: Mailbox,
}

#[tokio::test]
async fn a_check_refuses_the_same_value_in_every_place() {
    siqqle::queries! {
        fn mailbox() -> Mailbox = "select login from users where id = 1";
        fn mailbox_field() -> Author = "select login from users where id = 1";
        fn mailboxes() -> (Vec<Mailbox>,) = "select array_agg(login) from users";
        fn mailbox_in_record() -> (Author,) = "select u from users u where id = 1";
        fn mailbox_in_json() -> Json<Author> = "select to_json(u) from users u where id = 1";
        fn good_mailbox(mail: Mailbox) -> Option<Mailbox> = "select mail from users where mail = :mail";
        fn secret() -> Secret = "select login from users where id = 2";
    }
    let (_database, db) = database().await;
    for message in [
        failure(mailbox(&db)).await,
        failure(mailbox_field(&db)).await,
        failure(mailboxes(&db)).await,
        failure(mailbox_in_record(&db)).await,
        failure(mailbox_in_json(&db)).await,
    ] {
        assert!(message.ends_with("no @"), "{message}");
    }
    let good = || Mailbox("ada@example.test".into());
    assert_eq!(good_mailbox(&db, good()).await.unwrap(), Some(good()));
    assert!(failure(secret(&db)).await.ends_with("too short"));
    assert!(failure(db.query_single::<Level>("select 0")).await.ends_with("no level"));
}

#[tokio::test]
async fn a_catch_all_variant_takes_a_new_label() {
    siqqle::queries! {
        fn statuses() -> (Vec<Status>, Vec<Open>) = r#"
            select enum_range(null::stage) as "a!", enum_range(null::stage) as "b!""#;
        fn open_text(it: Open) -> Option<String> = "select :it::stage::text";
    }
    let (_database, db) = database().await;
    db.execute("alter type stage add value 'archived'").await.unwrap();
    let (closed, open) = statuses(&db).await.unwrap();
    assert_eq!(closed, [Status::Draft, Status::Unknown, Status::Shown, Status::Unknown]);
    assert_eq!((&open[0], &open[3]), (&Open::Draft, &Open::Other("archived".into())));
    assert_eq!(open_text(&db, Open::Draft).await.unwrap().unwrap(), "draft");
}

#[derive(Debug, PartialEq)]
struct Invoice {
    fee: Cents,
    grade: Grade,
    stage: Stage,
    own: Own,
}

#[tokio::test]
async fn a_stored_document_keeps_the_serde_form() {
    siqqle::queries! {
        fn store_invoice(it: &Json<Invoice>) -> Option<String> = "
            insert into documents (id, plain) values (1, :it) returning plain::text";
        fn invoice() -> Option<Json<Invoice>> = "select plain from documents";
        fn invoice_in_json() -> Json<Vec<Option<Invoice>>> = "select json_agg(plain) from documents";
    }
    let (_database, db) = database().await;
    let it =
        Json(Invoice { fee: Cents(500), grade: Grade::Pass, stage: Stage::Published, own: Own(7) });
    let text = store_invoice(&db, &it).await.unwrap().unwrap();
    assert_eq!(text, r#"{"fee":500,"grade":"Pass","stage":"Published","own":7}"#);
    assert_eq!(invoice(&db).await.unwrap().unwrap(), it);
    assert_eq!(invoice_in_json(&db).await.unwrap().0, [Some(it.0)]);

    let built = "select json_build_array('P', 'live')";
    assert_eq!(
        db.query_single::<Json<(Grade, Stage)>>(built).await.unwrap().0,
        (Grade::Pass, Stage::Published)
    );
}

#[tokio::test]
async fn a_to_sql_is_used_whatever_else_the_type_has() {
    siqqle::queries! {
        fn doubled(it: Doubled<i32>) -> Option<i64> = "select :it::bigint";
        fn undoubled() -> Doubled<i64> = "select 4::bigint";
        fn either(text: Either, number: Either) -> (Option<String>, Option<i32>) = "select :text::text, :number::int";
        fn borrowing(it: Borrowing<'_>) -> Option<String> = "select :it::price::text";
        fn price(it: Option<&Price>) -> Option<Price> = "select :it::price";
        fn length(it: Length) -> Option<i64> = "select :it::bigint";
        fn any_of(fees: &[Cents], grades: Vec<Option<Grade>>) -> Option<bool> = "
            select 5::bigint in (:fees) and 'F' = any(:grades::text[])";
    }
    let (_database, db) = database().await;
    assert_eq!(doubled(&db, Doubled(2)).await.unwrap(), Some(4));
    assert_eq!(undoubled(&db).await.unwrap(), Doubled(4));
    assert_eq!(either(&db, Either::Nothing, Either::Nothing).await.unwrap(), (None, None));
    assert_eq!(
        either(&db, Either::Number(1), Either::Number(1)).await.unwrap(),
        (Some("#1".into()), Some(-1))
    );
    let borrowed = Borrowing { amount: 1, stage: &Stage::Published };
    assert_eq!(borrowing(&db, borrowed).await.unwrap().unwrap(), "(1,live)");
    let it = Price { cents: Cents(500), stage: Stage::Draft };
    assert_eq!(price(&db, Some(&it)).await.unwrap(), Some(it));
    assert_eq!(length(&db, Length("abc".into())).await.unwrap(), Some(3));
    assert_eq!(
        any_of(&db, &[Cents(500)], vec![None, Some(Grade::Fail)]).await.unwrap(),
        Some(true)
    );
}

#[tokio::test]
async fn a_check_of_a_list_runs_on_an_array() {
    siqqle::queries! {
        fn some_tags(id: i32) -> SomeTags = "select tags from users where id = :id";
    }
    let (_database, db) = database().await;
    assert_eq!(some_tags(&db, 1).await.unwrap().0, ["a", "b"]);
    assert!(failure(some_tags(&db, 2)).await.ends_with("no tags"));
}

#[derive(Debug, PartialEq, serde::Deserialize)]
struct Flat {
    #[serde(flatten)]
    fees: Fees,
}

#[derive(Debug, PartialEq, serde::Deserialize)]
struct Fees {
    fee: Cents,
    tip: Option<Careless>,
}

#[tokio::test]
async fn a_column_inside_json_is_known_through_derived_readers() {
    siqqle::queries! {
        fn flat() -> Json<Flat> = "select json_build_object('fee', 3, 'tip', 4)";
    }
    let (_database, db) = database().await;
    assert_eq!(flat(&db).await.unwrap().fees, Fees { fee: Cents(300), tip: Some(Careless(8)) });
}
