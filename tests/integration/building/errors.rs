//! Each folder of `tests/errors` is a package with mistakes, and `expected.txt` is what its build
//! prints. A `config.txt` has a call on `Config` on each line.
//!
//! `SIQQLE_TEST_BLESS=1` writes the expected files anew.

use std::fs;
use std::path::Path;

use siqqle::scratch::Database;

use crate::expected::assert_file_has;
use crate::package::{Package, SCHEMA};

#[test]
fn each_mistake_has_its_message() {
    let database = Database::with_sql(SCHEMA).unwrap();
    let cases: Vec<_> =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("errors")).unwrap().collect();
    assert!(cases.len() >= 10);
    for case in cases.into_iter().map(|case| case.unwrap().path()) {
        let package = Package::copy_of(&case);
        let config = fs::read_to_string(case.join("config.txt")).unwrap_or_default();
        let has_own_source = case.join("migrations").exists() || case.ends_with("no_database");
        let url = if has_own_source { "" } else { database.url() };
        let run = package.build_with(&config.lines().collect::<Vec<_>>(), &[("DATABASE_URL", url)]);
        assert!(!run.is_ok, "{} builds", case.display());
        let warnings = run.stdout.lines().filter_map(|line| line.strip_prefix("cargo::warning="));
        let printed = warnings.map(|warning| format!("warning: {warning}\n")).collect::<String>()
            + &run.stderr;
        assert_file_has(&case.join("expected.txt"), &printed);
    }
}
