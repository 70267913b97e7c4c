//! Each folder of `tests/errors` is a package with mistakes, and `expected.txt` is what its build
//! prints. A `config.txt` has a call on `Config` on each line.
//!
//! `SIQQLE_TEST_BLESS=1` writes the expected files anew.

use std::fs;
use std::path::Path;

use siqqle::scratch::Database;

use crate::package::{Package, SCHEMA};

fn copy(from: &Path, prefix: &str, package: &Package) {
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().to_str().unwrap());
        match entry.path() {
            folder if folder.is_dir() => copy(&folder, &format!("{name}/"), package),
            file if name == "main.rs" => package.write("src/main.rs", fs::read(file).unwrap()),
            file => package.write(&name, fs::read(file).unwrap()),
        }
    }
}

#[test]
fn each_mistake_has_its_message() {
    let database = Database::with_sql(SCHEMA).unwrap();
    let cases: Vec<_> =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("errors")).unwrap().collect();
    assert!(cases.len() >= 10);
    for case in cases.into_iter().map(|case| case.unwrap().path()) {
        let package = Package::new(&[]);
        copy(&case, "", &package);
        let config = fs::read_to_string(case.join("config.txt")).unwrap_or_default();
        let has_own_source = case.join("migrations").exists() || case.ends_with("no_database");
        let url = if has_own_source { "" } else { database.url() };
        let run = package.build_with(&config.lines().collect::<Vec<_>>(), &[("DATABASE_URL", url)]);
        assert!(!run.is_ok, "{} builds", case.display());
        let warnings = run.stdout.lines().filter_map(|line| line.strip_prefix("cargo::warning="));
        let printed = warnings.map(|warning| format!("warning: {warning}\n")).collect::<String>()
            + &run.stderr;
        let expected = case.join("expected.txt");
        if std::env::var_os("SIQQLE_TEST_BLESS").is_some() {
            fs::write(&expected, &printed).unwrap();
        }
        assert!(
            fs::read_to_string(&expected).is_ok_and(|text| text == printed),
            "{} differs:\n{printed}",
            expected.display()
        );
    }
}
