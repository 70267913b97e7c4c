//! A few rows go without COPY, and end as they do with it.

use siqqle::__private::{Declared, bulk};
use siqqle::{Executor, Value};
use siqqle_tests::plain_client;

use crate::round_trips::Counted;
use crate::support::{Site, connect, drop_at_wait};

const SCHEMA: &str = "
    create table owners (id int primary key); insert into owners values (1), (2), (3);
    create table log (entry text);
    create table t (
        id serial, n int not null unique references owners check (n <> 0), note varchar(3),
        at timestamptz default statement_timestamp());
    create function note_call() returns trigger language plpgsql
        as $$ begin insert into log select count(*) from t; return new; end $$";

static INSERT: Declared = Declared {
    name: "insert",
    sql: "insert into t (n, note) values ($1, $2)",
    params: &["n", "note"],
    facts: "param int4\nparam varchar?\ncopy public.t (n, note)",
};

fn rows(second: Value, note: &str) -> Vec<(Value, Option<&str>)> {
    vec![(Value::Int(1), None), (second, Some(note)), (Value::Int(3), Some("é"))]
}

async fn insert(db: &impl Executor, rows: &[(Value, Option<&str>)]) -> siqqle::Result<u64> {
    bulk(db, &INSERT, rows, &[], |(n, note), bind| bind(&[n, note])).affected().await
}

/// A client of the caller's has no way but COPY.
async fn assert_as_by_copy(site: &Site, change: &str, rows: &[(Value, Option<&str>)]) {
    let mut outcomes = Vec::new();
    for way in ["copy", "pool", "transaction"] {
        site.ask(&format!("drop schema public cascade; create schema public; {SCHEMA}; {change}"));
        let db = connect(&site.url).await;
        let given = match way {
            "copy" => insert(&plain_client(&site.url).await, rows).await,
            "pool" => insert(&db, rows).await,
            _ => db.transaction(|tx| async move { insert(&tx, rows).await }).await,
        };
        let given = given.map_err(|error| format!("{error:?} {error}"));
        let stored = "select to_jsonb(t) - 'at' from t order by id; table log";
        let has_one_time = change.contains("security")
            || change.contains("rule")
            || site.ask("select count(distinct at) <= 1 from t") == "t";
        assert!(has_one_time, "{way}: {change}");
        outcomes.push((given, site.ask(stored)));
    }
    assert_eq!([&outcomes[1], &outcomes[2]], [&outcomes[0]; 2], "{change}");
}

#[tokio::test]
async fn a_bad_row_gives_the_error_of_copy_and_stores_nothing() {
    let site = Site::direct("").await;
    let numbers =
        [Value::Int(1), Value::Int(0), Value::Int(9), Value::Null, Value::BigInt(i64::MAX)];
    for rows in numbers.map(|n| rows(n, "b")).into_iter().chain([rows(Value::Int(2), "long")]) {
        assert_as_by_copy(&site, "", &rows).await;
        assert_eq!(site.ask("table t"), "");
    }
}

#[tokio::test]
async fn a_table_that_has_changed_gets_what_it_gets_from_copy() {
    let site = Site::direct("").await;
    for change in [
        "",
        "alter table t alter n type bigint",
        "alter table t alter note type bytea using null",
        "alter table t alter note type int using null",
        "alter table t drop note",
        "create trigger once after insert on t execute function note_call()",
        "create trigger each before insert on t for each row execute function note_call()",
        "create rule r as on insert to t do also insert into log values (new.note)",
        "alter table t enable row level security",
    ] {
        assert_as_by_copy(&site, change, &rows(Value::Int(2), "b")).await;
    }
}

#[tokio::test]
async fn a_few_rows_dropped_at_any_wait_are_whole_or_absent() {
    let site = Site::distant(SCHEMA).await;
    for waits in 1.. {
        let outcome = drop_at_wait(waits, insert(&site.db, &rows(Value::Int(2), "b"))).await;
        let stored = site.db.execute("delete from t").await.unwrap();
        site.assert_clean().await;
        assert!(stored == 3 || (stored == 0 && outcome.is_none()), "{waits}: {stored}");
        if outcome.transpose().unwrap().is_some() {
            break;
        }
    }
}

#[tokio::test]
async fn many_rows_still_go_by_copy() {
    let site = Counted::start(
        "create table t (n int, note varchar, way text default left(current_query(), 6))",
    )
    .await;
    for (count, way) in [(128, "INSERT"), (129, "COPY t")] {
        insert(&site.db, &vec![(Value::Int(1), None); count]).await.unwrap();
        let stored = site.ask("select way, count(*) from t group by way; truncate t");
        assert_eq!(stored, format!("{way}|{count}"));
    }
}
