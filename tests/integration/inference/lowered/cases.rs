//! Every case in tests/cases/lowered is described, compared with its `expect` line, and run.
//!
//! A file is for the engine that its name starts with, or for both. A case may list its parameters
//! in `-- params:`, give their hints in `-- hints:`, and have lines for one engine, such as
//! `-- sqlite expect:`. `-- refused:` has a part of the error that it must give.
//! Each `?` in a list of names must really come back NULL, unless an
//! `-- unwitnessed:` line says why it cannot.

use std::fs;
use std::path::{Path, PathBuf};

use siqqle::{Encode, Value};
use siqqle_core::facts::{Facts, Kind, Param, Question, Shape};
use siqqle_lower::schema::Engine;

use super::bench::{Bench, Product};
use crate::notation;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("cases/lowered")
}

/// `bigint as id!`, where `!` marks one that the column refuses NULL for.
fn param_notation(param: &Param) -> String {
    let name = param.suggested_name.as_ref().map_or(String::new(), |name| format!(" as {name}"));
    format!("{}{name}{}", notation::rust_type(&param.shape), if param.required { "!" } else { "" })
}

/// A value that a parameter of this shape can be given.
fn sample(shape: &Shape) -> Value {
    let text = |text: &str| Value::Text(text.to_owned());
    match &shape.kind {
        _ if shape.nullable => Value::Null,
        Kind::Array(element) => Value::Array(vec![sample(element)]),
        Kind::Enum(_, labels) => text(&labels[0]),
        Kind::Json { .. } => Value::Json("[1]".to_owned()),
        Kind::Scalar(name) if name.name.starts_with("date") => text("2024-01-01"),
        Kind::Scalar(name) if name.name == "text" => text("bo"),
        _ => Value::BigInt(2),
    }
}

async fn check(bench: &mut Bench, prefix: &str, paragraph: &str) -> Result<(), String> {
    let line = |start: String| paragraph.lines().find_map(|line| line.strip_prefix(&start));
    let header = |key| line(format!("-- {prefix} {key}: ")).or_else(|| line(format!("-- {key}: ")));
    let sql: Vec<_> = paragraph.lines().filter(|line| !line.starts_with("--")).collect();
    let sql = sql.join("\n").trim_end_matches(';').to_owned();
    let hints = header("hints").into_iter().flat_map(|hints| hints.split(", "));
    let hints = hints.map(|hint| (hint != "-").then(|| hint.to_owned())).collect();
    let question =
        Question { sql: sql.clone(), hints, traced: vec![true; 9], ..Question::default() };
    let facts = match (bench.facts(&question).await, header("refused")) {
        (Err(message), Some(wanted)) if message.contains(wanted) => return Ok(()),
        (Ok(_), Some(_)) => return Err("it was not refused".to_owned()),
        (answer, _) => answer?,
    };
    assert_eq!(facts.to_string().parse::<Facts>().as_ref(), Ok(&facts));

    let expect = header("expect").unwrap_or_default();
    let is_shape = expect.contains(": ");
    let columns = if is_shape { notation::row_type } else { notation::nullability }(&facts.columns);
    let params = facts.params.iter().map(param_notation).collect::<Vec<_>>().join(", ");
    for (expected, found) in [(expect, columns), (header("params").unwrap_or_default(), params)] {
        if expected != found {
            return Err(format!("expected {expected}\n   found {found}"));
        }
    }
    let values: Vec<_> = facts.params.iter().map(|param| sample(&param.shape)).collect();
    let values: Vec<_> = values.iter().map(|value| value as &dyn Encode).collect();
    bench.read(&sql, &facts, &values).await.map_err(|error| error.to_string())?;
    let rows = bench.rows(&sql, &facts, &values).await.map_err(|error| error.to_string())?;
    let has_null = |at: usize| rows.iter().any(|row| row.get::<Value>(at).unwrap() == Value::Null);
    let mut columns = facts.columns.iter().enumerate();
    match columns.find(|(at, column)| column.shape.nullable && !has_null(*at)) {
        Some((_, column)) if !is_shape && header("unwitnessed").is_none() => {
            Err(format!("no row shows a NULL in {}", column.name))
        }
        _ => Ok(()),
    }
}

async fn check_all(product: Product, prefix: &str, other: &str) {
    let read = |name: &str| fs::read_to_string(folder().join(name)).unwrap();
    let mut schema = read("schema.sql") + &read(&format!("{prefix}_schema.sql"));
    let engine = Bench::start(product, "").await.engine();
    if engine == Engine::MariaDb {
        schema += &read("mariadb_schema.sql");
    }
    let mut bench = Bench::start(product, &schema).await;
    let mut failures = Vec::new();
    let mut count = 0;
    for entry in fs::read_dir(folder()).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.starts_with(other)
            || name.starts_with("mariadb") && engine != Engine::MariaDb
            || name.ends_with("schema.sql")
        {
            continue;
        }
        let text = read(&name);
        let is_case = |paragraph: &&str| paragraph.lines().any(|line| !line.starts_with("--"));
        for paragraph in text.split("\n\n").filter(is_case) {
            if engine == Engine::MySql && paragraph.contains("-- not on MySQL") {
                continue;
            }
            count += 1;
            if let Err(cause) = check(&mut bench, prefix, paragraph.trim()).await {
                failures
                    .push(format!("{name}: {}\n{cause}", paragraph.trim().lines().last().unwrap()));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(count > 60, "only {count} cases were found");
}

#[tokio::test]
async fn on_sqlite() {
    check_all(Product::Sqlite, "sqlite", "mysql").await;
}

#[tokio::test]
async fn on_mysql() {
    check_all(Product::MySql, "mysql", "sqlite").await;
}
