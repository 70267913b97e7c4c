//! What rustdoc shows: the examples that need generated code, and the manual.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use siqqle::scratch::Database;

use crate::package::Run;
use crate::with_cargo::{cargo, manifest, package};

const FRONT_PAGE: &str = include_str!("../../../siqqle/src/front_page.md");
const MACROS: &str = include_str!("../../../siqqle/src/macros.rs");

/// The language and the code of each fenced block.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// This package is the one in which siqqle has no features, whichever the tests have.
const WITHOUT_ITS_FEATURE: &str = r#"
    #[test]
    fn a_scratch_database_names_the_feature_of_its_engine() {
        use siqqle::scratch::Engine;
        for (engine, feature) in [(Engine::Sqlite, "`sqlite`"), (Engine::MySql, "`mysql`")] {
            assert!(engine.empty().unwrap_err().to_string().contains(feature));
        }
    }"#;

/// The front page is a package, and the examples of the macros are one more module of it.
#[test]
fn the_examples_of_the_front_page_and_the_macros_compile_and_run() {
    let tokio = FRONT_PAGE.lines().find(|line| line.starts_with("tokio = ")).unwrap();
    let package = package(&manifest("front_page", "2024", tokio), &[]);
    fs::remove_file(package.path("schema.sql")).unwrap();
    let mut main = "#![allow(unused)]\n".to_owned();
    for (language, code) in blocks(FRONT_PAGE) {
        match (language, code.lines().next().unwrap()) {
            ("sql", name) | ("rust", name @ "// build.rs") => package.write(&name[3..], code),
            ("rust", _) => main += code,
            _ => assert_eq!(language, "toml"),
        }
    }
    let lines = MACROS.lines().filter_map(|line| line.strip_prefix("///"));
    let comments = lines.collect::<Vec<_>>().join("\n");
    let examples: String = blocks(&comments).map(|(_, code)| code).collect();
    assert!(examples.matches("siqqle::queries!").count() >= 5);
    package
        .write("src/main.rs", format!("{main} mod macros {{\n{examples}}} {WITHOUT_ITS_FEATURE}"));

    let database = Database::empty().unwrap();
    let run = cargo(&package, "run -q", &[("DATABASE_URL", database.url())]).passes();
    assert_eq!(run.stdout, "ada has 0 phones\n");
    let tested = cargo(&package, "test", &[]).passes().stdout;
    assert!(tested.contains("ok. 2 passed"), "{tested}");
}

fn runtime_crate() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("siqqle")
}

/// The manual names no item, so rustdoc can render it alone, in a moment.
#[test]
fn rustdoc_has_every_page_of_the_manual_and_the_target_of_every_link() {
    let out = tempfile::tempdir().unwrap();
    let mut rustdoc = Command::new("rustdoc");
    rustdoc.arg(runtime_crate().join("src/manual/mod.rs")).arg("--out-dir").arg(out.path());
    rustdoc.args(["--crate-name=manual", "--edition=2024", "--deny=warnings"]);
    Run::from(rustdoc.output().unwrap()).passes();
    let rendered = |file: &str| {
        let module = file.strip_suffix(".md")?.replace('-', "_");
        fs::read_to_string(out.path().join(format!("manual/{module}/index.html"))).ok()
    };

    let docs = runtime_crate().with_file_name("docs");
    let mut faults = Vec::new();
    let mut links = 0;
    for entry in fs::read_dir(&docs).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(page) = rendered(&file) else {
            faults.push(format!("add docs/{file} to siqqle/src/manual/mod.rs"));
            continue;
        };
        let text = page.split_once("class=\"docblock\"").unwrap().1;
        let targets = text.split("<a href=\"").skip(1).filter_map(|rest| rest.split('"').next());
        for target in targets.filter(|target| !target.contains("://")) {
            links += 1;
            let (path, heading) = target.split_once('#').unwrap_or((target, ""));
            let has_heading =
                |page: String| heading.is_empty() || page.contains(&format!(" id=\"{heading}\""));
            let exists = match path {
                "" => has_heading(page.clone()),
                _ if path.starts_with("../") => docs.join(path).exists(),
                _ => rendered(path).is_some_and(has_heading),
            };
            if !exists {
                faults.push(format!("docs/{file} links to {target}, which rustdoc lacks"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(links > 100, "only {links} links were found");
}
