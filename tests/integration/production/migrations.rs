//! A schema that changes under a running pool.

use siqqle::__private::{Declared, call};
use siqqle::sql::Statement;
use siqqle::{ErrorKind, Executor, Value};
use siqqle_tests::{TcpServer, plain_client};

use crate::support::{Site, connect, wait_for};

#[tokio::test]
async fn a_stale_statement_is_prepared_again_and_a_write_runs_once() {
    for site in Site::each("create table t (n int)").await {
        let insert = "insert into t values (1) returning n";
        let select = "select n from t";
        assert_eq!(site.db.query_single::<i64>(insert).await.unwrap(), 1);
        assert_eq!(site.db.query::<i64>(select).await.unwrap(), [1]);
        site.ask("alter table t alter n type bigint");
        assert_eq!(site.db.query_single::<i64>(insert).await.unwrap(), 1);
        assert_eq!(site.db.query::<i64>(select).await.unwrap(), [1, 1]);
    }
}

#[tokio::test]
async fn inside_a_transaction_a_stale_statement_is_retryable_once_for_the_whole_pool() {
    let site = Site::direct("create table t as select 1 as n").await;
    let db = connect(&site.url).await;
    let read_twice = async || {
        let first = db.begin().await.unwrap();
        let second = db.begin().await.unwrap();
        (first.query::<i64>("table t").await, second.query::<i64>("table t").await.unwrap())
    };
    read_twice().await.0.unwrap();
    site.ask("alter table t alter n type bigint");
    let (first, second) = read_twice().await;
    let error = first.unwrap_err();
    assert_eq!((error.code(), error.is_retryable(), second), (Some("0A000"), true, vec![1]));
}

#[tokio::test]
async fn a_closure_is_run_again_after_a_migration_but_not_after_a_mistake() {
    let site = Site::direct("create table t as select 1 as n; create table log (n int)").await;
    let run = |sql: &'static str| {
        site.db.transaction(move |tx| async move {
            tx.execute("insert into log values (1)").await?;
            tx.query::<i64>(sql).await
        })
    };
    assert_eq!(run("table t").await.unwrap(), [1]);
    site.ask("alter table t alter n type bigint");
    assert_eq!(run("table t").await.unwrap(), [1]);
    assert_eq!(site.ask("select count(*) from log"), "2");

    for mistake in [
        "select absent()",
        "select current_setting('app.absent')",
        "execute absent",
        "table t; table t; select absent from t",
    ] {
        for _ in 0..2 {
            assert!(!run(mistake).await.unwrap_err().is_retryable(), "{mistake}");
        }
    }
}

const PEOPLE: &str = "
    create table people (name text, fax text, email text);
    insert into people values ('ada', 'fax', 'email')";

/// Each leaves the types of the fields as they were, and moves `email`.
const MOVES: [&str; 4] = [
    "alter table people drop fax, add nick text",
    "alter table people drop fax, add fax text, add nick text",
    "alter table people drop name, add name text",
    "alter table people rename email to old; alter table people add email text default 'email';
     update people set old = 'old'",
];

fn email(person: &Value) -> Option<&Value> {
    let Value::Record(fields) = person else { panic!("{person:?}") };
    fields.iter().find(|(name, _)| name == "email").map(|(_, value)| value)
}

async fn reads_the_email(db: &impl Executor) {
    let expected = Value::Text("email".into());
    let person: Value = db.query_single("select p from people p").await.unwrap();
    assert_eq!(email(&person), Some(&expected));
    let people: Vec<Value> = db.query_single("select array_agg(p) from people p").await.unwrap();
    assert_eq!(email(&people[0]), Some(&expected));
    let batch =
        db.query::<Value>("select p from people p; select p from people p where false").await;
    assert_eq!(email(&batch.unwrap()[0]), Some(&expected));
}

#[tokio::test]
async fn a_field_that_has_moved_is_never_read_as_its_neighbour() {
    for site in Site::each("").await {
        let client = plain_client(&site.direct_url).await;
        for migration in MOVES {
            site.ask(&format!("drop table if exists people; {PEOPLE}"));
            for change in ["", migration] {
                site.ask(change);
                reads_the_email(&site.db).await;
                reads_the_email(&client).await;
            }
        }
    }
}

#[tokio::test]
async fn a_call_that_waited_for_the_migration_reads_the_new_fields() {
    for site in Site::each(PEOPLE).await {
        reads_the_email(&site.db).await;
        let migrator = plain_client(&site.direct_url).await;
        migrator.batch_execute(&format!("begin; {}", MOVES[0])).await.unwrap();
        tokio::join!(reads_the_email(&site.db), async {
            wait_for(&site.direct_url, "select count(*) from pg_locks where not granted", "1")
                .await;
            migrator.batch_execute("commit").await.unwrap();
        });
    }
}

