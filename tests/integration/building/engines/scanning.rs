//! Placeholders, aliases, and what these engines cannot do.

use super::{Engine, assert_has, code_of, engines};

#[test]
fn every_way_to_write_a_parameter_gives_one_statement() {
    for engine in engines() {
        let mut forms = vec![
            "id = :id and login = :login",
            "id = @id and login = @login",
            "id = ? and login = ?",
            "id = ?1 and login = ?",
            "id = sqlc.arg(id) and login = sqlc.arg('login')",
        ];
        forms.extend(
            engine.pick(&["id = $1 and login = $2", "id = $id and login = $login"][..], &[]),
        );
        let declare = |(index, form)| {
            format!("fn q{index}(id: i32, login: &str) = \"delete from users where {form}\";")
        };
        let declarations: String = forms.iter().enumerate().map(declare).collect();
        let code = code_of(&engine.declaring(&declarations), &[]);
        let statement = "sql: \"delete from users where id = ?1 and login = ?2\"";
        assert_eq!(code.matches(statement).count(), forms.len(), "{code}");
    }
}

#[test]
fn a_file_for_sqlc_takes_its_arguments_in_order_of_appearance() {
    let file = "
        -- name: Find :many
        select login from users
        where id in (sqlc.slice(ids)) and login <> ? and nick = sqlc.narg(nick) limit ?;

        /* name: Add :copyfrom */
        insert into phones (user_id, number, kind) values (?, ?, ?);";
    for engine in engines() {
        let code = code_of(&engine.package("", file), &[]);
        let id = engine.pick("i64", "i32");
        assert_has(
            &code,
            &[
                "id = any(?1) and login <> ?2 and nick = ?3 limit ?4",
                &format!("ids: &[{id}], login: &str, nick: Option<&str>, limit: "),
                &format!("pub user_id: {id},"),
                "rows: &'db [AddParams]",
            ],
        );
    }
}

#[test]
fn structs_rows_lists_and_parts_carry_over() {
    let source = r#"
        struct Filter { login: String, ids: Vec<i32> }
        struct Line { user_id: i32, number: String }
        siqqle::queries! {
            fn by_struct(filter: &Filter) = "delete from users where login = :filter.login and id not in (:ids)";
            fn bulk(lines: &[Line], kind: &str) = "insert into phones values (:user_id, :number, :kind)";
            fn varying(ids: Option<&[i32]>) -> Vec<i32> = "select id from users where true {and id in (:ids)}";
            fn matched(ids: Option<&[i32]>) -> Vec<i32> = "
                select id from users where {match :ids {Some => id in (:ids)} {None => false}}";
        }"#;
    for engine in engines() {
        assert_has(
            &code_of(&engine.package(source, ""), &[]),
            &[
                "login = ?1 and id <> all(?2)",
                "values (?1, ?2, ?3)",
                "{and id = any(?1)}",
                "{match ?1 {Some => id = any(?1)}",
            ],
        );
    }
}

#[test]
fn a_list_stands_only_in_a_test_of_membership() {
    let source = r#"siqqle::queries! {
        fn any(ids: &[i32]) = "delete from users where id = any(:ids)";
        fn twice(some: Option<&[i32]>) = "delete from users where :some is null or id in (:some)";
        fn beside(more: &[i32]) = "delete from users where id in (1, :more)";
        fn pairs(pairs: &[(i32, i32)]) = "delete from users where (id, id) in (:pairs)";
        fn nested(deep: &[Vec<i32>]) = "delete from users where id in (:deep)";
    }"#;
    let file = "-- name: a :exec\ndelete from users where id = sqlc.slice(ids);";
    for engine in engines() {
        let title = engine.title();
        engine.package(source, file).build(&[]).has_errors(
            6,
            &[
                &format!("`:ids` is a list, which {title} takes only in `in (...)`"),
                "write `id in (:ids)`",
                "make it an optional part: `{and id in (:some)}`",
                "`:more` is a list",
                "a list in `in (...)` holds single values",
                "`sqlc.slice(ids)` is a list",
                "queries/file.sql:2:30",
            ],
        );
    }
}

