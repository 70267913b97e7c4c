//! A connection's first call of a declared statement counts on the types that the build saw. If they
//! have changed, it ends as it does where nothing is counted on.

use siqqle::__private::{Declared, call};
use siqqle::types::Timestamp;
use siqqle::{ErrorKind, Executor, Result, Value};
use siqqle_tests::{Mishap, plain_client};

use crate::round_trips::Counted;
use crate::support::{SHORT, Site, connect, drop_at_wait, failure, wait_for, wait_until_idle};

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

const PLAIN: &str = "create table t (a int, b text default 'b')";

static PUT: Declared = Declared {
    name: "put",
    sql: "insert into t (a) values ($1) returning *; -- all of it",
    params: &["a"],
    facts: "param int4\ncolumn a: int4?\ncolumn b: text?",
};

#[tokio::test]
async fn a_changed_parameter_or_column_is_met_before_anything_runs() {
    let changes = [
        "",
        "alter table t alter a type bigint",
        "alter table t alter a type real",
        "alter table t alter a type date using null",
        "alter table t alter a type int[] using null",
        "create domain small as int check (value < 5); alter table t alter a type small",
        "alter table t alter b drop default, alter b type bytea using null, alter b set default 'b'",
        "create type e as enum ('b');
         alter table t alter b drop default, alter b type e using null, alter b set default 'b'",
        "create type e as enum ('c'); alter table t add c e default 'c'",
        "alter table t drop a, add a int",
        "alter table t drop b",
        "alter table t rename b to c",
        "alter table t rename a to c",
        "create table log (a int); create rule r as on insert to t do also insert into log values (new.a)",
    ];
    assert_as_described(PLAIN, &changes, &PUT, Value::Int(7)).await;
}

#[tokio::test]
async fn a_value_is_never_converted_from_the_type_that_its_column_had() {
    static PUT_TIME: Declared = Declared {
        facts: "param timestamp\ncolumn one: int4\ncolumn b: text?",
        sql: "insert into t (a) values ($1) returning 1 as one, b",
        ..PUT
    };
    static PUT_LIST: Declared =
        Declared { facts: "param [bytea]\ncolumn one: int4\ncolumn b: text?", ..PUT_TIME };
    let time = Value::Timestamp("2024-01-01 12:00:00".parse::<Timestamp>().unwrap());
    let changes = ["", "alter table t alter a type timestamptz", "alter table t alter a type date"];
    assert_as_described("create table t (a timestamp, b text)", &changes, &PUT_TIME, time).await;
    let list = Value::Array(vec![Value::Bytes(vec![1])]);
    let changes = ["", "alter table t alter a type bytea using null"];
    assert_as_described("create table t (a bytea[], b text)", &changes, &PUT_LIST, list).await;
}

#[tokio::test]
async fn a_value_that_fits_only_the_new_type_is_stored() {
    let site = Site::direct("create table t (a bigint, b text)").await;
    call(&site.db, &PUT, &[&i64::MAX]).affected().await.unwrap();
    assert_eq!(site.ask("select a from t"), i64::MAX.to_string());
}

#[tokio::test]
async fn a_first_call_that_waited_for_a_migration_has_the_new_types() {
    let site = Site::direct(PLAIN).await;
    let migrator = plain_client(&site.url).await;
    migrator.batch_execute("begin; alter table t alter a type real").await.unwrap();
    let waiting = call(&site.db, &PUT, &[&7]).affected().timeout(SHORT);
    assert_eq!(failure(waiting).await, ErrorKind::Timeout);
    let (stored, ()) = tokio::join!(call(&site.db, &PUT, &[&7]).affected(), async {
        wait_for(&site.url, "select count(*) from pg_locks where not granted", "1").await;
        migrator.batch_execute("commit").await.unwrap();
    });
    assert_eq!((stored.unwrap(), &*site.ask("select a from t")), (1, "7"));
}

