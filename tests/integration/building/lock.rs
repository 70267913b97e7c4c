//! Where facts come from: the lock, the cache, and the servers in their order.

use std::fs;
use std::net::TcpListener;
use std::process::Command;

use siqqle::scratch::Database;

use crate::package::Package;

const NICK: &str = r#"fn nick() -> Vec<_> = "select nick from users";"#;
const ID: &str = r#"fn id() -> Vec<i32> = "select id from users";"#;
const STRICT: &str = "create table users (id int primary key, nick text not null);";
const LOOSE: &str = "create table users (id int primary key, nick text);";

const UPDATE: (&str, &str) = ("SIQQLE_LOCK", "update");
const FROZEN: (&str, &str) = ("SIQQLE_LOCK", "frozen");
const VERIFY: (&str, &str) = ("SIQQLE_LOCK", "verify");
/// With this, any attempt to start a scratch server fails.
const NO_SERVER: (&str, &str) = ("SIQQLE_POSTGRES_BIN", "/nonexistent");

fn locked() -> Package {
    let mut package = Package::declaring(NICK);
    package.write("schema.sql", STRICT);
    package.build(&[UPDATE]).passes();
    package.clean();
    package
}

fn says_nullable(package: &Package) -> bool {
    package.generated().contains("pub nick: Option<String>")
}

#[test]
fn a_lock_builds_the_same_code_with_no_server() {
    let mut package = Package::declaring(NICK);
    package.write("schema.sql", STRICT);
    package.build(&[]).passes();
    assert!(!package.path("siqqle.lock").exists());
    let live = package.generated();
    package.build(&[NO_SERVER]).passes();

    package.build(&[UPDATE]).passes();
    for variables in [&[NO_SERVER][..], &[NO_SERVER, FROZEN]] {
        package.clean();
        package.build(variables).passes();
        assert_eq!(package.generated(), live);
    }
    package.build(&[VERIFY]).passes();
}

#[test]
fn what_did_not_change_is_not_written() {
    let package = locked();
    package.build(&[UPDATE]).passes();
    let times = || {
        [package.path("siqqle.lock"), package.out().join("siqqle.rs")]
            .map(|path| fs::metadata(path).unwrap().modified().unwrap())
    };
    let before = times();
    package.write("src/main.rs", format!("// A new line.\n{}", package.read("src/main.rs")));
    package.build(&[UPDATE]).passes();
    assert_eq!(times(), before);
}

#[test]
fn a_stale_lock_is_never_trusted() {
    let package = locked();
    package.write("schema.sql", LOOSE);
    package.build(&[FROZEN]).fails_with("the schema has changed since `nick` was described");
    package.build(&[NO_SERVER]).fails_with("SIQQLE_POSTGRES_BIN");
    package.build(&[VERIFY]).fails_with("siqqle.lock is stale");
    assert!(
        package.build(&[]).passes().stdout.contains("cargo::warning=siqqle.lock is out of date")
    );
    assert!(says_nullable(&package));

    package.write("schema.sql", STRICT);
    package.declare(&format!("{NICK}\n{ID}"));
    package.build(&[FROZEN]).fails_with("`id` is new or has changed");
}

#[test]
fn a_damaged_or_newer_lock_is_named() {
    let package = locked();
    let good = package.read("siqqle.lock");
    for (bad, message) in [
        (good.replace("nick: text", "nick: text?"), "does not match its checksum"),
        (good[..good.len() - 14].to_owned(), "cut short"),
        (format!("<<<<<<< HEAD\n{good}"), "conflict marker"),
        (String::new(), "expected `version = 1`"),
    ] {
        package.write("siqqle.lock", bad);
        package.build(&[]).fails_with("siqqle.lock is damaged").fails_with(message);
    }
    package.build(&[UPDATE]).passes();
    assert_eq!(package.read("siqqle.lock"), good);

    package.write("siqqle.lock", format!("\u{feff}{}", good.replace('\n', "\r\n")));
    package.build(&[FROZEN]).passes();

    package.write("siqqle.lock", good.replace("version = 1", "version = 4"));
    package.build(&[UPDATE]).fails_with("newer than this siqqle-build reads");
    package.build(&[("SIQQLE_LOCK", "fresh")]).fails_with("`update`, `frozen` or `verify`");
}

