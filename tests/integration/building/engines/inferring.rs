//! The types that are generated, and what `Config` does to them.

use super::{Engine, assert_has, code_of, engines};

#[test]
fn each_column_gets_the_type_that_holds_it() {
    for engine in engines() {
        let columns = engine.pick("whole, part, words, bytes, price, flag, day, at, token", "*");
        let file = format!("-- name: a :one\nselect {columns} from samples;");
        let code = code_of(&engine.package("", &file), &[]).replace("::siqqle::types::", "");
        let shared = "part: f64,words: String,bytes: Vec<u8>,price: Numeric,flag: bool,day: Date,at: Timestamp";
        let own = engine.pick(
            "whole: i64,token: Uuid",
            "tiny: i8,whole: i32,count: u32,huge: u64,stamp: TimestampTz,length: Time",
        );
        for field in shared.split(',').chain(own.split(',')) {
            assert_has(&code, &[&format!("pub {field},")]);
        }
    }
}

#[test]
fn a_value_with_no_type_asks_for_one_and_takes_each_answer() {
    let source = r#"siqqle::queries! {
        fn declared(value: _) -> _ = "select loose from samples where loose = :value";
    }"#;
    let file = "-- name: a :one\nselect loose as other from samples where whole = ? and loose = ? and loose in (sqlc.slice(all));";
    for engine in engines().filter(|engine| *engine == Engine::Sqlite) {
        for edition in ["edition 1", "edition 2"] {
            engine.package(source, file).build_with(&[edition], &[]).has_errors(
                5,
                &[
                    "SQLite gives `loose` no type to infer",
                    "write the row's type in place of `_`",
                    "SQLite gives the parameter `value` no type to infer",
                    "as in `value: i64`",
                    "or cast it, as in `cast(:value as integer)`",
                    "write its Rust type in an alias, as in `as \"other: i64\"`",
                    "as in `-- param: ?2: i64`",
                    "as in `-- param: all: &[i64]`",
                    "`.map_column(\"samples.loose\", \"i64\")`",
                ],
            );
            code_of(&engine.package(source, file), &[edition, "map_column samples.loose i64"]);
            let answered = "-- name: a :one\n-- param: ?1: i64\n-- param: all: &[i64]\n\
                select loose as \"other: i64\", cast(loose as integer) as whole from samples \
                where loose in (?, cast(? as integer)) and loose in (sqlc.slice(all));";
            assert_has(&code_of(&engine.package("", answered), &[edition]), &["pub other: i64,"]);
        }
    }
}

#[test]
fn config_maps_types_and_columns_and_tables_share_a_struct() {
    let source = "pub struct Settings { pub dark: bool } pub struct Day(pub Date);";
    let file = "
        -- name: one :one
        select * from users where id = ?;
        -- name: all :many
        select * from users;
        -- name: times :one
        select day, at, price, whole from samples;";
    for engine in engines() {
        let config = [
            "edition 2",
            "derive Default",
            "infer_with chrono",
            "map_column users.settings Json<Settings>",
            "map_type numeric String",
            "map_type date Day",
            "map_type integer u32",
        ];
        let package = engine.package(source, file);
        package.build_with(&config, &[]).has_errors(1, &["which cannot be read as `String`"]);
        let config: Vec<_> = config.into_iter().filter(|call| !call.contains("numeric")).collect();
        assert_has(
            &code_of(&package, &config),
            &[
                "Vec<crate::generated::tables::Users>",
                "#[derive(Default)]",
                "pub settings: ::siqqle::Json<crate::Settings>,",
                "pub day: crate::Day,",
                "chrono::NaiveDateTime,",
                "pub whole: u32,",
                "\"main\", \"users\", \"settings\"",
            ],
        );
    }
}

#[test]
fn a_mysql_enum_column_gets_an_enum() {
    let file = "-- name: a :many\nselect kind from phones where kind <> ?;";
    for engine in engines().filter(|engine| *engine == Engine::MySql) {
        assert_has(
            &code_of(&engine.package("", file), &[]),
            &[
                "pub enum PhonesKind {",
                "pub kind: crate::generated::types::PhonesKind,",
                "kind: crate::generated::types::PhonesKind, )",
            ],
        );
    }
}
