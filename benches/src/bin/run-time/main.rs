//! Times siqqle and its peers on the same statements, against scratch databases.

siqqle::include_generated!();

mod beside_bsql;
mod concurrent;
mod contenders;
mod cores;
mod data;
mod databases;
mod declared;
mod mysql;
mod proxy;
mod race;
mod render;
mod round_trips;
mod sqlite;
mod stream;
mod workloads;

use std::process::ExitCode;

use siqqle_benches::arguments::Arguments;
use siqqle_benches::report::Base::{One, Peer, Workload};
use siqqle_benches::report::{Base, Goal, Line, Report};
use siqqle_benches::{Result, finish};

use crate::cores::Cores::{self, Any, Apart, Shared};
use crate::databases::Databases;
use crate::databases::Engine::{self, MySql, Postgres, Sqlite};

/// What every workload is given.
pub struct Setup<'a> {
    pub workload: &'static str,
    pub url: &'a str,
    pub rounds: Option<usize>,
    only: Option<&'a str>,
}

impl Setup<'_> {
    pub fn wants(&self, contender: &str) -> bool {
        self.only.is_none_or(|only| only == contender)
    }
}

type Run = fn(&Setup<'_>) -> Result<Vec<Line>>;

const WORKLOADS: [(&str, Engine, Cores, Run); 33] = [
    ("point", Postgres, Apart, workloads::point),
    ("pooled", Postgres, Apart, workloads::pooled),
    ("varying", Postgres, Apart, workloads::varying),
    ("rows", Postgres, Apart, workloads::rows),
    ("nested_json", Postgres, Apart, workloads::nested_json),
    ("nested_binary", Postgres, Apart, workloads::nested_binary),
    ("nested_join", Postgres, Apart, workloads::nested_join),
    ("bulk", Postgres, Apart, workloads::bulk),
    ("render", Postgres, Apart, render::run),
    ("concurrent", Postgres, Any, concurrent::run),
    ("stream_1m", Postgres, Apart, |setup| stream::run(setup, 1_000_000)),
    ("stream_10m", Postgres, Apart, |setup| stream::run(setup, 10_000_000)),
    ("pg_key", Postgres, Shared, beside_bsql::by_key),
    ("pg_key_wait", Postgres, Shared, beside_bsql::by_key_blocking),
    ("pg_all", Postgres, Shared, beside_bsql::all),
    ("trips_first", Postgres, Apart, round_trips::first_call),
    ("trips_enum", Postgres, Apart, round_trips::first_call_with_enum),
    ("trips_transaction", Postgres, Apart, round_trips::transaction),
    ("trips_joined", Postgres, Apart, round_trips::joined),
    ("trips_bulk", Postgres, Apart, round_trips::small_bulk),
    ("sqlite_key", Sqlite, Shared, sqlite::by_key),
    ("sqlite_key_wait", Sqlite, Shared, sqlite::by_key_blocking),
    ("sqlite_text_wait", Sqlite, Shared, sqlite::by_key_as_text),
    ("sqlite_all", Sqlite, Shared, sqlite::all),
    ("sqlite_all_wait", Sqlite, Shared, sqlite::all_blocking),
    ("sqlite_json", Sqlite, Shared, sqlite::nested_json),
    ("sqlite_bulk", Sqlite, Shared, sqlite::bulk),
    ("mysql_key", MySql, Shared, |setup| mysql::by_key(setup, race::runtime_with_worker()?)),
    ("mysql_key_current", MySql, Shared, |setup| mysql::by_key(setup, race::runtime()?)),
    ("mysql_all", MySql, Shared, |setup| mysql::all(setup, race::runtime_with_worker()?)),
    ("mysql_all_current", MySql, Shared, |setup| mysql::all(setup, race::runtime()?)),
    ("mysql_json", MySql, Shared, mysql::nested_json),
    ("mysql_bulk", MySql, Shared, mysql::bulk),
];

const GOALS: &[Goal] = &[
    cpu("point", 1.05, Peer("tokio-postgres")),
    cpu("point", 1.0, Peer("sqlx")),
    cpu("point", 1.0, Peer("diesel-async")),
    cpu("pooled", 0.45, Peer("sqlx")),
    cpu("varying", 1.1, Peer("fixed")),
    cpu("rows", 1.03, Peer("tokio-postgres")),
    wall("rows", 1.0, Peer("tokio-postgres")),
    cpu("rows", 0.7, Peer("sqlx")),
    cpu("nested_json", 1.0, Peer("tokio-postgres")),
    cpu("nested_json", 1.0, Peer("sqlx")),
    cpu("nested_json", 1.0, Peer("diesel-async")),
    cpu("nested_binary", 0.55, Peer("sqlx")),
    wall("bulk", 1.05, Peer("tokio-postgres")),
    cpu("render", 0.5, Peer("sea-query")),
    Goal { workload: "stream_10m", figure: "peak_kib", at_most: 32.0 * 1024.0, of: One },
    Goal { workload: "stream_10m", figure: "peak_kib", at_most: 1.1, of: Workload("stream_1m") },
    cpu("pg_key", 1.0, Peer("bsql")),
    cpu("pg_key_wait", 1.15, Peer("bsql")),
    cpu("pg_all", 0.95, Peer("bsql")),
    cpu("sqlite_key", 0.5, Peer("sqlx")),
    cpu("sqlite_key_wait", 1.2, Peer("rusqlite")),
    cpu("sqlite_text_wait", 1.5, Peer("rusqlite")),
    cpu("sqlite_all", 1.15, Peer("rusqlite")),
    cpu("sqlite_all_wait", 1.15, Peer("rusqlite")),
    cpu("sqlite_json", 1.0, Peer("sqlx")),
    wall("sqlite_json", 1.0, Peer("sqlx")),
    cpu("sqlite_bulk", 1.0, Peer("sqlx")),
    wall("sqlite_bulk", 1.0, Peer("sqlx")),
    cpu("mysql_key", 1.15, Peer("mysql_async")),
    cpu("mysql_all", 1.1, Peer("mysql_async")),
    cpu("mysql_json", 1.0, Peer("sqlx")),
    wall("mysql_json", 1.0, Peer("sqlx")),
    cpu("mysql_bulk", 1.0, Peer("sqlx")),
    wall("mysql_bulk", 1.0, Peer("sqlx")),
];

const fn cpu(workload: &'static str, at_most: f64, of: Base) -> Goal {
    Goal { workload, figure: "cpu_ns", at_most, of }
}

const fn wall(workload: &'static str, at_most: f64, of: Base) -> Goal {
    Goal { workload, figure: "wall_ns", at_most, of }
}

fn main() -> ExitCode {
    finish(stream::run_if_child().or_else(proxy::run_if_child).unwrap_or_else(run))
}

fn run() -> Result<()> {
    let arguments = Arguments::read(&WORKLOADS.map(|(name, ..)| name))?;
    if cfg!(debug_assertions) {
        eprintln!("warning: without `--release` these figures mean little");
    }
    let mut databases = Databases::default();
    let mut report = Report::new(arguments.json);
    let chosen = WORKLOADS.iter().filter(|it| arguments.workloads.contains(&it.0));
    for (workload, engine, cores, run) in chosen {
        let database = databases.of(*engine)?;
        let rounds = arguments.rounds;
        let only = arguments.only.as_deref();
        let setup = Setup { workload, url: &database.url, rounds, only };
        let lines = cores.during(database.process_id, || run(&setup));
        let lines = lines.map_err(|error| format!("{workload}: {error}"))?;
        if let (Some(only), []) = (only, &lines[..]) {
            eprintln!("warning: `{only}` is not a contender in {workload}");
        }
        report.add(lines);
    }
    report.judge(GOALS);
    Ok(())
}
