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

#[test]
fn the_check_reaches_variants_flattened_fields_and_conditional_ones() {
    let object = |entries: &str| {
        format!(r#"fn f() -> Vec<Json<T>> = "select json_build_object({entries}) from users""#)
    };
    let variants = "enum T { A(String), B { x: String } }";
    let rest = "#[derive(Deserialize)]
        struct T { id: i32, #[serde(flatten)] rest: std::collections::HashMap<String, String> }";
    let inner =
        "#[derive(Deserialize)] struct T { #[serde(flatten)] it: U } struct U { user_id: i32 }";
    let conditional = "struct T { id: i32, #[cfg(test)] nick: String }";
    check(&[
        (variants, &object("'A', nick"), "can be NULL"),
        (variants, &object("'B', json_build_object('x', id)"), "cannot be read as"),
        (variants, &object("'C', login"), "cannot be read as"),
        (variants, &object("'b', json_build_object('X', login)"), ""),
        (rest, &object("'id', id, 'nick', nick"), "can be NULL"),
        (rest, &object("'id', id, 'login', login"), ""),
        (inner, &object("'UserId', id"), "has no key `user_id`"),
        (inner, &object("'user_id', id"), ""),
        (conditional, &object("'id', id, 'nick', nick"), "can be NULL"),
        (conditional, r#"fn f() -> Vec<T> = "select id, nick from users""#, "can be NULL"),
        (conditional, r#"fn f() -> Vec<T> = "select id from users""#, ""),
    ]);
}

#[test]
fn a_value_that_cannot_arrive_whole_is_refused() {
    let count = r#"fn f(kind: T) -> i64 = "select count(*) from phones where kind = :kind""#;
    check(&[
        ("enum T { Red, Green }", count, "must be the enum `phone_kind`"),
        ("enum T { Home, Unknown }", count, ""),
        ("", r#"fn f() -> f32 = "select 16777217""#, "cannot be read as `f32`"),
        ("", r#"fn f() -> (f64, f32) = "select 16777217, 1::int2""#, ""),
    ]);
}

#[test]
fn a_derive_goes_only_where_it_compiles() {
    let database = Database::with_sql(SCHEMA).unwrap();
    let package = Package::declaring(
        r#"fn exact() -> _ = "select 1 as n";
        fn rough() -> _ = "select json_build_object('userId', 1, 'user_id', 1.5::float8) as it";"#,
    );
    let config = ["derive Eq", "derive Default", "derive serde::Deserialize"];
    package.build_with(&config, &[("DATABASE_URL", database.url())]).passes();
    let generated = package.generated().split_whitespace().collect::<String>();
    let has_eq = |name: &str| {
        let (before, _) = generated.split_once(&format!("pubstruct{name}{{")).unwrap();
        before.rsplit_once("derive(").unwrap().1.contains(",Eq,")
    };
    assert_eq!(["ExactRow", "RoughRow", "RoughRowIt"].map(has_eq), [true, false, false]);
    assert!(generated.contains(r#"#[default]#[serde(rename="office")]Office"#), "{generated}");
    assert!(generated.contains(r#"#[serde(rename="userId")]pubuser_id:"#), "{generated}");
}

#[test]
fn a_type_parameter_that_is_left_out_has_its_default() {
    let row = "struct Row<T = String> { nick: T }";
    let alias = "type Nick<T = String> = Box<T>; struct Row { nick: Nick }";
    check(&[
        (row, r#"fn f() -> Vec<Row> = "select nick from users""#, "can be NULL"),
        (row, r#"fn f() -> Vec<Row<Option<String>>> = "select nick from users""#, ""),
        (alias, r#"fn f() -> Vec<Row> = "select nick from users""#, "can be NULL"),
    ]);
}

#[test]
fn a_struct_in_one_column_is_told_how_to_be_declared() {
    let user = "struct User { id: i32, login: String }";
    check(&[
        (user, r#"fn f() -> Vec<User> = "select to_json(u) from users u""#, "as `(User,)`"),
        (user, r#"fn f() -> Vec<(User,)> = "select to_json(u) from users u""#, ""),
    ]);
}