#[tokio::test]
async fn a_field_that_has_moved_is_never_written_as_its_neighbour() {
    for site in Site::each(PEOPLE).await {
        let insert = |names: [&str; 3]| {
            let fields = names.map(|name| (name.to_owned(), Value::Text(name.to_owned())));
            let statement = Statement::new("insert into people select (:person::people).*");
            site.db.execute(statement.bind("person", Value::Record(fields.into())))
        };
        insert(["name", "fax", "email"]).await.unwrap();
        site.ask(MOVES[0]);
        assert_eq!(insert(["name", "fax", "email"]).await.unwrap_err().kind(), ErrorKind::Encode);
        insert(["name", "nick", "email"]).await.unwrap();
        assert_eq!(site.ask("select distinct email from people"), "email");
    }
}

#[tokio::test]
async fn a_type_in_a_schema_that_the_role_cannot_name_is_still_read() {
    let server = TcpServer::start(
        &[],
        r#"create schema hidden; create type hidden.pair as (a int, b int); create type nothing as ();
           create type "Odd ""one" as (_0 int, "a""b" int); create type one as (a int);
           create view pairs as select (1, 2)::hidden.pair as p; create role app; grant select on pairs to app"#,
    );
    let db = connect(&format!("{}&options=-c%20role%3Dapp", server.tcp_url())).await;
    let sql = r#"select p, (3, 4)::"Odd ""one", row(5)::one, row()::nothing from pairs"#;
    let (hidden, odd, one, _): ((i32, i32), (i32, i32), (i32,), Value) =
        db.query_single(sql).await.unwrap();
    assert_eq!((hidden, odd, one), ((1, 2), (3, 4), (5,)));

    let owner = connect(&server.tcp_url()).await;
    for role in ["postgres", "app"] {
        let tx = owner.begin().await.unwrap();
        tx.execute(format!("set local role {role}")).await.unwrap();
        assert_eq!(tx.query_single::<((i32, i32),)>("table pairs").await.unwrap(), ((1, 2),));
        tx.commit().await.unwrap();
    }
}

#[tokio::test]
async fn a_string_is_stored_as_its_column_is_now() {
    for site in Site::each("create table t (at timestamp)").await {
        let insert = || {
            site.db.execute(
                Statement::new("insert into t values (:at)").bind("at", "2024-01-01 12:00+05"),
            )
        };
        insert().await.unwrap();
        site.ask("truncate t; alter table t alter at type timestamptz");
        site.db
            .execute(
                Statement::new("insert into t values (:at); select")
                    .bind("at", "2024-01-01 12:00+05"),
            )
            .await
            .unwrap();
        insert().await.unwrap();
        assert_eq!(site.ask("select distinct at at time zone 'UTC' from t"), "2024-01-01 07:00:00");
    }
}

#[tokio::test]
async fn a_value_that_fits_only_the_new_type_is_sent_inside_a_transaction_too() {
    static INSERT: Declared = Declared {
        name: "insert",
        sql: "insert into t values ($1)",
        params: &["n"],
        facts: "param int4",
    };
    let site = Site::direct("create table t (n int)").await;
    call(&site.db, &INSERT, &[&1_i64]).affected().await.unwrap();
    site.ask("alter table t alter n type bigint");
    let tx = site.db.begin().await.unwrap();
    call(&tx, &INSERT, &[&i64::MAX]).affected().await.unwrap();
    tx.commit().await.unwrap();
    assert_eq!(site.ask("select max(n) from t"), i64::MAX.to_string());
}

#[tokio::test]
async fn a_large_result_of_a_type_that_the_connection_has_not_met_arrives() {
    let schema = "create type mood as enum ('ok'); create type other as enum ('ok');
                  create table t as select 'ok'::mood as m from generate_series(1, 100000)";
    for site in Site::each(schema).await {
        for migration in ["", "alter table t alter m type other using 'ok'"] {
            site.ask(migration);
            assert_eq!(site.db.query::<String>("table t").await.unwrap(), ["ok"; 100_000]);
        }
    }
}

#[tokio::test]
async fn a_new_label_or_attribute_does_not_break_a_prepared_statement() {
    let schema = "create type mood as enum ('ok'); create type pair as (a int);
                  create table t as select 'ok'::mood as m, row(1)::pair as p";
    for site in Site::each(schema).await {
        let (_, before): (String, Value) = site.db.query_single("table t").await.unwrap();
        site.ask("alter type mood add value 'glad'; alter type pair add attribute b text");
        site.ask("update t set m = 'glad', p.b = 'x'");
        let after: (String, Value) = site.db.query_single("table t").await.unwrap();
        assert_eq!(after, ("glad".to_owned(), before));
    }
}
