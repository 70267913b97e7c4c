//! `generated::verify` and `generated::audit_json`.

use std::collections::BTreeSet;

use siqqle::ErrorKind;

use crate::{database, generated};

mod private {
    use siqqle::Json;

    struct Note {
        _text: String,
    }

    siqqle::queries! {
        fn notes() -> Vec<Json<Option<Note>>> = "select raw from documents";
    }
}

#[tokio::test]
async fn verify_passes_harmless_changes_and_executes_nothing() {
    let (_database, db) = database().await;
    db.execute("alter table users add extra text; create index on phones (number)").await.unwrap();
    let report = generated::verify(&db).await.unwrap();
    assert!(report.is_ok(), "{report}");
    let untouched = "select (select sum(age) from users) = 56 and not exists (select from items)";
    assert!(db.execute_scalar::<bool>(untouched).await.unwrap());
}

#[tokio::test]
async fn verify_names_each_query_that_no_longer_holds() {
    for (change, broken, intact) in [
        ("alter table phones alter number drop not null", "users", "user_count"),
        ("alter table orders alter total type numeric", "spending", "users"),
        ("alter table users rename nick to alias", "nick_of", "login_of"),
        ("alter type phone_kind add value 'fax'", "of_kind", "login_of"),
        ("drop table profiles", "save", "users"),
    ] {
        let (_database, db) = database().await;
        db.execute(change).await.unwrap();
        let report = generated::verify(&db).await.unwrap();
        let subjects: BTreeSet<_> =
            report.problems().iter().map(|problem| problem.subject.as_str()).collect();
        assert!(subjects.contains(broken) && !subjects.contains(intact), "{change}: {report}");
        assert_eq!(report.into_result().unwrap_err().kind(), ErrorKind::Drift);
    }
}

#[tokio::test]
async fn the_audit_reports_rows_by_key_and_path() {
    let (_database, db) = database().await;
    db.execute(
        r#"insert into profiles values (1, 'a', '{"theme": "x", "sizes": []}'), (2, 'b', '{"theme": "x", "sizes": [1, 300]}');
           insert into documents (id, raw) values (5, 'not json'), (6, null)"#,
    )
    .await
    .unwrap();
    let report = generated::audit_json(&db).await.unwrap();
    let found: Vec<_> = report
        .problems()
        .iter()
        .map(|it| (it.subject.as_str(), it.key.as_deref().unwrap()))
        .collect();
    // `documents.raw` is read as two types, one of which only its own module can name.
    let raw = ("public.documents.raw", "id = 5");
    assert_eq!(found, [raw, raw, ("public.profiles.settings", "owner = 2, site = b")]);
    assert!(report.problems()[2].message.contains("`settings.sizes[1]`"), "{report}");
}
