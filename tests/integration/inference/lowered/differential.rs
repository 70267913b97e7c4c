//! Random statements run on random rows, and siqqle's decoders must read every row as the types that
//! were inferred. So nothing that was called non-null may be NULL.
//!
//! `SIQQLE_TEST_QUERIES` sets how many there are on each engine, and `SIQQLE_TEST_SEED` picks others.

use std::collections::BTreeSet;

use siqqle::{Encode, ErrorKind, Value};
use siqqle_core::facts::{Facts, Question};
use siqqle_lower::schema::Engine;
use siqqle_tests::MariaDb;

use super::bench::{Bench, Product};
use super::generator::{self, Generator, Statement};
use crate::differential::setting;

const QUERIES_PER_DATA: u64 = 10;
const NO_DATES: [&str; 2] = ["holds a zero date", "an interval, which cannot be read as `Time`"];
const FAILURES_SHOWN: usize = 12;

#[derive(Debug, Default)]
struct Tally {
    ran: u64,
    refused: u64,
    crashes: u64,
    no_dates: u64,
    empty_documents: u64,
    /// Columns of statements that gave rows, by whether they were called nullable.
    promises: u64,
    nullable: u64,
    failures: Vec<String>,
}

impl Tally {
    /// Infers from `described`, and runs the statement. Tells whether the engine took it.
    async fn add(
        &mut self,
        bench: &mut Bench,
        statement: &Statement,
        described: String,
        data: &[String],
    ) -> bool {
        let Statement { sql, values, hints } = statement;
        let optional = values.iter().map(|value| Some(*value == Value::Null)).collect();
        let question =
            Question { sql: described, hints: hints.clone(), optional, ..Question::default() };
        let Ok(facts) = bench.facts(&question).await else {
            self.refused += 1;
            return false;
        };
        assert_eq!(facts.to_string().parse::<Facts>().as_ref(), Ok(&facts));
        // The build would refuse a parameter of another type than was inferred.
        if !statement.fits(&facts) {
            self.refused += 1;
            return false;
        }
        let bound: Vec<_> = values.iter().map(|value| value as &dyn Encode).collect();
        match bench.read(sql, &facts, &bound).await {
            Ok(0) => {}
            Ok(_) => {
                let nullable = facts.columns.iter().filter(|column| column.shape.nullable).count();
                self.nullable += nullable as u64;
                self.promises += (facts.columns.len() - nullable) as u64;
            }
            // MariaDB makes these of numbers and of text, and they are meant to be errors.
            Err(error) if NO_DATES.iter().any(|it| error.to_string().contains(it)) => {
                self.no_dates += 1
            }
            // With a window function over the total of no rows, it gives '' in place of a document.
            Err(error)
                if bench.engine() == Engine::MariaDb
                    && sql.contains(" over ")
                    && error.to_string().ends_with("not valid JSON at byte 0") =>
            {
                self.empty_documents += 1;
            }
            Err(error) if error.kind() == ErrorKind::Decode => {
                let data = data.join(";\n");
                self.failures.push(format!("{error}\n{data};\n{sql};\n{values:?}\n{facts}"));
            }
            Err(_) => {
                self.refused += 1;
                return false;
            }
        }
        self.ran += 1;
        true
    }

    fn assert_none_failed(&mut self) {
        self.failures.sort_by_key(String::len);
        let shown = &self.failures[..self.failures.len().min(FAILURES_SHOWN)];
        assert!(shown.is_empty(), "{} failed:\n{}", self.failures.len(), shown.join("\n"));
    }
}

async fn start(product: Product) -> Bench {
    Bench::start(product, &generator::schema(product)).await
}

/// Stops once `queries` have run, or `enough` have failed.
async fn compare(
    bench: &mut Bench,
    product: Product,
    queries: u64,
    enough: usize,
    misread: &dyn Fn(&str) -> String,
) -> Tally {
    let mut generator = Generator::new(product, setting("SIQQLE_TEST_SEED", 0));
    let mut tally = Tally::default();
    while tally.ran < queries && tally.refused < queries && tally.failures.len() < enough {
        let data = generator.data();
        bench.execute(&data).await;
        for _ in 0..QUERIES_PER_DATA {
            let statement = generator.statement();
            let has_run = tally.add(bench, &statement, misread(&statement.sql), &data).await;
            // A rare statement finds a fault in MariaDB that ends it.
            if !has_run && product == Product::MySql && bench.has_crashed().await {
                println!("the server crashed on {}", statement.sql);
                let server = MariaDb::start(None, &[]);
                *bench = Bench::on_mysql(Some(server), &generator::schema(product)).await;
                tally.crashes += 1;
                break;
            }
        }
    }
    tally
}

async fn check_statements(product: Product) {
    let queries = setting("SIQQLE_TEST_QUERIES", 3_000);
    let mut tally = compare(&mut start(product).await, product, queries, 100, &str::to_owned).await;
    tally.assert_none_failed();
    println!("{product:?}: {tally:?}");
    assert!(tally.refused * 3 < tally.ran, "too few statements are valid: {tally:?}");
    assert!(
        (tally.crashes + tally.no_dates + tally.empty_documents) * 100 < tally.ran,
        "{tally:?}"
    );
    assert!(tally.promises * 2 > tally.nullable, "too little is promised: {tally:?}");
}

#[tokio::test]
async fn every_row_is_read_on_sqlite() {
    check_statements(Product::Sqlite).await;
}

#[tokio::test]
async fn every_row_is_read_on_mysql() {
    check_statements(Product::MySql).await;
}

/// Calls each function of the engine's table with arguments of every type.
async fn check_functions(product: Product) {
    let mut bench = start(product).await;
    let mut generator = Generator::new(product, setting("SIQQLE_TEST_SEED", 0));
    let mut tally = Tally::default();
    let mut never_run: BTreeSet<_> = siqqle_lower::listed_functions(bench.engine()).collect();
    let listed = never_run.len();
    for _ in 0..setting("SIQQLE_TEST_QUERIES", 3_000) / 500 {
        let data = generator.data();
        bench.execute(&data).await;
        for name in siqqle_lower::listed_functions(bench.engine()) {
            for count in 0..=4 {
                let statement = generator.call_of(name, count);
                if tally.add(&mut bench, &statement, statement.sql.clone(), &data).await {
                    never_run.remove(name);
                }
            }
        }
    }
    tally.assert_none_failed();
    // Some are only in other builds of SQLite, or only in one of MySQL and MariaDB.
    assert!(never_run.len() * 2 < listed, "{never_run:?}");
}

#[tokio::test]
async fn each_function_keeps_its_promise_on_sqlite() {
    check_functions(Product::Sqlite).await;
}

#[tokio::test]
async fn each_function_keeps_its_promise_on_mysql() {
    check_functions(Product::MySql).await;
}

/// A broken rule takes one construct for another, so inferring from a text with that replacement
/// gives what the broken rule would.
#[tokio::test]
async fn a_broken_rule_is_caught() {
    let common =
        [("left join", "join"), ("nullif(", "coalesce("), (" / ", " * "), (" or ", " and ")];
    for (product, own) in
        [(Product::Sqlite, ("sum(", "total(")), (Product::MySql, (" with rollup", ""))]
    {
        let mut bench = start(product).await;
        for (construct, taken_for) in common.into_iter().chain([own]) {
            let tally =
                compare(&mut bench, product, 10_000, 1, &|sql| sql.replace(construct, taken_for))
                    .await;
            assert!(
                !tally.failures.is_empty(),
                "{product:?} took `{construct}` for `{taken_for}` unnoticed"
            );
        }
    }
}
