//! What `read_schema` says of tables.

use siqqle_lower::schema::{Table, TableKind};
use siqqle_sqlite::read_schema;

use crate::support::{ask, in_memory};

fn tables(sql: &str) -> Vec<Table> {
    read_schema(&in_memory(sql)).tables
}

/// SQLite is the judge: each table gets a NULL, which it refuses, stores or does something else with.
#[test]
fn what_it_says_of_null_is_what_an_insert_of_null_does() {
    let mut outcomes = std::collections::BTreeSet::new();
    for definition in [
        "(a integer primary key, b)",
        "(a INTEGER not null primary key asc autoincrement, b)",
        "(a integer primary key desc, b)",
        "(a integer, b, primary key (a desc))",
        "(a integer, b, unique (a), primary key (a))",
        "(a integer unique primary key desc, b)",
        "(a \"integer\" primary key, b)",
        "(a integer(8) primary key, b)",
        "(a unsigned integer primary key, b)",
        "(a int primary key, b)",
        "(a int unique primary key, b)",
        "(a text primary key, b)",
        "(a integer, b integer, primary key (a, b))",
        "(a integer, b integer, primary key (a, a))",
        "(a integer, b integer, primary key (a, b)) without rowid",
        "(a integer primary key, b) without rowid",
        "(a integer primary key on conflict ignore, b) without rowid",
        "(a integer primary key, b any) strict",
        "(a integer primary key desc, b any) strict",
        "(a int primary key, b any) strict",
        "(a text, b int, primary key (b, a)) strict",
        "(a text, b int) strict",
        "(a text not null, b)",
        "(a text not null default 'x', b)",
        "(a text not null on conflict replace default 'x', b)",
        "(a text not null on conflict replace, b)",
        "(a text default (null) not null on conflict replace, b)",
        "(a text not null on conflict ignore, b)",
        "(a text not null on conflict fail, b)",
        "(a text not null on conflict ignore not null, b)",
        "(a text not null unique on conflict ignore, b)",
        "(a text unique on conflict replace default 'x', b)",
        "(a text null on conflict ignore, b)",
        "(a text not null, b not null on conflict ignore)",
        "(b decimal(1, 2) check (b is not null) /* , */, [a] not /* - */ NULL ON CONFLICT IGNORE)",
        "(b default 'not null on conflict ignore', a not null)",
    ] {
        let connection = in_memory(&format!("create table t {definition}"));
        let schema = read_schema(&connection);
        let column = schema.tables[0].columns.iter().find(|column| column.name == "a").unwrap();
        let is_refused = connection.execute("insert into t (a, b) values (null, 1)", []).is_err();
        let is_stored = ask(&connection, "select count(*) from t where a is null") == "1";
        let expected = (!is_stored, !is_stored && !is_refused);
        assert_eq!((column.is_not_null, column.replaces_null), expected, "{definition}");
        outcomes.insert(expected);
    }
    assert_eq!(outcomes.len(), 3);
}

#[test]
fn columns_have_their_type_default_and_nature() {
    let tables = tables(
        "create table t (a varchar(40) default 'x', b default null, c int as (1) not null,
                         d int generated always as (2) stored, check (a <> ''));
         alter table t add column e text not null on conflict replace default (1 + 1);
         create virtual table v using fts5(body);",
    );
    let [a, b, c, d, e] = &tables[0].columns[..] else { panic!("{tables:?}") };
    assert_eq!((&*a.declared_type, a.default.as_deref()), ("varchar(40)", Some("'x'")));
    assert_eq!((&*b.declared_type, b.default.as_deref()), ("", None));
    assert!(c.is_generated && c.is_not_null && !c.is_hidden);
    assert!(d.is_generated && !d.is_not_null && !d.is_hidden);
    assert!(e.replaces_null && !e.is_generated);
    assert_eq!(tables[1].kind, TableKind::Other);
    let hidden: Vec<_> = tables[1].columns.iter().map(|it| (&*it.name, it.is_hidden)).collect();
    assert_eq!(hidden, [("body", false), ("v", true), ("rank", true)]);
}

#[test]
fn only_the_users_readable_tables_are_listed() {
    let tables = tables(
        "create table z (id integer primary key autoincrement);
         create table docs_content (id integer primary key, body text not null);
         create virtual table docs using fts5(body, content = docs_content);
         create virtual table own using fts5(body);
         create table sqlitex (n);
         create temp table passing (n);
         create view broken as select n from missing;
         create view circle as select * from circle;
         create trigger on_z after insert on Z begin select 1; end;
         analyze;
         pragma writable_schema = on;
         insert into sqlite_schema values ('table', 'far', 'far', 0, 'create virtual table far using absent(a)');
         pragma writable_schema = reset;",
    );
    let names: Vec<_> = tables.iter().map(|table| (&*table.name, table.has_triggers)).collect();
    let without = ["docs", "docs_content", "own", "sqlitex"].map(|name| (name, false));
    assert_eq!(names, [&without[..], &[("z", true)]].concat());
    assert!(tables[1].columns[1].is_not_null);
}

#[test]
fn a_view_has_its_select_and_promises_nothing() {
    let tables = tables(
        "create table t (id integer primary key);
         create view if not exists \"as\" (\"as\", [b)]) /* as */ AS select id as a, 1 from t;
         create view w as with c as (select 1 as n) select n from c",
    );
    assert_eq!(tables[0].kind, TableKind::View("select id as a, 1 from t".to_owned()));
    let columns: Vec<_> = tables[0].columns.iter().map(|it| (&*it.name, it.is_not_null)).collect();
    assert_eq!(columns, [("as", false), ("b)", false)]);
    assert_eq!(
        tables[2].kind,
        TableKind::View("with c as (select 1 as n) select n from c".to_owned())
    );
}

#[test]
fn what_fts5_indexes_is_text() {
    let tables = tables("create virtual table v using FTS5(body, \"id\" UNINDEXED, prefix = 2)");
    let types: Vec<_> = tables[0].columns.iter().map(|it| &*it.declared_type).collect();
    assert_eq!([types[0], types[1], types[3]], ["text", "", "real"]);
}
