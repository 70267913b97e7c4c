//! The COPY of a few rows is sent whole, and ends as one does that waits for the server.

use std::error::Error as _;

use siqqle::__private::{Declared, bulk};
use siqqle::{Executor, Value};
use siqqle_tests::plain_client;
use tokio_postgres::error::DbError;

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

/// A client of the caller's always asks first. The pool has stored rows before the `change`.
async fn assert_as_by_copy(site: &Site, change: &str, rows: &[(Value, Option<&str>)]) {
    let mut outcomes = Vec::new();
    for way in ["copy", "pool", "transaction"] {
        site.ask(&format!("drop schema public cascade; create schema public; {SCHEMA}"));
        let db = connect(&format!("{}&pool_max_size=1", site.url)).await;
        insert(&db, &[(Value::Int(1), None)]).await.unwrap();
        site.ask(&format!("delete from t; {change}"));
        let given = match way {
            "copy" => insert(&plain_client(&site.url).await, rows).await,
            "pool" => insert(&db, rows).await,
            _ => db.transaction(|tx| async move { insert(&tx, rows).await }).await,
        };
        let given = given.map_err(|error| {
            let server = error.source().and_then(|driver| driver.source());
            let row = server.and_then(|it| it.downcast_ref::<DbError>()?.where_());
            format!("{error:?} {error} {row:?}")
        });
        let stored = "select to_jsonb(t) - 'at' from t order by id; table log;
                      select count(distinct at) > 1 from t";
        outcomes.push((given, site.ask(stored)));
    }
    assert_eq!([&outcomes[1], &outcomes[2]], [&outcomes[0]; 2], "{change}");
}

#[tokio::test]
async fn a_bad_row_gives_the_error_of_copy_and_stores_nothing() {
    let site = Site::direct("").await;
    let numbers =
        [Value::Int(1), Value::Int(0), Value::Int(9), Value::Null, Value::BigInt(i64::MAX)];
    for rows in
        numbers.map(|n| rows(n, "b")).into_iter().chain([1, 2].map(|n| rows(Value::Int(n), "long")))
    {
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
        "alter table t alter n add generated always as identity",
        "alter table t drop note, add note varchar generated always as ('x') stored",
        "create domain given as int not null; alter table t add extra given",
        "alter table t rename to u; create view t as table u",
    ] {
        assert_as_by_copy(&site, change, &rows(Value::Int(2), "b")).await;
    }
}

#[tokio::test]
async fn a_few_rows_dropped_at_any_wait_are_whole_or_absent() {
    let site = Site::distant(SCHEMA).await;
    insert(&site.db, &rows(Value::Int(2), "b")).await.unwrap();
    site.ask("delete from t");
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
async fn a_copy_that_is_refused_at_its_start_leaves_the_connection_in_step() {
    let site = Site::direct(SCHEMA).await;
    let rows = rows(Value::Int(2), "b");
    insert(&site.db, &rows).await.unwrap();
    let tx = site.db.begin().await.unwrap();
    let inner = tx.savepoint().await.unwrap();
    inner.execute("set local transaction_read_only = on").await.unwrap();
    assert_eq!(insert(&inner, &rows).await.unwrap_err().code(), Some("25006"));
    inner.rollback().await.unwrap();
    assert_eq!(tx.execute("delete from t where n > 1").await.unwrap(), 2);
    tx.commit().await.unwrap();
    assert_eq!(site.ask("select n from t"), "1");
}
