//! A connection's first call of a declared statement counts on the types that the build saw. If they
//! have changed, it ends as it does where nothing is counted on.

use siqqle::__private::{Declared, call};
use siqqle::{ErrorKind, Executor, Result, Value};
use siqqle_tests::plain_client;

use crate::support::{Site, connect};

/// What a call gives, as text that can be compared.
async fn outcome(db: &impl Executor, statement: &'static Declared, value: &Value) -> String {
    let rows: Result<Vec<(Value, Value)>> = call(db, statement, &[value]).all().await;
    format!("{:?}", rows.map_err(|error| (error.kind(), error.to_string())))
}

/// After each change, the first two calls on a new pool, inside and outside a transaction, give and
/// store what they do on a client of the caller's, which asks the server for the types each time.
async fn assert_as_described(
    schema: &str,
    changes: &[&str],
    statement: &'static Declared,
    value: Value,
) {
    let site = Site::direct("").await;
    let stored = || site.ask("with gone as (delete from t returning t) select * from gone");
    for change in changes {
        site.ask(&format!("drop schema public cascade; create schema public; {schema}; {change}"));
        let client = plain_client(&site.url).await;
        let expected = (outcome(&client, statement, &value).await, stored());
        assert!(!change.is_empty() || expected.0.starts_with("Ok"), "{expected:?}");

        let db = connect(&site.url).await;
        for _ in 0..2 {
            assert_eq!((outcome(&db, statement, &value).await, stored()), expected, "{change}");
        }
        let db = connect(&site.url).await;
        for _ in 0..2 {
            let tx = db.begin().await.unwrap();
            let given = outcome(&tx, statement, &value).await;
            let committed = tx.commit().await;
            assert!(committed.is_ok() || given.starts_with("Err"), "{change}");
            assert_eq!((given, stored()), expected, "{change}");
        }
    }
}

static PUT_MOOD: Declared = Declared {
    name: "put_mood",
    sql: "insert into t (m) values ($1) returning m, array[m] as list",
    params: &["m"],
    facts: "param enum public.mood (ok, glad)
            column m: enum public.mood (ok, glad)
            column list: [enum public.mood (ok, glad)]",
};

const MOODS: &str = "create type mood as enum ('ok', 'glad'); create table t (m mood)";

#[tokio::test]
async fn an_enum_is_what_the_server_has_now() {
    let changes = [
        "",
        "alter type mood rename value 'glad' to 'happy'",
        "alter type mood rename to feeling",
        "alter table t alter m type text",
        "alter table t alter m type int using 0",
        "create type other as enum ('glad'); alter table t alter m type other using 'glad'",
        "create domain checked as mood check (value = 'ok'); alter table t alter m type checked",
        "alter table t rename m to n",
    ];
    assert_as_described(MOODS, &changes, &PUT_MOOD, Value::Text("glad".into())).await;
}

#[tokio::test]
async fn statements_that_are_forgotten_are_closed() {
    let site = Site::direct(MOODS).await;
    for _ in 0..10 {
        // A row that does not decode makes the connection forget its statement.
        let misread = call(&site.db, &PUT_MOOD, &[&"ok"]).single::<(i32, i32)>().await;
        assert_eq!(misread.unwrap_err().kind(), ErrorKind::Decode);
    }
    let open = "select count(*) from pg_prepared_statements where statement like 'insert%'";
    assert!(site.db.query_single::<i64>(open).await.unwrap() <= 1);
}

#[tokio::test]
async fn a_statement_runs_while_the_driver_is_closing_another() {
    let site = Site::distant(MOODS).await;
    let tx = site.db.begin().await.unwrap();
    tx.execute("declare c cursor for select").await.unwrap();
    for _ in 0..3 {
        assert_eq!(call(&tx, &PUT_MOOD, &[&"ok"]).affected().await.unwrap(), 1);
        tx.execute("fetch c").await.unwrap();
    }
    tx.commit().await.unwrap();
    assert_eq!(site.ask("table t"), "ok ok ok");
}
