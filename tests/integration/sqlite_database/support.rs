//! Databases to test on, and a plain way to look into them.

use std::path::PathBuf;

use siqqle::__private::Paths;
use siqqle::sqlite::Pool;
use siqqle::{Command, Error, ErrorKind};
use siqqle_sqlite::rusqlite::Connection;
use siqqle_sqlite::rusqlite::types::Value;
use siqqle_tests::{folder_of, migrations_in};
use tempfile::TempDir;

pub type Files<'a> = [(&'a str, &'a str)];

pub const RUNS: (&str, &str) = ("1_runs.sql", "create table runs (n int);");
pub const HISTORY: &str = "select version, success from _sqlx_migrations order by 1";
pub const ENDLESS: &str =
    "with recursive r (n) as (select 1 union all select n from r) select count(*) from r;";

pub fn in_memory(sql: &str) -> Connection {
    let connection = Connection::open_in_memory().unwrap();
    connection.execute_batch(sql).unwrap();
    connection
}

/// The rows with spaces between them, and `|` between their values.
#[track_caller]
pub fn ask(connection: &Connection, sql: &str) -> String {
    let show = |value| match value {
        Value::Text(text) => text,
        Value::Integer(integer) => integer.to_string(),
        other => format!("{other:?}"),
    };
    let mut statement = connection.prepare(sql).unwrap();
    let width = statement.column_count();
    let rows = statement.query_map([], |row| {
        Ok((0..width).map(|at| show(row.get_unwrap(at))).collect::<Vec<_>>().join("|"))
    });
    rows.unwrap().map(Result::unwrap).collect::<Vec<_>>().join(" ")
}

/// An empty database in a file.
pub struct Site {
    pub db: Pool,
    pub folder: TempDir,
}

impl Site {
    pub async fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { db: connect(folder.path().join("app.db").to_str().unwrap()).await, folder }
    }

    pub fn path(&self) -> PathBuf {
        self.folder.path().join("app.db")
    }

    pub fn plain(&self) -> Connection {
        Connection::open(self.path()).unwrap()
    }

    #[track_caller]
    pub fn ask(&self, sql: &str) -> String {
        ask(&self.plain(), sql)
    }

    pub fn migrate(&self, files: &Files<'_>) -> Command<'_, Paths> {
        migrate(&self.db, files)
    }

    pub fn pending(&self, files: &Files<'_>) -> Command<'_, Paths> {
        siqqle::__private::pending_migrations(&self.db, migrations_in(folder_of(files).path()))
    }
}

pub async fn connect(url: &str) -> Pool {
    siqqle::sqlite::connect(url).await.unwrap()
}

pub fn migrate<'a>(db: &'a Pool, files: &Files<'_>) -> Command<'a, Paths> {
    siqqle::__private::migrate(db, migrations_in(folder_of(files).path()))
}

#[track_caller]
pub fn assert_fails<T>(outcome: Result<T, Error>, kind: ErrorKind, parts: &[&str]) {
    let error = outcome.err().expect("an error");
    assert_eq!(error.kind(), kind, "{error}");
    for part in parts {
        assert!(error.to_string().contains(part), "expected `{part}` in: {error}");
    }
}

pub fn file_names(folder: &std::path::Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
