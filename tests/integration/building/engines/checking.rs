//! Which written types fit.

use super::{Engine, assert_has, code_of, engines};

/// Expressions over `samples`, each with the types that read it and those that do not.
type Cases = &'static [(&'static str, &'static str, &'static str)];

const SQLITE: Cases = &[
    ("whole", "i8 u8 i32 u64 bool f64 Numeric Kind Id", "String Vec<u8> Date Uuid Raw Json<i32>"),
    ("part", "f32 f64 Numeric", "i64 bool String"),
    (
        "words",
        "String Date Timestamp TimestampTz Uuid Numeric Kind Json<Doc> Doc",
        "i64 f64 bool Vec<i32> Id",
    ),
    ("bytes", "Vec<u8> Uuid", "String i64 Doc"),
    ("price", "Numeric f64 i64", "String"),
    ("flag", "bool i32", "String"),
    ("day", "Date String", "Time bool"),
    ("at", "Timestamp TimestampTz String i64", "Date Uuid"),
    ("token", "Uuid String Vec<u8>", "i64"),
    ("loose", "i32 String Vec<u8> Date Kind Id Json<Doc> Doc Vec<i32>", ""),
];

const MYSQL: Cases = &[
    ("tiny", "i8 i64 bool", "String"),
    ("whole", "i32 i64 u32 Id Kind", "i16 bool String"),
    ("count", "u32 i64 u64", "i32 u16"),
    ("huge", "u64 i128", "i64 u32"),
    ("part", "f64", "f32 i64"),
    ("words", "String Uuid Kind Json<Doc>", "i64 Date Numeric Doc"),
    ("bytes", "Vec<u8> Uuid", "String"),
    ("price", "Numeric", "f64 i64 String"),
    ("flag", "bool i8", "String"),
    ("day", "Date", "Timestamp String"),
    ("at", "Timestamp TimestampTz", "Date i64 String"),
    ("stamp", "Timestamp TimestampTz", "Date"),
    ("length", "Time std::time::Duration", "Date"),
    ("count(*)", "i64 u64 i32", "String"),
    ("sum(whole)", "Numeric i64 f64", "String"),
    ("avg(whole)", "Numeric f64", "i64"),
];

const TYPES: &str = "
    enum Kind { Office, Mobile, Home }
    struct Id(i32);
    struct Doc { a: i32, b: i32 }";

#[test]
fn a_written_type_fits_what_the_column_can_hold() {
    for engine in engines() {
        let package = |is_fitting: bool| {
            let pairs = engine.pick(SQLITE, MYSQL).iter().flat_map(|(column, fitting, others)| {
                let types = if is_fitting { fitting } else { others };
                types.split_whitespace().map(move |ty| (column, ty))
            });
            let declare = |(index, (column, ty))| {
                format!("fn q{index}() -> (Option<{ty}>,) = \"select {column} from samples\";\n")
            };
            let declarations: Vec<_> = pairs.enumerate().map(declare).collect();
            let source = format!("{TYPES} siqqle::queries! {{\n{}}}", declarations.concat());
            (engine.package(&source, ""), declarations.len())
        };
        code_of(&package(true).0, &[]);
        let (mistaken, count) = package(false);
        mistaken.build(&[]).has_errors(
            count,
            &[engine.pick(
                "`whole` is `integer`, which cannot be read as `String`",
                "`count` is `int unsigned`, which cannot be read as `i32`",
            )],
        );
    }
}

#[test]
fn a_parameter_must_be_what_its_column_stores() {
    for engine in engines() {
        let fitting = r#"
            fn a(id: u8, token: Uuid, at: TimestampTz, flag: bool, token2: Uuid) = "
                update samples set whole = :id, words = :token, bytes = :token2, at = :at, flag = :flag";
            fn b(limit: u32, doc: Json<Vec<i32>>) -> Vec<i32> = "select id from users where nick = :doc limit :limit";"#;
        code_of(&engine.declaring(fitting), &[]);
        let mistaken = r#"
            fn a(id: &str) = "delete from users where id = :id";
            fn b(logins: &[i32]) = "delete from users where login in (:logins)";
            fn c(part: f64) = "update samples set whole = :part";
            fn d(login: Option<&str>) = "update users set login = :login";
            fn e(settings: i32) = "update users set settings = :settings";"#;
        engine.declaring(mistaken).build(&[]).has_errors(
            5,
            &[
                engine.pick(
                    "the parameter `id` must be `integer`",
                    "the parameter `id` must be `int`",
                ),
                "the parameter `logins[]` must be `text`, and `i32` is not",
                "the parameter `part` must be",
                "the parameter `login` is an `Option`, but `users.login` is NOT NULL",
                "wrap it: `Json<i32>`",
            ],
        );
    }
}

