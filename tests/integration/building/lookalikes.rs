//! Characters in SQL that pass for others.

use siqqle::scratch::Database;

use crate::package::{Package, SCHEMA};

const CASES: &[(&str, &str)] = &[
    ("select\u{a0}id from users", "a no-break space (U+00A0)"),
    ("select id from users\u{a0}", "a no-break space (U+00A0)"),
    ("select id from\u{2009}users", "a Unicode space (U+2009)"),
    ("select i\u{200b}d from users", "a zero-width space (U+200B)"),
    ("select id \u{feff}from users where true", "a byte order mark (U+FEFF)"),
    ("select id from users where login = \u{2018}ada\u{2019}", "a typographic quote (U+2018)"),
    ("select id from users where login = \u{2018}ada'", "a typographic quote (U+2018)"),
    ("select \u{201c}id\u{201d} from users", "a typographic double quote (U+201C)"),
    ("select id \u{2013} 1 from users", "an en dash (U+2013)"),
    ("select id\u{ff0c} age from users", "a full-width sign (U+FF0C)"),
];

#[test]
fn the_error_names_the_character() {
    let database = Database::with_sql(SCHEMA).unwrap();
    let url = [("DATABASE_URL", database.url())];
    for (sql, name) in CASES {
        Package::declaring(&format!("fn f() = \"{sql}\";")).build(&url).fails_with(name);
        let in_file = Package::declaring("");
        in_file.write("queries/a.sql", format!("-- name: f :exec\n{sql}"));
        in_file.build(&url).fails_with(name);
    }
    for declaration in [
        "fn f(id: i32) = \"delete from users where id = :id\u{a0}and true\";",
        r#"fn f() = "select\u{a0}1";"#,
        "fn f() -> (i32, i32) = \"select 1 as a\u{a0}\";",
    ] {
        Package::declaring(declaration).build(&url).fails_with("replace U+00A0 with a plain space");
    }
}

#[test]
fn a_schema_file_has_the_place_named() {
    let package = Package::declaring("fn f() = \"select 1\";");
    package.write("schema.sql", "-- \u{a0}\ncreate table a ();\ncreate\u{a0}table b ();");
    package.build(&[]).fails_with("line 3, column 7 has a no-break space (U+00A0)");
    package.write("schema.sql", "create table a ();\ncomment on table a is \u{2018}b';");
    package.build(&[]).fails_with("line 2, column 23 has a typographic quote");
}

#[test]
fn quoted_text_and_statements_that_work_are_left_alone() {
    let database = Database::with_sql(SCHEMA).unwrap();
    let url = [("DATABASE_URL", database.url())];
    let working = Package::declaring("fn f() = \"select 1 as a\u{a0}b\";").build(&url).passes();
    assert!(!working.stdout.contains("warning"));
    let quoted = "fn f() = r#\"select '\u{a0}' as \"\u{a0}\", $$\u{2019}$$, nothing -- \u{a0}\"#;";
    assert!(!Package::declaring(quoted).build(&url).fails_with("nothing").stderr.contains("U+"));
}
