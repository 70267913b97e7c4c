//! Wrong programs that are close to right ones.

use siqqle::scratch::Database;

use crate::package::{Package, SCHEMA};

/// Each case is some types, a declaration, and part of its error, or nothing if it is right.
#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    let database = Database::with_sql(SCHEMA).unwrap();
    let package = Package::new(&[]);
    for (types, declaration, error) in cases {
        let source = format!(
            "siqqle::include_generated!(); use siqqle::Json; use serde::Deserialize;
            {types}
            siqqle::queries! {{ {declaration}; }}"
        );
        package.write("src/main.rs", source);
        let run = package.build(&[("DATABASE_URL", database.url())]);
        _ = if error.is_empty() { run.passes() } else { run.fails_with(error) };
    }
}

#[test]
fn null_is_refused_wherever_the_type_is_known_not_to_take_it() {
    let tagged = r#"#[derive(Deserialize)] #[serde(tag = "t")] enum E { A { x: i32 } }"#;
    let native = "#[derive(postgres_types::FromSql)] struct Nick(String);";
    check(&[
        (tagged, r#"fn f() -> Json<E> = "select null::jsonb""#, "can be NULL"),
        (tagged, r#"fn f() -> (Option<Json<E>>,) = "select null::jsonb""#, ""),
        (native, r#"fn f() -> Vec<Nick> = "select nick from users""#, "can be NULL"),
        (native, r#"fn f() -> Vec<Nick> = "select login from users""#, ""),
    ]);
}

#[test]
fn generated_database_types_are_checked_like_any_other() {
    let types = "use crate::generated::types::{Email, PhoneKind};";
    check(&[
        (types, r#"fn f() -> Vec<Email> = "select nick from users""#, "can be NULL"),
        (types, r#"fn f() -> Vec<Email> = "select id from users""#, "cannot be read as"),
        (types, r#"fn f() -> Vec<Email> = "select login from users""#, ""),
        (types, r#"fn f() -> Vec<PhoneKind> = "select id from phones""#, "cannot be read as"),
        (types, r#"fn f() -> Vec<PhoneKind> = "select kind from phones""#, ""),
    ]);
}
