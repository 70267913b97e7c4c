//! What the describer refuses, and that it runs nothing.

use siqqle_core::facts::Question;
use siqqle_sqlite::Describer;

use crate::support::{ask, in_memory};

const SCHEMA: &str =
    "create table users (id integer primary key, name text not null, twice as (id * 2));
    create table teams (id integer primary key, users int);
    create view names as select name from users;
    insert into users values (1, 'ada');";

fn question(sql: &str) -> Question {
    Question { sql: sql.to_owned(), ..Question::default() }
}

#[test]
fn a_refusal_has_the_cause_the_place_and_a_fix() {
    let connection = in_memory(SCHEMA);
    let describer = Describer::new(&connection);
    // `^` stands before the place.
    for (marked, message, fix) in [
        ("select 'é', ^nmae from users", "no such column: nmae", "add the column"),
        ("select ^\"nmae\" from users", "no such column: \"nmae\"", "single quotes"),
        ("create index i on users (^\"nmae\")", "no such column", "single quotes"),
        ("select 1 from users where id = any(?1) and ^nope", "no such column", "spelling"),
        ("select user.id from ^user", "no such table: user", "add the table"),
        ("select 1 from main.^[user]", "no such table: main.user", "add the table"),
        ("insert into users (^nmae) values (?1)", "has no column named nmae", "add the column"),
        ("update users set ^nmae = ?1", "no such column: nmae", "add the column"),
        ("update users set ^twice = ?1", "generated column", "correct the SQL"),
        ("delete from ^names", "it is a view", "correct the SQL"),
        ("select ^id from users, teams", "ambiguous", "alias"),
        ("select ^now()", "no such function: now", "extensions"),
        ("select ^SQRT(2)", "no such function: SQRT", "LIBSQLITE3_FLAGS"),
        ("select ?1^::text", "unrecognized token", "cast("),
        ("select 1 form ^users", "syntax error", "just before"),
        ("select (^1", "incomplete input", "parentheses"),
        ("select ^'open", "unrecognized token", "close any quote"),
        ("select 1; ^select 2", "one statement", "on its own"),
        ("select 1^\0, 2", "NUL", "remove"),
        ("select ^$name", "`$name`", "`:name`"),
        ("^pragma user_version = 1 + ?1", "malformed", "no parameter"),
        ("pragma ^foreign_key = on", "no such pragma", "spelling"),
    ] {
        let refusal = describer.facts(&question(&marked.replace('^', ""))).expect_err(marked);
        assert!(refusal.message.contains(message), "{marked}: {refusal:?}");
        assert!(refusal.usual_fix.contains(fix), "{marked}: {refusal:?}");
        assert_eq!(refusal.offset, marked.find('^'), "{marked}: {refusal:?}");
    }
    assert!(describer.facts(&question("select * from nope")).unwrap_err().is_missing_object);
    assert!(!describer.facts(&question("-- nothing")).unwrap_err().is_missing_object);
}

#[test]
fn describing_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("made.db").display().to_string();
    let connection = in_memory(SCHEMA);
    let describer = Describer::new(&connection);
    for sql in [
        "delete from users returning id;",
        "drop table users",
        "pragma foreign_keys = off",
        "explain pragma query_only = 1",
        "PRAGMA main.user_version(7)",
        "pragma hard_heap_limit = 1000",
        "pragma foreign_key_check(users)",
        "create trigger t after insert on users begin select 1; select 2; end;",
        &format!("attach '{file}' as other"),
        &format!("vacuum into '{file}'"),
    ] {
        describer.facts(&question(sql)).expect(sql);
    }
    for sql in
        ["select 1; pragma query_only = 1", "; pragma query_only = 1", "pragma query_only = 1 x"]
    {
        describer.facts(&question(sql)).expect_err(sql);
    }
    let settings = ["foreign_keys", "query_only", "user_version", "hard_heap_limit"];
    assert_eq!(
        settings.map(|name| ask(&connection, &format!("pragma {name}"))),
        ["1", "0", "0", "0"]
    );
    assert_eq!(ask(&connection, "select name from users"), "ada");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn temporary_tables_are_made_empty_and_taken_back() {
    let connection = in_memory(SCHEMA);
    let describer = Describer::new(&connection);
    let with = |sql, definitions: &[&str]| Question {
        temporary_tables: definitions.iter().copied().map(question).collect(),
        ..question(sql)
    };
    let definitions = [
        "create temp table copied as with recursive r (n) as (select ?1 union all select n from r)
         select staged.* from r, staged",
        "create temp table staged (n integer not null)",
    ];
    let facts = describer.facts(&with("select n from copied", &definitions)).unwrap();
    assert!(facts.temporary.is_some());
    assert_eq!(ask(&connection, "select count(*) from temp.sqlite_schema"), "0");
    let refusal = describer.facts(&with("select n from copied", &definitions[..1])).unwrap_err();
    assert_eq!(
        refusal.message,
        "the temporary table `copied` cannot be made: no such table: staged"
    );
}