#[tokio::test]
async fn a_first_call_can_be_dropped_at_any_wait() {
    for schema in [PLAIN, "create table t (a real, b text)"] {
        let site = Site::distant(schema).await;
        for waits in 1.. {
            let db = connect(&format!("{}&pool_max_size=1", site.url)).await;
            let outcome = drop_at_wait(waits, call(&db, &PUT, &[&7]).affected()).await;
            call(&db, &PUT, &[&8]).affected().await.unwrap();
            let rows: Vec<f32> = db.query("delete from t returning a::real").await.unwrap();
            assert!(rows == [7.0, 8.0] || (rows == [8.0] && outcome.is_none()), "{rows:?}");
            if outcome.transpose().unwrap().is_some() {
                break;
            }
        }
    }
}

#[tokio::test]
async fn only_a_changed_type_costs_an_error_in_the_log_and_only_once() {
    static KINDS: Declared = Declared {
        name: "kinds",
        sql: "select $1::int[] as list, d, '{}'::json as document, row(1, d) as pair,
                     int4range(1, 2) as range, 'a'::varchar(3) as text, array[row(1, 2)] as pairs
              from (select 1::positive as d) s for update",
        params: &["list"],
        facts: "param [int4]
                column list: [int4]
                column d: int4
                column document: json
                column pair: (f1: int4, f2: int4)
                column range: range int4range (int4)
                column text: varchar
                column pairs: [(f1: int4, f2: int4)]",
    };
    static MOVE: Declared = Declared {
        name: "move",
        sql: "with gone as (delete from t returning a) select count(*) from gone",
        params: &[],
        facts: "column count: int8",
    };
    let schema = "create domain positive as int; create table t (a bigint, b text)";
    let site = Counted::start(schema).await;
    assert_eq!(site.count(call(&site.db, &KINDS, &[&[1]]).affected()).await, (1, 1));
    assert_eq!(site.count(call(&site.db, &MOVE, &[]).affected()).await, (1, 2));
    assert!(!site.server.log().contains("siqqle_type_check"), "{}", site.server.log());
    for _ in 0..3 {
        call(&site.db, &PUT, &[&1]).affected().await.unwrap();
        site.db.acquire().await.unwrap().close().await.unwrap();
    }
    assert_eq!(site.server.log().matches("with siqqle_type_check").count(), 1);
}

#[tokio::test]
async fn a_first_call_whose_connection_is_lost_is_repeated_unless_it_writes() {
    static READ: Declared = Declared {
        name: "read",
        sql: "select count(*) from t where a = $1",
        params: &["a"],
        facts: "param int4\ncolumn count: int8",
    };
    static READ_VIEW: Declared = Declared { sql: "select count(*) from v where a = $1", ..READ };
    let schema = "create table t (a int, b text);
        create function put() returns int language sql as 'insert into t values (7) returning a';
        create view v as select put() as a";
    let site = Counted::start(schema).await;
    for (mishap, stored) in [(Mishap::LoseRequest, "0"), (Mishap::LoseAnswer, "1")] {
        site.proxy.on("count", mishap);
        assert_eq!(call(&site.db, &READ, &[&7]).single::<i64>().await.unwrap(), 0);
        for write in [&PUT, &READ_VIEW] {
            site.db.execute("delete from t").await.unwrap();
            site.proxy.on("siqqle_type_check", mishap);
            assert_eq!(
                failure(call(&site.db, write, &[&7]).affected()).await,
                ErrorKind::Connection
            );
            wait_until_idle(&site.server.url()).await;
            assert_eq!(site.ask("select count(*) from t"), stored);
        }
        site.db.execute("delete from t").await.unwrap();
    }
}

#[tokio::test]
async fn a_first_write_is_repeated_if_the_server_ended_the_session_ahead_of_it() {
    let site = Site::direct(PLAIN).await;
    let migrator = plain_client(&site.url).await;
    migrator.batch_execute("begin; lock t").await.unwrap();
    let (stored, ()) = tokio::join!(call(&site.db, &PUT, &[&7]).affected(), async {
        let terminate = "select pg_terminate_backend(pid, 60000) from pg_locks where not granted";
        wait_for(&site.url, terminate, "t").await;
        migrator.batch_execute("commit").await.unwrap();
    });
    assert_eq!((stored.unwrap(), &*site.ask("select a from t")), (1, "7"));
}
