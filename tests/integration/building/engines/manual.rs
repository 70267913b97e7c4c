//! The example of docs/engines.md and the pairs of types that it allows, compiled and run.

use super::{Engine, MYSQL_SCHEMA, SQLITE_SCHEMA, engines};
use crate::with_cargo::{cargo, manifest, package};

const PAGE: &str = include_str!("../../../../docs/engines.md");
const CONVERSIONS: &str = include_str!("conversions.rs.txt");

/// The block of code that starts with this line, for `engine`.
fn block(first_line: &str, engine: Engine) -> String {
    let code = PAGE.split("```").find_map(|block| Some(&block[block.find(first_line)?..])).unwrap();
    let for_mysql = [
        ("Engine::Sqlite", "Engine::MySql"),
        ("siqqle::sqlite", "siqqle::mysql"),
        ("json_group_array", "json_arrayagg"),
        ("kind text", "kind enum('office', 'mobile', 'home')"),
    ];
    let changes = engine.pick(&[][..], &for_mysql);
    changes.iter().fold(code.to_owned(), |code, (from, to)| code.replace(from, to))
}

/// `features` has those of siqqle and those of siqqle-build.
fn manifest_with(name: &str, features: [&[&str]; 2]) -> String {
    let more = format!(
        "siqqle = {{ package = \"siqqle\", path = RUNTIME, features = {:?} }}\n\
         tokio = {{ version = \"1\", features = [\"macros\", \"rt-multi-thread\"] }}",
        features[0]
    );
    let build_features = format!("siqqle-build = {{ features = {:?},", features[1]);
    manifest(name, "2024", &more).replace("siqqle-build = {", &build_features)
}

/// Both engines' packages turn on the same features, so that they share what cargo builds.
fn features() -> Vec<&'static str> {
    engines().map(Engine::key).collect()
}

fn empty_database(engine: Engine, file: &std::path::Path) -> String {
    match engine {
        #[cfg(feature = "mysql")]
        Engine::MySql => siqqle_tests::MariaDb::shared().new_database(),
        _ => format!("sqlite://{}", file.display()),
    }
}

#[test]
fn the_example_runs_as_written() {
    let rows = "insert into users values (1, 'ada'), (2, 'bo'); insert into phones values (1, '555-0100', 'home');";
    for engine in engines() {
        let files = [
            ("build.rs", &*block("// build.rs", engine)),
            ("src/main.rs", &block("// src/main.rs", engine)),
            ("migrations/1_users.sql", &block("-- migrations/1_users.sql", engine)),
            ("migrations/2_rows.sql", rows),
        ];
        let name = format!("manual-{}", engine.key());
        let package = package(&manifest_with(&name, [&features(), &features()]), &files);
        let url = empty_database(engine, &package.path("app.db"));
        let run = cargo(&package, "run -q", &[("DATABASE_URL", &url)]).passes();
        assert_eq!((&*run.stdout, &*run.stderr), ("ada 1\nbo 0\n", ""));
    }
}

#[test]
fn each_written_type_reads_what_the_column_holds() {
    for engine in engines() {
        let script = block("// build.rs", engine).replace(
            ".generate()",
            ".map_column(\"samples.at\", \"siqqle::types::TimestampTz\").generate()",
        );
        let files = [
            ("build.rs", &*script),
            ("src/main.rs", &only_for(engine, CONVERSIONS)),
            ("migrations/1_schema.sql", engine.pick(SQLITE_SCHEMA, MYSQL_SCHEMA)),
        ];
        let name = format!("conversions-{}", engine.key());
        let package = package(&manifest_with(&name, [&features(), &features()]), &files);
        let url = empty_database(engine, &package.path("app.db"));
        assert_eq!(cargo(&package, "run -q", &[("URL", &url)]).passes().stdout, "read\n");
    }
}

/// Without the lines that end in the other engine's name.
fn only_for(engine: Engine, source: &str) -> String {
    let other = engine.pick("// MySQL", "// SQLite");
    source.lines().filter(|line| !line.ends_with(other)).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_missing_feature_is_named_with_its_line() {
    let engine = engines().next().unwrap();
    let files = [
        ("build.rs", &*block("// build.rs", engine)),
        ("src/main.rs", "siqqle::include_generated!(); fn main() {}"),
    ];
    let (key, title) = (engine.key(), engine.title());
    let package = package(&manifest_with("featureless", [&[], &[]]), &files);
    cargo(&package, "build", &[])
        .fails_with(&format!("chooses {title}, which needs the `{key}` feature of siqqle-build"))
        .fails_with("--> Cargo.toml:6:1")
        .fails_with(&format!("write siqqle-build = {{ ..., features = [\"{key}\"] }}"));

    package.write("Cargo.toml", manifest_with("featureless", [&[], &features()]));
    cargo(&package, "build", &[])
        .fails_with(&format!("build.rs chooses {title}, which needs siqqle's `{key}` feature"))
        .fails_with(&format!("in Cargo.toml, write siqqle = {{ ..., features = [\"{key}\"] }}"));
}
