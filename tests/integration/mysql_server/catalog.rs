//! What is read from `information_schema`.

use siqqle_lower::schema::{Column, Schema, Table, TableKind};
use siqqle_tests::MariaDb;

use crate::{database_with, describer_of};

async fn schema_of(sql: &str) -> Schema {
    describer_of(&database_with(sql).await).await.schema().clone()
}

fn table<'a>(schema: &'a Schema, name: &str) -> &'a Table {
    schema.tables.iter().find(|table| table.name == name).unwrap()
}

fn names(table: &Table, has: fn(&Column) -> bool) -> Vec<&str> {
    table.columns.iter().filter(|column| has(column)).map(|column| &*column.name).collect()
}

#[tokio::test]
async fn columns_have_their_types_defaults_and_marks() {
    let schema = schema_of(
        "create table t (
            id bigint unsigned auto_increment primary key, flag boolean not null default true,
            doc json, loose longtext check (json_valid(loose) or loose = ''),
            mood enum('ok','it''s') default 'ok', word varchar(9) default 'NULL',
            hidden int default 3 invisible, twice int as (flag * 2) virtual,
            seen timestamp not null default current_timestamp, left_at timestamp null)",
    )
    .await;
    let t = table(&schema, "t");
    assert_eq!(t.kind, TableKind::Stored);
    let types: Vec<_> = t.columns.iter().map(|column| &*column.declared_type).collect();
    assert!(types[0].starts_with("bigint") && types[0].ends_with(" unsigned"));
    assert_eq!(types[1..6], ["tinyint(1)", "json", "longtext", "enum('ok','it''s')", "varchar(9)"]);
    let defaults: Vec<_> = t.columns.iter().map(|column| column.default.as_deref()).collect();
    assert_eq!(defaults[..6], [None, Some("1"), None, None, Some("'ok'"), Some("'NULL'")]);
    assert_eq!(names(t, |it| it.is_not_null), ["id", "flag", "seen"]);
    assert_eq!(names(t, |it| it.replaces_null), ["id", "seen"]);
    assert_eq!(names(t, |it| it.is_hidden), ["hidden"]);
    assert_eq!(names(t, |it| it.is_generated), ["twice"]);
}

#[tokio::test]
async fn views_triggers_and_versioned_tables_are_told_apart() {
    let schema = schema_of(
        "create table b (x int not null); create table a (x int) with system versioning;
         create table gone (x int); create view broken as select x from gone; drop table gone;
         create view v as select x + 1 as y from b;
         create trigger fill before insert on b for each row set new.x = 1",
    )
    .await;
    let listed: Vec<_> = schema.tables.iter().map(|it| (&*it.name, it.has_triggers)).collect();
    assert_eq!(listed, [("a", false), ("b", true), ("broken", false), ("v", false)]);
    let select = format!("select `{0}`.`b`.`x` + 1 AS `y` from `{0}`.`b`", schema.name);
    assert_eq!(table(&schema, "v").kind, TableKind::View(select));
    assert_eq!(names(table(&schema, "v"), |it| !it.is_not_null), ["y"]);
    assert_eq!(names(table(&schema, "a"), |it| it.is_hidden), ["row_start", "row_end"]);
}

#[tokio::test]
async fn what_the_user_may_not_see_or_the_engine_does_not_enforce_is_not_promised() {
    let server = MariaDb::start(None, &["--plugin-load-add=ha_federatedx".to_owned()]);
    let url = server.new_database();
    let name = describer_of(&url).await.schema().name.clone();
    server.ask(&format!(
        "use {name}; create table t (x int not null); create view v as select x from t;
         create server own foreign data wrapper mysql
             options (user 'root', host 'localhost', database '{name}', socket '{}');
         create table far (x int not null) engine = federated connection = 'own/t';
         create user reader@localhost; grant select on {name}.* to reader@localhost",
        url.split_once("socket=").unwrap().1
    ));
    let describer = describer_of(&url.replace("root@", "reader@")).await;
    let schema = describer.schema();
    assert!(table(schema, "t").has_triggers);
    assert_eq!(table(schema, "v").kind, TableKind::View(String::new()));
    assert_eq!(table(schema, "far").kind, TableKind::Other);
    assert!(!table(schema, "far").columns[0].is_not_null);
}
