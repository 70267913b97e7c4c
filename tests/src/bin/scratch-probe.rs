//! Starts a scratch server in a process of its own, for tests of how that process ends and of what
//! it finds in its environment.
//!
//! `scratch-probe <exit|panic|wait> [cache folder]` loads the schema of the current package, as
//! the build step does if a cache folder is given, and prints the URL and the tables.

use std::path::Path;
use std::process::{ExitCode, exit};

use siqqle::BoxError;
use siqqle::scratch::Database;
use siqqle_core::schema::Schema;
use siqqle_postgres::scratch::BuildServer;
use siqqle_tests::TABLES;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Err(error) = run(&arguments[0], arguments.get(1).map(Path::new)) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{error}");
    ExitCode::FAILURE
}

fn run(ending: &str, cache: Option<&Path>) -> Result<(), BoxError> {
    if let Some(cache) = cache {
        let schema = Schema::find(Path::new("."))?.ok_or("no schema here")?;
        end(BuildServer::start(&schema, cache)?.url(), ending)
    } else {
        end(Database::new()?.url(), ending)
    }
}

fn end(url: &str, ending: &str) -> Result<(), BoxError> {
    let db = siqqle::postgres::connect(url).wait()?;
    let tables = db.transaction(|tx| async move { tx.query::<String>(TABLES).await }).wait()?;
    println!("{url}\n{}", tables.join(" "));
    match ending {
        "panic" => panic!("as asked"),
        "wait" => Ok(std::io::stdin().read_line(&mut String::new()).map(drop)?),
        _ => exit(0),
    }
}
