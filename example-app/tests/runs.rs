//! The example runs on each kind of database that it can find.

use std::process::Command;

use siqqle::scratch::Database;

fn run(variable: Option<(&str, &str)>) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_example-app"));
    let output = command.env_remove("DATABASE_URL").envs(variable).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    for expected in [
        "ada: 555-0100 (Office), 555-0101 (Mobile)",
        "cleo: no phones",
        "theme: Dark",
        "cleo -",
        "in Oslo: bo",
    ] {
        assert!(printed.contains(expected), "{printed}");
    }
}

#[test]
fn on_a_database_of_its_own() {
    run(None);
}

#[test]
fn twice_on_a_given_one() {
    let database = Database::with_sql("").unwrap();
    run(Some(("DATABASE_URL", database.url())));
    run(Some(("DATABASE_URL", database.url())));
}

#[cfg(feature = "embedded")]
#[test]
fn with_no_postgres_installed() {
    run(Some(("SIQQLE_POSTGRES_BIN", "embedded")));
}
