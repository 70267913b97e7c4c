//! The driver's every use of a named statement, on a real server.

use std::future::poll_fn;
use std::ops::ControlFlow;
use std::pin::pin;

use bytes::Bytes;
use futures_util::SinkExt;
use futures_util::future::join_all;
use postgres_protocol::IsNull;
use postgres_protocol::message::backend::ERROR_RESPONSE_TAG;
use postgres_protocol::message::frontend;
use postgres_types::Type;
use siqqle_core::schema::Schema;
use tokio_postgres::Client;

use super::Channel;
use crate::ErrorKind;
use crate::connect::{OpenConnection, drive, open};
use crate::options::ConnectOptions;
use crate::scratch::Server;

fn server_with(sql: &str) -> Server {
    let server = Server::launch(None, &[]).unwrap();
    server.load(&Schema::from_sql(sql)).unwrap();
    server
}

async fn connect() -> (Server, Client) {
    let schema = "create type mood as enum ('ok'); create type pair as (a mood[], b int);
                  create table t (n int primary key, p pair)";
    let server = server_with(schema);
    let options = ConnectOptions::parse(&server.url()).unwrap().transaction_pooler(true);
    let opened = open(&options).await.unwrap();
    tokio::spawn(opened.connection);
    (server, opened.client)
}

#[tokio::test]
async fn pipelined_statements_leave_no_name_and_keep_their_own_answers() {
    let (_server, client) = connect().await;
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
    let (_server, client) = connect().await;
    let insert = client.prepare("insert into t values ($1) returning n::text").await.unwrap();
    client.batch_execute("alter table t alter n type real").await.unwrap();
    assert_eq!(client.query_one(&insert, &[&7]).await.unwrap().get::<_, &str>(0), "7");
}

#[tokio::test]
async fn the_connection_stays_in_step_after_copy() {
    let (_server, client) = connect().await;
    for (rows, stored) in [("1\n2\n", Some(2)), ("3\n3\n", None), ("4\n", Some(1))] {
        let mut sink = pin!(client.copy_in("copy t (n) from stdin").await.unwrap());
        sink.send(Bytes::from(rows)).await.unwrap();
        assert_eq!(sink.finish().await.ok(), stored);
    }
    assert_eq!(client.query("table t", &[]).await.unwrap().len(), 3);
}

#[tokio::test]
async fn a_type_that_was_never_described_is_not_looked_up_behind_the_rows() {
    let (_server, client) = connect().await;
    let sql = "select 'ok'::mood from generate_series(1, 100000)";
    let rows = client.query_typed(sql, &[]).await.unwrap();
    assert_eq!((rows.len(), rows[0].columns()[0].type_()), (100_000, &Type::UNKNOWN));

    let statement = client.prepare(sql).await.unwrap();
    assert_eq!(client.query_typed(sql, &[]).await.unwrap()[0].columns()[0].type_().name(), "mood");

    drop(statement);
    client.clear_type_cache();
    assert_eq!(client.query_typed(sql, &[]).await.unwrap().len(), 100_000);
}

/// If either failed, no statement could go past the driver.
#[tokio::test]
async fn a_prepared_statement_has_its_name_found_and_leaves_the_channel_idle() {
    let server = server_with("create type mood as enum ('ok')");
    let opened = open(&ConnectOptions::parse(&server.url()).unwrap()).await.unwrap();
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

/// If this failed, a statement that goes past the driver would lose its kind of error.
#[tokio::test]
async fn an_error_that_is_made_by_a_login_equals_the_one_that_a_statement_gives() {
    let server = server_with("create table t (n int primary key); insert into t values (1)");
    let opened = open(&ConnectOptions::parse(&server.url()).unwrap()).await.unwrap();
    let OpenConnection { client, mut connection, channel, .. } = opened;
    let sql = "insert into t values (1)";
    let expected =
        drive(&mut connection, client.execute_typed(sql, &[])).await.unwrap().unwrap_err();
    drive(&mut connection, client.batch_execute("")).await.unwrap().unwrap();

    let request = channel.request(|out| {
        frontend::parse("", sql, [], out)?;
        let no_value = |(), _: &mut _| Ok(IsNull::Yes);
        assert!(frontend::bind("", "", [], [], no_value, [], out).is_ok());
        frontend::execute("", 0, out)
    });
    request.unwrap();
    let refusal = poll_fn(|context| {
        channel.poll_answer(context, |tag, body| match tag {
            ERROR_RESPONSE_TAG => ControlFlow::Break(body.to_vec()),
            _ => ControlFlow::Continue(()),
        })
    });
    let made = Channel::driver_error(refusal.await).await;
    assert_eq!((made.kind, made.report()), (ErrorKind::Server, expected.as_db_error()));

    let lost = Channel::driver_error(Err(std::io::ErrorKind::UnexpectedEof.into())).await;
    let source = lost.source.unwrap().downcast::<tokio_postgres::Error>().unwrap();
    assert!(source.is_closed(), "{source}");
}
