//! MySQL as a database to ask, to load with a schema and to migrate.

mod building;
mod catalog;
mod checks;
mod describing;
mod loading;
mod migrating;
mod mysql_itself;
#[allow(dead_code, reason = "`building` uses the rest")]
#[path = "../building/package.rs"]
mod package;
mod servers;

use std::time::{Duration, Instant};

use siqqle_mysql::ConnectOptions;
use siqqle_mysql::describe::Describer;
use siqqle_mysql::scratch::with_session;
use siqqle_tests::MariaDb;

/// The URL of a new database in which these statements have run.
async fn database_with(sql: &str) -> String {
    let url = MariaDb::shared().new_database();
    siqqle::mysql::connect(&url).await.unwrap().execute(sql).await.unwrap();
    url
}

async fn describer_of(url: &str) -> Describer {
    Describer::connect(&ConnectOptions::parse(url).unwrap()).await.unwrap()
}

/// The rows of a statement in the database of a URL, with `;` between them and a space between values.
#[track_caller]
fn ask(url: &str, sql: &str) -> String {
    let rows = with_session(url, async |session| Ok(session.rows(sql).await?)).unwrap();
    let line = |row: Vec<Option<String>>| row.into_iter().flatten().collect::<Vec<_>>().join(" ");
    rows.into_iter().map(line).collect::<Vec<_>>().join("; ")
}

/// Waits, letting other tasks run, until the condition holds.
async fn eventually(mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(60), "the condition never held");
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}
