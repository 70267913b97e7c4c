//! Scratch databases.

use std::process::Command;

use siqqle::ErrorKind;
use siqqle::scratch::{Database, Engine};
use siqqle_tests::folder_of;

use crate::support::{RUNS, assert_fails, connect, file_names, migrate};

#[tokio::test]
async fn each_is_its_own_and_all_its_connections_share_it() {
    let dump = include_str!("dumps/dump.sql");
    let [first, second] = [(); 2].map(|()| Engine::Sqlite.with_sql(dump).unwrap());
    let (db, same, other) =
        (connect(first.url()).await, connect(first.url()).await, connect(second.url()).await);
    let writing = db.begin().await.unwrap();
    writing.execute("insert into notes values (2, 1, 'another line')").await.unwrap();
    let count = "select count(*) from search where search match 'line'";
    assert_eq!(same.execute_scalar::<i64>(count).await.unwrap(), 1);
    writing.commit().await.unwrap();
    assert_eq!(same.execute_scalar::<i64>(count).await.unwrap(), 2);
    assert_eq!(other.execute_scalar::<i64>(count).await.unwrap(), 1);
    let url = format!("{}&mode=rw", first.url());
    drop(first);
    assert_fails(siqqle::sqlite::connect(&url).await, ErrorKind::Connection, &["cannot open"]);
}

#[tokio::test]
async fn migrate_records_what_it_was_loaded_from_and_applies_the_rest() {
    let files = [RUNS, ("2_row.sql", "insert into runs values (1)")];
    let loaded = Engine::Sqlite.with_path(folder_of(&files[..1]).path()).unwrap();
    let empty = Engine::Sqlite.empty().unwrap();
    for (database, applied) in [(loaded, 1), (empty, 2)] {
        let db = connect(database.url()).await;
        assert_eq!(migrate(&db, &files).await.unwrap().len(), applied);
        assert_eq!(db.query::<i64>("select version from _sqlx_migrations").await.unwrap(), [1, 2]);
    }
}

#[test]
fn a_schema_that_does_not_load_is_named() {
    let folder = folder_of(&[RUNS, ("2_b.sql", "\nselect nope")]);
    let outcome = Engine::Sqlite.with_path(folder.path());
    assert_fails(outcome, ErrorKind::Config, &["2_b.sql:2:8: no such column: nope"]);
}

/// It runs again in a process with the variables that cargo gives a package's tests.
#[test]
fn the_constructors_follow_the_engine_of_the_build() {
    if std::env::var_os("SIQQLE_BUILD_ENGINE").is_some() {
        for database in
            [Database::new(), Database::from_path("schema.sql"), Database::with_sql(RUNS.1)]
        {
            let database = database.unwrap();
            let db = siqqle::sqlite::connect(database.url()).wait().unwrap();
            db.execute("insert into runs values (1)").wait().unwrap();
        }
        return assert!(Database::empty().unwrap().url().starts_with("sqlite://"));
    }
    let package = folder_of(&[("schema.sql", RUNS.1), ("tmp/.keep", "")]);
    let temporary = package.path().join("tmp");
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "scratch::the_constructors_follow_the_engine_of_the_build"]);
    command.env("CARGO_MANIFEST_DIR", package.path()).env("TMPDIR", &temporary);
    let output =
        command.env("CARGO_PKG_NAME", "app").env("SIQQLE_BUILD_ENGINE", "app,sqlite").output();
    let printed = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(printed.contains("1 passed"), "{printed}");
    assert_eq!(file_names(&temporary), [".keep"]);
}
