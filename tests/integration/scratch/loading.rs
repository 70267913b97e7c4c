//! Statements that need care on a scratch server, and errors that point at their cause.

use siqqle::ErrorKind;
use siqqle::scratch::Database;
use siqqle_core::schema::Schema;
use siqqle_postgres::scratch::{MigrationError, ScratchError, Server};
use siqqle_tests::{TABLES, ask, folder_of};

fn after(sql: &str, question: &str) -> String {
    ask(Database::with_sql(sql).unwrap_or_else(|error| panic!("{error}")).url(), question)
}

#[test]
fn statements_that_refuse_a_transaction_load() {
    let sql = "create table t (n int); create index concurrently i on t (n); vacuum t;";
    assert_eq!(after(sql, "select indisvalid from pg_index where indexrelid = 'i'::regclass"), "t");

    let folder = folder_of(&[
        ("1.sql", "create type mood as enum ('ok')"),
        ("2.sql", "alter type mood add value 'glad'; create table t (m mood default 'glad')"),
        ("3.sql", "do $$ begin insert into t default values; commit; end $$"),
    ]);
    assert_eq!(ask(Database::from_path(folder).unwrap().url(), "table t"), "glad");
}

#[test]
fn statements_that_need_a_transaction_load() {
    let sql = "create table t (n int); lock table t;
               create temp table staging on commit drop as select 7; insert into t table staging";
    assert_eq!(after(sql, "table t"), "7");

    let own = "begin; set transaction isolation level serializable; create table t (n int);
               savepoint s; insert into t values (1); rollback to s; grant all on t to absent_1;
               insert into t values (2); commit; create index concurrently on t (n);";
    assert_eq!(after(own, "table t"), "2");
}

#[test]
fn semicolons_inside_bodies_end_nothing() {
    let sql = r"
        create function a() returns int language sql
        begin atomic select 1; select case when true then 2 end; end;
        create function b() returns text language plpgsql as $f$ begin return E'\';'; end $f$;
        /* ; /* ; */ \x */ create view v as select a(), b() -- ;";
    assert_eq!(after(sql, "table v"), "2|';");
}

#[test]
fn roles_are_made_when_absent_and_may_be_made_again() {
    let sql = r#"
        create role made_here; create schema s authorization "Absent 2";
        create table s.t (); grant select on s.t to made_here, absent_3, absent_4;
        create policy p on s.t to absent_5 using (true);
        set role absent_6; create table public.u ();"#;
    for _ in 0..3 {
        let privilege = "select has_table_privilege('absent_4', 's.t', 'select'), count(*) from u";
        assert_eq!(after(sql, privilege), "t|0");
    }
}

#[test]
fn what_reaches_beyond_the_database_is_passed_over() {
    let sql = "create database shop; comment on database shop is 'x';\n\\connect shop
               grant connect on database shop to public; alter role postgres nosuperuser;
               alter system set work_mem = '77MB'; create table t ();";
    let question = "select (select count(*) from pg_database where datname = 'shop'),
                           (select count(*) from pg_file_settings where name = 'work_mem'),
                           current_setting('is_superuser'), count(*) from t";
    assert_eq!(after(sql, question), "0|0|on|0");
}

#[test]
fn a_default_search_path_lasts_and_a_files_own_does_not() {
    let folder = folder_of(&[
        ("1.sql", "select set_config('search_path', '', false); create schema app;"),
        ("2.sql", "create table a (); alter database shop set search_path = app, public;"),
        (
            "3.sql",
            "create table b (); create extension citext; alter role all set lock_timeout = 1",
        ),
    ]);
    // The first is loaded, and the others are copies of a template.
    for _ in 0..3 {
        let database = Database::from_path(&folder).unwrap();
        assert_eq!(ask(database.url(), TABLES), "app.b public.a");
        assert_eq!(ask(database.url(), "select count(*), 'A'::citext = 'a' from b"), "0|t");
    }
}

#[test]
fn a_failure_points_at_its_cause() {
    let server = Server::launch(None, &[]).unwrap();
    let failure = |sql: &str| -> MigrationError {
        match server.load(&Schema::from_sql(sql)) {
            Err(ScratchError::Migration(error)) => *error,
            other => panic!("{sql}: {other:?}"),
        }
    };
    let cases = [
        (
            "select 'é';\r\ncreate table \"é\" (n integr);",
            "integr",
            "type \"integr\" does not exist",
        ),
        ("select 1; -- note\ndrop table absent ;", "drop table absent", "does not exist"),
        ("create table t (", "(", "syntax error at end of input"),
        ("select 1; select 'open\nmore", "'open", "never closed"),
        ("select 1;\n\\i other.sql\n", "\\i other.sql", "psql"),
        ("create table t (n int);\ncopy t from stdin;\nx\n\\.\n", "copy t from stdin", "integer"),
        ("copy absent from stdin;\n1\n\\.\n", "copy absent from stdin", "does not exist"),
    ];
    for (sql, cause, message) in cases {
        let error = failure(sql);
        assert_eq!(&error.text[error.range.clone()], cause);
        assert!(error.message.contains(message), "{error}");
    }
    assert!(failure("create extension absent").hint.unwrap().contains("SIQQLE_DATABASE_URL"));
}

#[test]
fn a_user_reads_the_file_line_and_column() {
    let folder = folder_of(&[("1_a.sql", "select 1"), ("2_b.sql", "select 1;\n  selec 2")]);
    let error = Database::from_path(&folder).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Config);
    assert!(error.to_string().contains("2_b.sql:2:3: syntax error"), "{error}");

    let error = Database::from_path(folder.path().join("absent")).unwrap_err();
    assert!(error.to_string().contains("absent: No such file"), "{error}");
    let error = Database::from_path(folder_of(&[("notes.txt", "")])).unwrap_err();
    assert!(error.to_string().contains("no migration"), "{error}");
}
