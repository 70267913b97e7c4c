//! The driver's every use of a named statement, on a real server.

use std::pin::pin;

use bytes::Bytes;
use futures_util::SinkExt;
use futures_util::future::join_all;
use postgres_types::Type;
use tokio_postgres::Client;

use crate::postgres::PoolOptions;
use crate::postgres::connect::open;
use crate::scratch::Database;

async fn connect() -> (Database, Client) {
    let schema = "create type mood as enum ('ok'); create type pair as (a mood[], b int);
                  create table t (n int primary key, p pair)";
    let database = Database::with_sql(schema).unwrap();
    let options = PoolOptions::parse(database.url()).unwrap().transaction_pooler(true);
    let opened = open(&options).await.unwrap();
    tokio::spawn(opened.connection);
    (database, opened.client)
}

#[tokio::test]
async fn pipelined_statements_leave_no_name_and_keep_their_own_answers() {
    let (_database, client) = connect().await;
    let texts = ["select $1::int + 1, null::pair", "selec", "select $1::int * 10", "table absent"];
    let prepared = join_all(texts.map(|sql| client.prepare(sql))).await;
    let [Ok(next), Err(_), Ok(tenfold), Err(_)] = &prepared[..] else { panic!("{prepared:?}") };
    assert_eq!(next.columns()[1].type_().name(), "pair");

    let calls = [(next, 1), (tenfold, i32::MAX), (tenfold, 3), (next, 4)];
    let results = join_all(calls.map(async |(statement, n)| {
        client.query_one(statement, &[&n]).await.ok().map(|row| row.get::<_, i32>(0))
    }));
    assert_eq!(results.await, [Some(2), None, Some(30), Some(5)]);
    assert!(client.query("table pg_prepared_statements", &[]).await.unwrap().is_empty());
}

#[tokio::test]
async fn parameters_keep_the_types_that_they_were_encoded_for() {
    let (_database, client) = connect().await;
    let insert = client.prepare("insert into t values ($1) returning n::text").await.unwrap();
    client.batch_execute("alter table t alter n type real").await.unwrap();
    assert_eq!(client.query_one(&insert, &[&7]).await.unwrap().get::<_, &str>(0), "7");
}

#[tokio::test]
async fn the_connection_stays_in_step_after_copy() {
    let (_database, client) = connect().await;
    for (rows, stored) in [("1\n2\n", Some(2)), ("3\n3\n", None), ("4\n", Some(1))] {
        let mut sink = pin!(client.copy_in("copy t (n) from stdin").await.unwrap());
        sink.send(Bytes::from(rows)).await.unwrap();
        assert_eq!(sink.finish().await.ok(), stored);
    }
    assert_eq!(client.query("table t", &[]).await.unwrap().len(), 3);
}

#[tokio::test]
async fn a_type_that_was_never_described_is_not_looked_up_behind_the_rows() {
    let (_database, client) = connect().await;
    let sql = "select 'ok'::mood from generate_series(1, 100000)";
    let rows = client.query_typed(sql, &[]).await.unwrap();
    assert_eq!((rows.len(), rows[0].columns()[0].type_()), (100_000, &Type::UNKNOWN));

    let statement = client.prepare(sql).await.unwrap();
    assert_eq!(client.query_typed(sql, &[]).await.unwrap()[0].columns()[0].type_().name(), "mood");

    drop(statement);
    client.clear_type_cache();
    assert_eq!(client.query_typed(sql, &[]).await.unwrap().len(), 100_000);
}

/// If either failed, every statement would still run, but through the driver and more slowly.
#[tokio::test]
async fn a_prepared_statement_has_its_name_found_and_leaves_the_channel_idle() {
    let database = Database::with_sql("create type mood as enum ('ok')").unwrap();
    let opened = open(&PoolOptions::parse(database.url()).unwrap()).await.unwrap();
    tokio::spawn(opened.connection);
    assert!(opened.channel.is_idle());

    // The driver prepares statements of its own to look the type up.
    let sql = "select 'ok'::mood";
    let (_statement, name) = opened.channel.naming(sql, opened.client.prepare(sql)).await;
    let listing = "select name from pg_prepared_statements where statement = $1";
    let rows = opened.client.query_typed(listing, &[(&sql, Type::TEXT)]).await.unwrap();
    assert_eq!(name.as_deref(), Some(rows[0].get(0)));
    assert!(opened.channel.is_idle());
}
