//! How the describer treats the server: read-only, stateless, and never waiting for ever.

use std::net::Ipv4Addr;
use std::time::Duration;

use siqqle_core::facts::drift;
use siqqle_postgres::describe::{Describer, Refusal};
use siqqle_postgres::{ConnectOptions, ErrorKind};
use siqqle_tests::{Mishap, Proxy, TcpServer, ask};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::bench::{Bench, SCHEMA, describer, question};
use crate::notation::nullability;

const JOINED: &str = "select u.login, p.kind from users u left join phones p on p.user_id = u.id";

async fn impatient(url: &str) -> Describer {
    let options = ConnectOptions::parse(url).unwrap().connect_timeout(Duration::from_secs(1));
    Describer::connect(&options).await.unwrap()
}

#[tokio::test]
async fn nothing_is_executed_and_no_privilege_is_needed() {
    let bench = Bench::start(None, &format!("{SCHEMA} create role guest")).await;
    let url = bench.server.url();
    let mut guest = describer(&format!("{url}&options=-crole%3Dguest")).await;
    assert_eq!(nullability(&guest.facts(&question(JOINED)).await.unwrap().columns), "login kind?");

    let mut owner = describer(&url).await;
    for sql in
        ["delete from order_lines", "drop table audit", "select nextval('turns')", "commit", ""]
    {
        owner.facts(&question(sql)).await.unwrap();
    }
    let several = owner.facts(&question("commit; delete from order_lines")).await;
    assert!(matches!(several, Err(Refusal::Statement { .. })));
    let state = "select count(*), to_regclass('audit'), nextval('turns') from order_lines";
    assert_eq!(ask(&url, state), "3|audit|1");
    assert_eq!(ask(&url, "select from pg_stat_activity where state like 'idle in%'"), "");
}

#[tokio::test]
async fn a_locked_table_is_reported_and_the_describer_goes_on() {
    let bench = Bench::start(None, SCHEMA).await;
    let mut describer = impatient(&bench.server.url()).await;
    bench.client.batch_execute("begin; lock table phones").await.unwrap();
    let Err(Refusal::Connection(error)) = describer.facts(&question(JOINED)).await else {
        panic!()
    };
    assert_eq!(error.kind, ErrorKind::Timeout);
    assert!(error.to_string().contains("stays locked"), "{error}");
    bench.client.batch_execute("rollback").await.unwrap();
    assert_eq!(
        nullability(&describer.facts(&question(JOINED)).await.unwrap().columns),
        "login kind?"
    );
}

#[tokio::test]
async fn a_server_that_goes_silent_or_away_is_named() {
    let server = TcpServer::start(&[], SCHEMA);
    let proxy = Proxy::start(server.port).await;
    for (mishap, kind) in
        [(Mishap::GoSilent, ErrorKind::Timeout), (Mishap::LoseAnswer, ErrorKind::Connection)]
    {
        let mut describer = impatient(&server.url_through(&proxy.address)).await;
        proxy.on("left join phones", mishap);
        let Err(Refusal::Connection(error)) = describer.facts(&question(JOINED)).await else {
            panic!()
        };
        let message = error.to_string();
        assert_eq!(error.kind, kind, "{message}");
        assert!(
            message.contains(&proxy.address) && !message.contains(&server.password),
            "{message}"
        );
    }
}

#[tokio::test]
async fn the_catalog_is_read_once() {
    let server = TcpServer::start(&[], SCHEMA);
    let proxy = Proxy::start(server.port).await;
    let mut describer = describer(&server.url_through(&proxy.address)).await;
    describer.facts(&question(JOINED)).await.unwrap();
    proxy.take_round_trips();
    describer.facts(&question(&format!("{JOINED} where u.id = p.id"))).await.unwrap();
    assert!(proxy.take_round_trips() <= 4);
}

/// Relays one connection, without the server's notices.
async fn drop_notices(listener: TcpListener, port: u16) -> std::io::Result<()> {
    let (mut from_client, mut to_client) = listener.accept().await?.0.into_split();
    let server = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).await?;
    let (mut from_server, mut to_server) = server.into_split();
    tokio::spawn(async move { tokio::io::copy(&mut from_client, &mut to_server).await });
    loop {
        let tag = from_server.read_u8().await?;
        let length = from_server.read_u32().await?;
        let mut body = vec![0; length as usize - 4];
        from_server.read_exact(&mut body).await?;
        if tag != b'N' {
            to_client.write_all(&[&[tag], &length.to_be_bytes()[..], &body].concat()).await?;
        }
    }
}

#[tokio::test]
async fn without_a_tree_there_are_types_and_everything_is_nullable() {
    let server = TcpServer::start(&[], SCHEMA);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
    let url = server.url_through(&listener.local_addr().unwrap().to_string());
    tokio::spawn(drop_notices(listener, server.port));
    let mut describer = describer(&format!("{url}&sslmode=disable")).await;
    let sql = "select id, tags, home, json_build_object('a', 1) as doc from users where id = $1";
    let expected = "param int4\ncolumn id: int4?\ncolumn tags: [text?]?\n\
                    column home: public.address(street: text?, city: text?)?\ncolumn doc: json?\n";
    assert_eq!(describer.facts(&question(sql)).await.unwrap().to_string(), expected);
}

#[cfg(feature = "pgbouncer")]
#[tokio::test]
async fn it_works_through_a_transaction_pooler() {
    let pooler = siqqle_tests::PgBouncer::start(SCHEMA);
    let mut describer = describer(&pooler.url()).await;
    for (sql, expected) in [(JOINED, "login kind?"), ("select id, home from users", "id home?")] {
        assert_eq!(nullability(&describer.facts(&question(sql)).await.unwrap().columns), expected);
    }
}

#[tokio::test]
async fn a_migration_shows_as_drift() {
    let mut bench = Bench::start(None, SCHEMA).await;
    let sql = "select (select json_agg(p) from phones p) as phones, t.* from teams t";
    let built = bench.facts(sql).await;
    let migration =
        "alter table teams add extra int; alter table phones alter number drop not null";
    bench.client.batch_execute(migration).await.unwrap();
    let live = describer(&bench.server.url()).await.facts(&question(sql)).await.unwrap();
    assert_eq!(drift(&built, &live), ["column phones[].number can now be NULL"]);
}
