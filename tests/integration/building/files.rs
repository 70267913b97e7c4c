//! Query files as people save them.

use siqqle::scratch::Database;

use crate::package::{Package, SCHEMA};

const CLEAN: &str = "-- name: ByLogin :one\n-- Größe.\nselect id,\n  nick from users where login = $1;\n\n-- name: Clear :exec\ndelete from audit;\n";

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_code() {
    let database = Database::with_sql(SCHEMA).unwrap();
    let url = [("DATABASE_URL", database.url())];
    let package = Package::new(&[
        ("src/main.rs", "siqqle::include_generated!();"),
        ("queries/users.sql", CLEAN),
    ]);
    package.build(&url).passes();
    let expected = package.generated();
    assert!(expected.contains("/// Größe.\n        pub fn by_login<'db>("), "{expected}");

    for (name, content) in [
        ("queries/blank.sql", " \n-- nothing\n"),
        ("queries/users.sql~", "?"),
        ("queries/.#users.sql", "?"),
    ] {
        package.write(name, content);
    }
    for variant in [
        format!("\u{feff}{CLEAN}").into_bytes(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        utf16(&CLEAN.replace('\n', "\r\n")),
        CLEAN.replace(";\n", "\n").trim_end().into(),
        CLEAN.replace("-- name:", "--NAME :  ").replace(":one", ":ONE ").into_bytes(),
        CLEAN.replace("-- name: Clear :exec", "/* name: Clear :exec */").into_bytes(),
    ] {
        package.write("queries/users.sql", &variant);
        package.build(&url).passes();
        assert_eq!(package.generated(), expected, "{}", String::from_utf8_lossy(&variant));
    }

    package.write("queries/users.sql", b"-- name: A :exec\n-- Gr\xf6\xdfe\nselect 1");
    package.build(&url).fails_with("queries/users.sql:2").fails_with("UTF-8");
}

#[cfg(unix)]
#[test]
fn folders_can_be_moved_and_linked() {
    let package = Package::new(&[
        ("src/main.rs", "siqqle::include_generated!();"),
        ("données/my queries/users.sql", CLEAN),
        ("db/all.sql", SCHEMA),
    ]);
    std::os::unix::fs::symlink(package.path("données/my queries"), package.path("sql")).unwrap();
    package.build_with(&["queries sql", "schema db/all.sql"], &[]).passes();
    assert!(package.generated().contains("pub mod users {"));
    package.build_with(&["queries absent", "schema db/all.sql"], &[]).fails_with("absent");
}

#[test]
fn a_statement_past_the_limits_is_refused_or_degraded() {
    let database = Database::with_sql(SCHEMA).unwrap();
    let url = [("DATABASE_URL", database.url())];
    let package = Package::new(&[("src/main.rs", "siqqle::include_generated!();")]);
    package.write(
        "queries/deep.sql",
        format!("-- name: deep :one\nselect {}1{}", "(".repeat(100_000), ")".repeat(100_000)),
    );
    package.build(&url).fails_with("queries/deep.sql:2");
    package.write("queries/deep.sql", "-- name: wide :one\nselect $65536");
    package.build(&url).fails_with("$1 to $65535");
    let nested =
        (0..300).fold("1".to_owned(), |inner, _| format!("json_build_object('a', {inner})"));
    package.write("queries/deep.sql", format!("-- name: nested :one\nselect {nested}"));
    package.build(&url).passes();
    assert!(package.generated().contains("serde_json::Value"));
}
