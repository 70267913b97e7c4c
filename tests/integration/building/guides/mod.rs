//! docs/getting-started.md and docs/recipes.md, followed step by step against a real server.

mod links;
mod page;

use siqqle::scratch::Database;

use crate::package::Package;
use page::Page;

const GETTING_STARTED: &str = include_str!("../../../../docs/getting-started.md");
const RECIPES: &str = include_str!("../../../../docs/recipes.md");
const NO_POSTGRES: (&str, &str) = ("SIQQLE_POSTGRES_BIN", "/nowhere");

/// Steps 1 to 6, with the URL of an empty database for the last.
fn get_started(page: &Page, package: &Package, url: &str) {
    let tested = page.run(package, "cargo test", &[]).passes();
    assert!(tested.stdout.contains("test finds_a_user_by_login ... ok"), "{}", tested.stdout);
    assert!(!tested.stderr.contains("warning"), "{}", tested.stderr);

    let library = page.file("src/lib.rs");
    package.write("src/lib.rs", library.replace("Option<String>", "String"));
    page.run(package, "cargo build", &[]).fails_with(page.output("error:"));
    package.write("src/lib.rs", library);

    for _ in 0..2 {
        let run = page.run(package, "cargo run", &[("DATABASE_URL", url)]).passes();
        assert_eq!(run.stdout, page.output("Some("));
    }
}

#[test]
fn getting_started_leads_to_a_tested_query() {
    let page = Page(GETTING_STARTED.to_owned());
    let package = page.package();
    get_started(&page, &package, Database::empty().unwrap().url());

    page.run(&package, "SIQQLE_LOCK=update cargo build", &[]).passes();
    page.run(&package, "cargo build", &[("SIQQLE_LOCK", "frozen"), NO_POSTGRES]).passes();

    #[cfg(feature = "sqlite")]
    get_started_on_sqlite(&package);
}

/// Makes the changes that the page lists, and follows it again.
#[cfg(feature = "sqlite")]
fn get_started_on_sqlite(package: &Package) {
    let rows = GETTING_STARTED.lines().filter(|line| line.starts_with('|')).skip(2);
    let changes = rows.map(|row| row.rsplit('`').skip(1).step_by(2).take(2).collect::<Vec<_>>());
    let changed =
        changes.fold(GETTING_STARTED.to_owned(), |text, change| text.replace(change[1], change[0]));
    // With the features of the engines' tests, cargo can reuse what it built for those.
    let features = if cfg!(feature = "mysql") { r#"["mysql", "sqlite"]"# } else { r#"["sqlite"]"# };
    let page = Page(changed.replace(r#"["sqlite"]"#, features));
    std::fs::remove_file(package.path("siqqle.lock")).unwrap();
    page.write_files(package);
    get_started(&page, package, "sqlite://phonebook.db");
    assert!(package.path("phonebook.db").exists());
}

#[test]
fn the_recipes_hold_under_concurrent_requests() {
    let page = Page(RECIPES.to_owned());
    let package = page.package();
    package.write("build.rs", Page(GETTING_STARTED.to_owned()).file("build.rs"));
    package.write("tests/concurrent.rs", include_str!("concurrent.rs.txt"));
    package.write(
        "Cargo.toml",
        package.read("Cargo.toml") + "[dev-dependencies]\nserde_json = \"1\"\n",
    );

    let built = page.run(&package, "SIQQLE_LOCK=update cargo build", &[]).passes();
    assert!(!built.stderr.contains("warning"), "{}", built.stderr);

    let tested = page.run(&package, "SIQQLE_LOCK=verify cargo test --locked", &[]);
    assert!(tested.is_ok, "{}\n{}", tested.stdout, tested.stderr);
    let written =
        [RECIPES, include_str!("concurrent.rs.txt")].concat().matches("#[tokio::test").count();
    assert_eq!(tested.stdout.matches("... ok").count(), written, "{}", tested.stdout);

    // The Dockerfile's command, less `--release`, which would compile every dependency again.
    let in_docker =
        || page.run(&package, "SIQQLE_LOCK=frozen cargo build --locked", &[NO_POSTGRES]);
    in_docker().passes();
    package.write("migrations/5_more.sql", "alter table users add column age int;");
    in_docker().fails_with("SIQQLE_LOCK=update");
}
