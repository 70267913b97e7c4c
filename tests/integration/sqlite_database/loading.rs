//! Schema files as people keep them.

use siqqle_core::schema::Schema;
use siqqle_sqlite::rusqlite::Connection;
use siqqle_sqlite::{load, read_schema};
use siqqle_tests::folder_of;

use crate::support::{ENDLESS, Files, ask};

#[track_caller]
fn loaded(sql: &str) -> Connection {
    load(&Schema::from_sql(sql)).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn loaded_folder(files: &Files<'_>) -> Connection {
    load(&Schema::read(folder_of(files).path()).unwrap()).unwrap_or_else(|error| panic!("{error}"))
}

fn names(connection: &Connection) -> String {
    read_schema(connection).tables.into_iter().map(|table| table.name).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_shells_dumps_give_the_schema_that_they_were_made_from() {
    let source = loaded(include_str!("dumps/source.sql"));
    assert_eq!(names(&source), "authors counts notes old_search places search");
    for (dump, rows) in [
        (include_str!("dumps/dump.sql"), "1 2"),
        (include_str!("dumps/vacuumed_dump.sql"), "1 2"),
        (include_str!("dumps/schema.sql"), "2"),
        (include_str!("dumps/fullschema.sql"), "2"),
        (include_str!("dumps/vacuumed_schema.sql"), "2"),
    ] {
        let more = "insert into authors (id, name) values (2, 'bob');
                    insert into notes values (2, 2, 'second line');";
        let connection = loaded(&format!("{dump}\n{more}"));
        assert_eq!(
            format!("{:?}", read_schema(&connection)),
            format!("{:?}", read_schema(&source))
        );
        assert_eq!(ask(&connection, "select rowid from search where search match 'line'"), rows);
    }
}

#[test]
fn what_newer_shells_and_other_programs_dump_loads() {
    let connection = loaded(
        "/* WARNING: Script requires that SQLITE_DBCONFIG_DEFENSIVE be disabled */
         PRAGMA foreign_keys=OFF;
         BEGIN TRANSACTION;
         CREATE TABLE child (parent references parent, note default \"none\");
         INSERT INTO child VALUES(7,unistr('a\\u000ab'));
         INSERT INTO child VALUES(8,\"old\");
         CREATE TABLE parent (id integer primary key);
         DELETE FROM sqlite_sequence;
         CREATE TABLE sqlite_stat3(tbl,idx,neq,nlt,ndlt,sample);
         INSERT INTO sqlite_stat3 VALUES(1,1,1,1,1,1);
         CREATE VIRTUAL TABLE words USING fts5(word);
         CREATE TABLE 'words_data'(id INTEGER PRIMARY KEY, block BLOB);
         PRAGMA writable_schema=ON;
         CREATE TABLE IF NOT EXISTS sqlite_sequence(name,seq);
         DELETE FROM sqlite_sequence;
         INSERT INTO sqlite_sequence VALUES('gone',3);
         PRAGMA writable_schema=OFF;
         COMMIT;",
    );
    assert_eq!(names(&connection), "child parent words");
    assert_eq!(ask(&connection, "select note from child"), "a\nb old");
}

#[test]
fn the_tools_layouts_load_with_their_history_tables() {
    let trigger = "create trigger t after insert on a begin select 1; select 2; end";
    let goose = format!(
        "-- +goose Up\ncreate table a (n);\n-- +goose StatementBegin\n{trigger}\n-- +goose StatementEnd\n\
         delete from goose_db_version;\n-- +goose Down\ndrop table a;"
    );
    assert_eq!(names(&loaded_folder(&[("001_a.sql", &goose)])), "a goose_db_version");
    let dbmate = "-- migrate:up\ncreate table a (n);\n-- migrate:down\ndrop table a;";
    assert_eq!(names(&loaded_folder(&[("20240101000000_a.sql", dbmate)])), "a");
    let temporary = "create temp table copy (n); pragma legacy_alter_table = on;";
    let pairs = [
        (
            "1_a.up.sql",
            &*format!("{temporary} create table a (n); create view v as select n from a"),
        ),
        ("1_a.down.sql", "drop table a"),
        ("10_b.up.sql", "create temp table copy (n); alter table a rename to b"),
    ];
    assert_eq!(names(&loaded_folder(&pairs)), "b v");
}

#[test]
fn rows_end_up_as_a_migration_leaves_them() {
    let connection = loaded_folder(&[
        (
            "1_start.sql",
            "create table parent (id integer primary key);
             create table child (parent references parent on delete cascade);
             insert into child values (1), (2); insert into parent values (1), (2);",
        ),
        ("2_cascade.sql", "delete from parent where id = 2"),
        (
            "3_rebuild.sql",
            "create table next (id integer primary key, name text);
             insert into next (id) select id from parent;
             drop table parent; alter table next rename to parent;",
        ),
        ("4_own.sql", "commit; begin; delete from child; rollback; begin; end; begin"),
    ]);
    assert_eq!(ask(&connection, "select * from child"), "1");
}

#[test]
fn no_file_is_opened_or_written() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path().display();
    let connection = loaded(&format!(
        ".open {at}/a.db\n.output {at}/it's\n# a comment\n.backup {at}/b.db
         pragma journal_mode = wal; pragma temp_store_directory = '{at}'; pragma hard_heap_limit = 1;
         attach '{at}/c.db' as c; create table c.other (n); detach c;
         ATTACH DATABASE 'file:{at}/' || 'd.db?mode=rwc' AS c;
         create table t (n); vacuum; vacuum into '{at}/e.db';
         explain pragma hard_heap_limit = 1; pragma user_version = 3;
         .quit\nnot SQL"
    ));
    assert_eq!(names(&connection), "t");
    assert_eq!(ask(&connection, "pragma user_version"), "3");
    assert_eq!(ask(&connection, "pragma hard_heap_limit"), "0");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn an_error_names_the_place_the_cause_and_the_fix() {
    for (sql, expected) in [
        ("create table a (n);\ncreate tabel b (n);", "2:8: near \"tabel\": syntax error (correct"),
        ("create table é (n);\n\n  create index i on b (n)", "3:21: no such table: main.b (check"),
        ("create table a (n unique);\ninsert into a values (1), (1)", "2:1: UNIQUE constraint"),
        ("select 1;\nselect 'open;\nselect 2;", "2:8: unrecognized token"),
        ("select 1;\n'open", "2:1: unrecognized token"),
        ("pragma foreign_keys = on\ncreate table a (n);", "2:1: near \"create\""),
        ("begin\ncreate table a (n);", "2:1: near \"create\""),
        ("vacuum\ncreate table a (n);", "2:1: near \"create\""),
        ("create table a (n); create table a (n)", "1:34: table a already exists"),
        (
            "create table a (n);\ncreate trigger t after insert on a begin select 1;",
            "incomplete input",
        ),
        ("create virtual table v using vec0(a)", "1:30: no such module: vec0 (use fts5"),
        ("create\u{a0}table a (n)", "U+00A0"),
        ("select 1;\ndelete from a \0 where 0", "2:15: the file holds a NUL"),
        ("select ?", "1:1: a statement of the schema has a parameter"),
        ("select 1;\n.read other.sql", "2:1: `.read` is a command of the sqlite3 shell"),
        (".shell touch x", "`.shell` is a command"),
        ("attach 'old.db' as old; select * from old.users", "an attached database is empty"),
        (&format!("select 1;\n{ENDLESS}"), "2:1: the statement does not end"),
    ] {
        let error = load(&Schema::from_sql(sql)).expect_err(sql).to_string();
        assert!(error.starts_with("<sql>:") && error.contains(expected), "{sql}: {error}");
    }
}
