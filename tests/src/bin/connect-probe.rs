//! Connects from a process of its own, for tests of what it finds in its environment.
//!
//! `connect-probe <connection string> <query>` prints the query's one value, as `psql -At` does.

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let connected = siqqle::postgres::connect(&arguments[0]).wait();
    match connected.and_then(|db| db.query_single::<String>(&*arguments[1]).wait()) {
        Ok(answer) => {
            println!("{answer}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
