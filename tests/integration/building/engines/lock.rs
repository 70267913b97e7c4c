//! The lock, and what belongs to another engine.

use super::{assert_has, engines};
use crate::package::Package;

const UPDATE: (&str, &str) = ("SIQQLE_LOCK", "update");
const FROZEN: (&str, &str) = ("SIQQLE_LOCK", "frozen");
const VERIFY: (&str, &str) = ("SIQQLE_LOCK", "verify");

const DECLARATIONS: &str = r#"
    fn login(id: i32) -> String = "select login from users where id = :id";
    fn ids(nick: Option<&str>) -> Vec<i32> = "select id from users {where nick = :nick}";"#;

/// Every engine takes these, and gives the statement the same id.
const PORTABLE: [(&str, &str); 2] = [
    ("schema.sql", "create table notes (n int not null);"),
    ("queries/notes.sql", "-- name: all :many\nselect n from notes;"),
];

#[test]
fn a_lock_names_its_engine_and_serves_every_mode() {
    for engine in engines() {
        let mut package = engine.declaring(DECLARATIONS);
        package.build(&[FROZEN]).has_errors(1, &["there is no siqqle.lock"]);
        package.build(&[UPDATE]).passes();
        let lock = package.read("siqqle.lock");
        let header = format!("\nversion = 3\nengine = {}\n\n", engine.key());
        assert_has(&lock, &[&header, "| select login from users where id = ?1"]);
        let generated = package.generated();

        package.clean();
        package.build(&[FROZEN]).passes();
        assert_eq!(package.generated(), generated);
        package.build(&[VERIFY]).passes();

        package.write("schema.sql", package.read("schema.sql") + "create table more (n int);");
        package.build(&[FROZEN]).has_errors(1, &["the schema has changed"]);
        package.build(&[VERIFY]).fails_with("the schema has changed");
        assert_has(&package.build(&[]).passes().stdout, &["siqqle.lock is out of date"]);
        assert_eq!(package.read("siqqle.lock"), lock);
    }
}

#[test]
fn neither_the_lock_nor_the_cache_of_another_engine_is_trusted() {
    for engine in engines() {
        let chosen = format!("engine {}", engine.key());
        let package = Package::new(
            &[&PORTABLE[..], &[("src/main.rs", "siqqle::include_generated!();")]].concat(),
        );
        package.build(&[UPDATE]).passes();
        let of_postgres = package.read("siqqle.lock");
        assert_has(&package.generated(), &["column n: int4 from public.notes"]);

        let why = format!("was written for PostgreSQL, but the queries are for {}", engine.title());
        package.build_with(&[&chosen], &[FROZEN]).fails_with(&why);
        assert_has(&package.build_with(&[&chosen], &[]).passes().stdout, &[&why]);
        assert_has(&package.generated(), &["from main.notes"]);
        package.build_with(&[&chosen], &[VERIFY]).fails_with(&why);

        package.build_with(&[&chosen], &[UPDATE]).passes();
        let own = package.read("siqqle.lock");
        let why = format!("was written for {}, but the queries are for PostgreSQL", engine.title());
        package.build(&[FROZEN]).fails_with(&why);

        let header = format!("version = 3\nengine = {}", engine.key());
        for (damaged, why) in [
            (own.clone() + &of_postgres, "a merge joined the locks of two engines"),
            (of_postgres.replace("version = 1", &header), "does not match its checksum"),
            (own.replace(&header, "version = 3"), "version 3 names its engine"),
        ] {
            package.write("siqqle.lock", damaged);
            package.build_with(&[&chosen], &[FROZEN]).fails_with(why);
        }
    }
}

#[test]
fn a_url_of_another_engine_is_named_and_not_shown() {
    for engine in engines() {
        let package = Package::declaring(DECLARATIONS).on(engine.key());
        for (url, owner) in [
            ("postgres://app:hunter2@localhost/app", "PostgreSQL"),
            ("host=localhost password=hunter2", "PostgreSQL"),
            engine.pick(
                ("mariadb://app:hunter2@localhost/app", "MySQL"),
                ("sqlite:hunter2.db", "SQLite"),
            ),
        ] {
            let title =
                format!("DATABASE_URL is for {owner}, but the queries are for {}", engine.title());
            let printed = package.build(&[("DATABASE_URL", url)]).fails_with(&title).stderr;
            assert!(!printed.contains("hunter2"), "{printed}");
        }
    }
    let run = Package::declaring(DECLARATIONS).build(&[("DATABASE_URL", "sqlite://app.db")]);
    run.fails_with("call `.engine(siqqle_build::Engine::Sqlite)`");
}
