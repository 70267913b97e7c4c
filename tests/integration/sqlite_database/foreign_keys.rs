//! Migrations that rebuild a table which others refer to.

use siqqle::ErrorKind;

use crate::support::{HISTORY, Site, assert_fails};

const START: (&str, &str) = (
    "1_start.sql",
    "create table users (id integer primary key, boss references users on delete set null);
     create table posts (author references Users on delete cascade);
     insert into users values (1, null), (2, 1); insert into posts values (1), (2);",
);

const REBUILD: &str =
    "create table next (id integer primary key, boss references users on delete set null, name text);
     insert into next (id, boss) select * from users;
     drop table if exists main.\"users\"; alter table next rename to users;";

const ROWS: &str = "select author, coalesce(boss, 0) from posts join users on id = author";

#[tokio::test]
async fn a_rebuild_loses_no_row_however_it_is_written() {
    for (before, after) in [
        ("", ""),
        ("pragma foreign_keys = off;", "pragma foreign_key_check; pragma foreign_keys = on;"),
        ("pragma foreign_keys = on; pragma defer_foreign_keys = on;", ""),
        ("begin; pragma foreign_keys = false;", "commit;"),
        ("-- no-transaction\n", ""),
        ("-- no-transaction\nbegin;", "commit;"),
        (
            "-- no-transaction\npragma foreign_keys = off; begin;",
            "commit; pragma foreign_keys = on;",
        ),
    ] {
        let site = Site::new().await;
        let rebuild = format!("{before} {REBUILD} {after}");
        let files =
            [START, ("2_rebuild.sql", &rebuild), ("3_on.sql", "delete from users where id = 1")];
        site.migrate(&files[..2]).await.unwrap();
        assert_eq!(site.ask(ROWS), "1|0 2|1", "{before}");
        site.migrate(&files).await.unwrap();
        assert_eq!(site.ask("select * from posts"), "2", "{before}");
    }
}

#[tokio::test]
async fn a_delete_cascades_only_where_the_file_has_keys_on() {
    let site = Site::new().await;
    let sql = format!(
        "insert into users values (3, null); insert into posts values (3);
         delete from users where id = 1; {REBUILD}
         pragma foreign_keys = off;
         create temp table copy as select * from users;
         delete from users; insert into users select * from copy;
         pragma foreign_keys = on; delete from users where id = 3;"
    );
    site.migrate(&[START, ("2_mixed.sql", &sql)]).await.unwrap();
    assert_eq!([site.ask("select * from posts"), site.ask(ROWS)], ["2", "2|0"]);
}

#[tokio::test]
async fn a_parent_can_be_dropped_before_its_child() {
    let site = Site::new().await;
    site.migrate(&[START, ("2_drop.sql", "drop table users; drop table posts")]).await.unwrap();
    assert_eq!(site.ask("select name from sqlite_schema where type = 'table'"), "_sqlx_migrations");
}

#[tokio::test]
async fn a_deferred_violation_is_not_forgotten_over_a_rebuild() {
    let site = Site::new().await;
    let sql = format!("pragma defer_foreign_keys = on; insert into posts values (9); {REBUILD}");
    let outcome = site.migrate(&[START, ("2_b.sql", &sql)]).await;
    assert_fails(outcome, ErrorKind::ForeignKeyViolation, &["2_b.sql, at its end"]);
    assert_eq!(site.ask("select * from posts"), "1 2");
}

#[tokio::test]
async fn a_file_that_would_leave_rows_without_their_parent_is_undone() {
    for sql in [
        "drop table users",
        "pragma foreign_keys = off; delete from users",
        &REBUILD.replace("from users;", "from users where id = 1;"),
        "alter table users rename to old; create table users (id); drop table old",
    ] {
        let site = Site::new().await;
        let outcome = site.migrate(&[START, ("2_b.sql", sql)]).await;
        assert_fails(
            outcome,
            ErrorKind::ForeignKeyViolation,
            &["2_b.sql", "`posts`", "nothing of"],
        );
        assert_eq!([site.ask(HISTORY), site.ask(ROWS)], ["1|1", "1|0 2|1"]);
    }
}

#[tokio::test]
async fn rows_that_had_no_parent_before_do_not_stop_a_rebuild() {
    let site = Site::new().await;
    site.migrate(&[START]).await.unwrap();
    let damage = "pragma foreign_keys = off; insert into posts values (9);
                  create table odd (a references posts (author)); insert into odd values (1)";
    site.plain().execute_batch(damage).unwrap();
    let rebuild = format!("{REBUILD} alter table posts rename to notes");
    site.migrate(&[START, ("2_rebuild.sql", &rebuild)]).await.unwrap();
    assert_eq!(site.ask("select * from notes"), "1 2 9");
}

#[tokio::test]
async fn keys_hold_in_any_other_file() {
    let site = Site::new().await;
    let outcome = site.migrate(&[START, ("2_b.sql", "\ninsert into posts values (9)")]).await;
    assert_fails(outcome, ErrorKind::ForeignKeyViolation, &["2_b.sql:2"]);
    let both = "create table x (n); drop table x; delete from users where id = 2";
    site.migrate(&[START, ("2_b.sql", both)]).await.unwrap();
    assert_eq!(site.ask("select * from posts"), "1");
}