#[test]
fn a_mistake_deep_inside_json_fails_the_build() {
    for engine in engines() {
        let list = engine.pick("json_group_array", "json_arrayagg");
        let source = format!(
            r#"
            struct User {{ phones: Json<Vec<Phone>> }}
            struct Phone {{ numbr: String, user_id: String, nick: String }}
            struct Nested {{ owner: Phone }}
            siqqle::queries! {{
                fn users() -> Vec<User> = "
                    select (select {list}(json_object('number', p.number, 'user_id', p.user_id, 'nick', u.nick))
                            from phones p where p.user_id = u.id) as phones from users u";
                fn nicks() -> (Vec<String>,) = "select {list}(nick) as nicks from users";
                fn nested() -> Nested = "select id, login from users";
                fn nothing() -> i32 = "delete from users";
            }}"#
        );
        engine.package(&source, "").build(&[]).has_errors(
            6,
            &[
                "`phones[]` has no key `numbr`, which `Phone` needs",
                "did you mean `number`?",
                "`phones[].user_id` is `int",
                "`phones[].nick` can be NULL, but `String` cannot",
                "`nicks[]` can be NULL",
                &format!("{list}(p.id)"),
                "select a column for each field of `Phone`\n",
                engine.pick("add `returning`", "only MariaDB has `returning`"),
            ],
        );
    }
}

#[test]
fn a_mysql_enum_is_checked_against_its_labels() {
    let source = r#"
        enum Kind { Office, Mobile }
        siqqle::queries! { fn kinds() -> Vec<Kind> = "select kind from phones"; }"#;
    for engine in engines().filter(|engine| *engine == Engine::MySql) {
        let expected = ["`Kind` has no variant for the label \"home\" of `kind`"];
        engine.package(source, "").build(&[]).has_errors(1, &expected);
        code_of(&engine.package(&source.replace("Mobile", "Mobile, Home"), ""), &[]);
    }
}

#[test]
fn the_traits_of_postgres_types_are_not_used() {
    let source = r#"
        #[derive(postgres_types::FromSql, postgres_types::ToSql)]
        struct Login(String);
        struct Id(i32);
        impl<'a> postgres_types::FromSql<'a> for Id {}
        siqqle::queries! { fn a(login: Login) -> (Login, Id) = "select login, id from users where login = :login"; }"#;
    for engine in engines() {
        let package = engine.package(source, "");
        assert_has(
            &package.build(&[]).passes().stdout,
            &[
                &format!("the `FromSql` of `Id` is not used on {}", engine.title()),
                "implement `siqqle::Decode` for it",
            ],
        );
        assert!(!package.generated().contains("_sql("), "{}", package.generated());
        let swapped = engine.package(&source.replace("select login, id", "select id, id"), "");
        swapped.build(&[]).fails_with("which cannot be read as `String`");
    }
}

#[test]
fn a_value_that_sqlite_unquoted_is_no_document() {
    let declarations = r#"
        fn a() -> (Option<serde_json::Value>,) = "select settings ->> 'a' as a from users";
        fn b() -> (Option<serde_json::Value>,) = "select json_extract(settings, '$.b') as b from users";"#;
    for engine in engines().filter(|engine| *engine == Engine::Sqlite) {
        let expected = ["`a` may be a string with no quotes", "write `->` in place of `->>`"];
        let declaring = |declarations: &str| {
            let package = engine.declaring(declarations);
            package.write("Cargo.toml", package.read("Cargo.toml") + "serde_json = \"*\"\n");
            package
        };
        declaring(declarations).build(&[]).has_errors(2, &expected);
        let wrapped = declarations.replace("serde_json::Value", "Json<serde_json::Value>");
        code_of(&declaring(&wrapped), &[]);
    }
}

#[test]
fn the_connection_string_of_another_driver_shows_no_password() {
    for engine in engines() {
        let package = engine.declaring(r#"fn a() = "delete from users";"#);
        for url in [
            "ro:hunter2@tcp(localhost:3306)/app",
            "sqlite://ro:a?hunter2@localhost/app",
            "Server=localhost;Uid=ro;Pwd=hunter2",
        ] {
            let run = package.build(&[("SIQQLE_DATABASE_URL", url)]).fails_with("error");
            assert!(!run.stderr.contains("hunter2"), "{}", run.stderr);
        }
    }
}