#[test]
fn what_the_engine_lacks_is_an_error_with_a_fix() {
    let declarations = r#"
        fn copy() = "copy users from stdin";
        fn embed() -> _ = "select sqlc.embed(users) from users";
        fn mixed(id: i32, login: &str) = "delete from users where login = :login and id = ?";
        fn zero(id: i32) = "delete from users where id = ?0";
        fn two() = "delete from users; delete from phones";
        fn quoted(part: &str) = "delete from users where login like '%:part%'";"#;
    for engine in engines() {
        engine.declaring(declarations).build(&[]).has_errors(
            6,
            &[
                &format!("{} has no COPY", engine.title()),
                "pass a slice of them to an `insert`",
                "`sqlc.embed` needs a row as one value",
                "select `users.*`",
                "a declaration cannot have both `?` and named parameters",
                "parameters are numbered from ?1 to",
                "call the two in a transaction",
                engine.pick("`||` joins it to text", "`concat` joins it to text"),
            ],
        );
    }
}

#[test]
fn a_column_with_no_alias_is_named_as_on_postgres() {
    let source = r#"
        struct Totals { count: i64, max: Option<i32> }
        siqqle::queries! {
            fn written() -> Totals = "select count(*), max(id) from users";
            fn inferred(ids: &[i32]) -> _ = "select lower(login), id + 1, id in (:ids) from users";
        }"#;
    for engine in engines() {
        assert_has(
            &code_of(&engine.package(source, ""), &[]),
            &[
                "select count(*) as `count`, max(id) as `max` from users",
                "pub lower: String,",
                "pub column: ",
                "pub column_2: ",
            ],
        );
    }
}

#[test]
fn an_alias_gives_a_type_in_any_quotes_and_any_edition() {
    for engine in engines() {
        let last = engine.pick("[n: u64]", "'n: u64'");
        let file = format!(
            "-- name: a :one\n-- param: ?1: i16\n\
             select nick as `nick!: Box<str>`, id as \"id?: i128\", id as {last} from users where id = ?;"
        );
        for edition in ["edition 1", "edition 2"] {
            assert_has(
                &code_of(&engine.package("", &file), &[edition]),
                &["Box<str>,", "pub id: Option<i128>,", "pub n: u64,", "id: i16"],
            );
        }
    }
}

#[test]
fn on_mysql_an_at_sign_starts_a_variable_unless_a_parameter_is_declared() {
    for engine in engines().filter(|engine| *engine == Engine::MySql) {
        let source = r#"siqqle::queries! {
            fn remember(who: i32) = "set @who = :who";
            fn recall(id: i32) = "delete from users where id in (@who, @id, @`elsewhere`, @@auto_increment_offset)";
        }"#;
        let file = "# name: Forget :exec\ndelete from users where id = @who;";
        assert_has(
            &code_of(&engine.package(source, file), &[]),
            &[
                "set @who = ?1",
                "(@who, ?1, @`elsewhere`, @@auto_increment_offset)",
                "pub fn forget(",
                "where id = @who\"",
            ],
        );
        assert_has(
            &engine.package("", file).build(&[]).passes().stdout,
            &[
                "`@who` is a variable of the session, which no query sets",
                "for a parameter, write `:who` or `sqlc.arg(who)`",
            ],
        );
    }
}

#[test]
fn mysql_has_no_dollar_placeholder_and_no_declared_temporary_table() {
    let declarations = r#"
        fn dollar(id: i32) = "delete from users where id = $1";
        fn stage() = "create temporary table staged (id int)";
        fn load() = "load data local infile 'users.csv' into table users";"#;
    for engine in engines().filter(|engine| *engine == Engine::MySql) {
        engine.declaring(declarations).build(&[]).has_errors(
            3,
            &[
                "`$1` is no placeholder in MySQL",
                "write `?` or `:name`",
                "on MySQL, declared queries cannot have temporary tables",
                "siqqle sends MySQL no local files",
            ],
        );
    }
}
