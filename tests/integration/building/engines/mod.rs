//! The build step for SQLite and MySQL. A test that loops over [`engines`] runs on each whose
//! feature is on.

mod checking;
mod inferring;
mod lock;
mod manual;
mod scanning;

use crate::package::{Package, Run};

const SQLITE_SCHEMA: &str = include_str!("sqlite.sql");
const MYSQL_SCHEMA: &str = include_str!("mysql.sql");

/// What only PostgreSQL's users should be told.
const FOREIGN_ADVICE: [&str; 9] = [
    "PostgreSQL",
    "postgres",
    "::int",
    "json_agg",
    "array_agg",
    "pg_",
    "FromSql",
    "`t as ",
    "array of",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Engine {
    Sqlite,
    MySql,
}

fn engines() -> impl Iterator<Item = Engine> {
    let all =
        [(Engine::Sqlite, cfg!(feature = "sqlite")), (Engine::MySql, cfg!(feature = "mysql"))];
    all.into_iter().filter_map(|(engine, is_on)| is_on.then_some(engine))
}

impl Engine {
    fn pick<T>(self, sqlite: T, mysql: T) -> T {
        if self == Self::Sqlite { sqlite } else { mysql }
    }

    fn key(self) -> &'static str {
        self.pick("sqlite", "mysql")
    }

    fn title(self) -> &'static str {
        self.pick("SQLite", "MySQL")
    }

    /// A program with this source, and this as `queries/file.sql`.
    fn package(self, source: &str, file: &str) -> Package {
        let main =
            format!("siqqle::include_generated!();\nuse siqqle::{{Json, types::*}};\n{source}");
        let schema = self.pick(SQLITE_SCHEMA, MYSQL_SCHEMA);
        Package::new(&[("schema.sql", schema), ("src/main.rs", &main), ("queries/file.sql", file)])
            .on(self.key())
    }

    fn declaring(self, declarations: &str) -> Package {
        self.package(&format!("siqqle::queries! {{\n{declarations}\n}}"), "")
    }
}

/// The generated code on one line. The build must have no warning.
#[track_caller]
fn code_of(package: &Package, config: &[&str]) -> String {
    let run = package.build_with(config, &[]).passes();
    assert!(!run.stdout.contains("cargo::warning"), "{}", run.stdout);
    package.generated().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_has(text: &str, expected: &[&str]) {
    for expected in expected {
        assert!(text.contains(expected), "expected `{expected}` in:\n{text}");
    }
}

impl Run {
    /// It has `count` errors, these texts, and no advice that is for PostgreSQL.
    #[track_caller]
    fn has_errors(self, count: usize, expected: &[&str]) {
        let printed = self.fails_with("error").stderr;
        assert_has(&printed, expected);
        let errors = printed.lines().filter(|line| line.starts_with("error"));
        assert_eq!(errors.count(), count, "{printed}");
        for advice in FOREIGN_ADVICE {
            assert!(!printed.contains(advice), "`{advice}` in:\n{printed}");
        }
    }
}