#[test]
fn a_failed_update_leaves_the_lock_and_a_good_one_keeps_every_feature() {
    let package = locked();
    let before = package.read("siqqle.lock");
    package.declare(r#"fn broken() -> i32 = "select nothing";"#);
    package.build(&[UPDATE]).fails_with("nothing");
    package.write("src/main.rs", "fn does not parse(");
    package.build(&[UPDATE]).passes();
    assert_eq!(package.read("siqqle.lock"), before);

    package.declare(&format!("#[cfg(feature = \"extra\")] {ID}"));
    package.build(&[UPDATE]).passes();
    assert!(!package.read("siqqle.lock").contains("nick"));
    package.build(&[FROZEN, ("CARGO_CFG_FEATURE", "extra")]).passes();
    assert!(package.generated().contains("static ID"));
}

#[test]
fn branches_merge_and_a_merge_with_a_migration_is_stale() {
    let package = locked();
    let lock_of = |name: &str, declarations: &[&str], schema| {
        package.declare(&declarations.join("\n"));
        package.write("schema.sql", schema);
        package.build(&[UPDATE]).passes();
        fs::copy(package.path("siqqle.lock"), package.path(name)).unwrap();
    };
    let merge = |theirs| {
        let merged = Command::new("git")
            .args(["merge-file", "-p", "ours", "base", theirs])
            .current_dir(package.path(""))
            .output()
            .unwrap();
        assert!(merged.status.success(), "the merge has conflicts");
        package.write("siqqle.lock", merged.stdout);
    };
    let last = r#"fn zero() -> i32 = "select 0";"#;
    lock_of("base", &[NICK], STRICT);
    lock_of("ours", &[NICK, last], STRICT);
    lock_of("theirs", &[NICK, ID], STRICT);
    merge("theirs");
    package.declare(&[NICK, ID, last].join("\n"));
    package.build(&[FROZEN]).passes();

    lock_of("migrated", &[NICK], &format!("{STRICT} create table other ();"));
    package.write("siqqle.lock", package.read("migrated") + &package.read("ours"));
    package.declare(&[NICK, last].join("\n"));
    package.build(&[FROZEN]).fails_with("the schema has changed since `zero` was described");
}

#[test]
fn the_sources_are_asked_in_their_order() {
    let strict = Database::with_sql(STRICT).unwrap();
    let loose = Database::with_sql(LOOSE).unwrap();
    let mut package = Package::declaring(NICK);
    package.build(&[("DATABASE_URL", strict.url()), UPDATE]).passes();
    assert!(!package.read("siqqle.lock").contains("postgres"));

    // With no schema files, a URL outranks the lock.
    package.build(&[("DATABASE_URL", loose.url())]).passes();
    assert!(says_nullable(&package));
    package
        .build(&[("DATABASE_URL", loose.url()), VERIFY])
        .fails_with("the server says:")
        .fails_with("nick: text?");
    package.build(&[("DATABASE_URL", loose.url()), ("SIQQLE_DATABASE_URL", strict.url())]).passes();
    assert!(!says_nullable(&package));
    package.build(&[]).passes();
    assert!(!says_nullable(&package));

    package.write("schema.sql", STRICT);
    package.build(&[("DATABASE_URL", loose.url())]).passes();
    assert!(!says_nullable(&package));
    package.clean();
    package.build(&[("SIQQLE_DATABASE_URL", loose.url())]).passes();
    assert!(says_nullable(&package));
}

#[test]
fn an_env_file_is_read_as_people_write_it() {
    let database = Database::with_sql(STRICT).unwrap();
    let package = Package::declaring(NICK);
    let url = database.url();
    for text in [
        format!("DATABASE_URL={url}"),
        format!(
            "\u{feff}# A comment\r\nOTHER=two words\r\nexport DATABASE_URL=\"{url}\" # why\r\n"
        ),
        format!("  DATABASE_URL = '{url}'\n"),
    ] {
        package.write(".env", text);
        package.build(&[]).passes();
    }
    package.write(".env", "A=1\nDATABASE_URL=\"postgres://u:hunter2@localhost");
    assert!(!package.build(&[]).fails_with(".env:2").stderr.contains("hunter2"));
}

#[test]
fn a_silent_server_times_out_and_is_named_without_its_password() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let host = listener.local_addr().unwrap().to_string();
    let url = format!("postgres://ada:hunter2@{host}/app?connect_timeout=2");
    let run = Package::declaring(NICK)
        .build(&[("DATABASE_URL", &url)])
        .fails_with("timed out")
        .fails_with(&host);
    assert!(!(run.stdout + &run.stderr).contains("hunter2"));
}
