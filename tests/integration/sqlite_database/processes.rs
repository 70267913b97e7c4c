//! Several processes at once, kills and time limits.

use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use futures_util::future::try_join_all;
use siqqle::ErrorKind;
use siqqle_tests::folder_of;

use crate::support::{ENDLESS, HISTORY, RUNS, Site, ask, assert_fails, connect, migrate};

fn start_process(migrations: &Path, database: &Path) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_migrate-probe"));
    let url = format!("sqlite://{}", database.display());
    command.arg(migrations).arg(url).stdout(Stdio::null()).spawn().unwrap()
}

/// Each way to run a file, several times over.
fn many_files() -> Vec<(String, String)> {
    let starts = ["", "-- no-transaction\n", "pragma foreign_keys = off;"].iter().cycle();
    let slow = "with recursive r (n) as (select 1 union all select n + 1 from r limit 20000) select max(n) from r";
    let file = |(n, start)| {
        (format!("{n}_run.sql"), format!("{start} insert into runs values ({n}); {slow}"))
    };
    [(RUNS.0.to_owned(), RUNS.1.to_owned())]
        .into_iter()
        .chain((2..=9).zip(starts).map(file))
        .collect()
}

fn borrowed(files: &[(String, String)]) -> Vec<(&str, &str)> {
    files.iter().map(|(name, sql)| (&**name, &**sql)).collect()
}

#[tokio::test]
async fn processes_that_start_together_apply_each_file_once() {
    let migrations = folder_of(&borrowed(&many_files()));
    for journal in [None, Some("create table older (n)")] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("app.db");
        let open = || siqqle_sqlite::rusqlite::Connection::open(&path).unwrap();
        // A database that exists keeps its rollback journal, and a new one gets a log.
        journal.inspect(|sql| open().execute_batch(sql).unwrap());
        let start = |_| start_process(migrations.path(), &path);
        let processes: Vec<_> = (0..4).map(start).collect();
        assert!(processes.into_iter().all(|mut process| process.wait().unwrap().success()));
        assert_eq!(ask(&open(), "select n from runs"), "2 3 4 5 6 7 8 9");
    }
}

#[tokio::test]
async fn calls_on_one_pool_in_memory_apply_each_file_once() {
    let db = connect(":memory:").await;
    let files = many_files();
    let calls = (0..4).map(|_| migrate(&db, &borrowed(&files)).into_future());
    assert_eq!(try_join_all(calls).await.unwrap().concat().len(), 9);
    assert_eq!(db.query::<i64>("select n from runs").await.unwrap(), [2, 3, 4, 5, 6, 7, 8, 9]);
}

async fn wait_until(holds: impl Fn() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(60));
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}

fn is_locked(site: &Site) -> bool {
    let connection = site.plain();
    connection.busy_timeout(Duration::ZERO).unwrap();
    connection.execute_batch("begin immediate").is_err()
}

#[tokio::test]
async fn a_kill_leaves_nothing_or_a_half_applied_file() {
    for first_line in ["", "-- no-transaction"] {
        let site = Site::new().await;
        site.migrate(&[RUNS]).await.unwrap();
        let sql = format!("{first_line}\ninsert into runs values (1); {ENDLESS}");
        let files = [RUNS, ("2_long.sql", &sql)];
        let folder = folder_of(&files);
        let mut process = start_process(folder.path(), &site.path());
        wait_until(|| match first_line {
            "" => is_locked(&site),
            _ => site.ask("select * from runs") == "1",
        })
        .await;
        let pending = site.pending(&files).await;
        let waiting = site.migrate(&files).timeout(Duration::from_secs(2)).await;
        process.kill().unwrap();
        process.wait().unwrap();
        assert_eq!(pending.unwrap(), ["migrations/2_long.sql"]);
        assert_fails(waiting, ErrorKind::Timeout, &["another process holds the lock"]);
        if first_line.is_empty() {
            site.migrate(&[RUNS, ("2_short.sql", "insert into runs values (2)")]).await.unwrap();
            assert_eq!(site.ask("select n from runs"), "2");
        } else {
            assert_fails(site.migrate(&files).await, ErrorKind::OutcomeUnknown, &["half applied"]);
        }
    }
}

#[tokio::test]
async fn a_token_or_a_dropped_future_stops_the_statement() {
    let site = Site::new().await;
    site.migrate(&[RUNS]).await.unwrap();
    let sql = format!("insert into runs values (1); {ENDLESS}");
    let files = [RUNS, ("2_long.sql", &sql)];
    let token = siqqle::CancellationToken::new();
    let (outcome, ()) = tokio::join!(site.migrate(&files).cancel_on(token.clone()), async {
        wait_until(|| is_locked(&site)).await;
        token.cancel();
    });
    assert_fails(outcome, ErrorKind::Cancelled, &[]);
    assert!(!is_locked(&site));
    tokio::select! {
        outcome = site.migrate(&files) => panic!("{outcome:?}"),
        () = wait_until(|| is_locked(&site)) => {}
    }
    wait_until(|| !is_locked(&site)).await;
    assert_eq!([site.ask(HISTORY), site.ask("select * from runs")], ["1|1", ""]);
}
