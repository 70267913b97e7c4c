//! Hosts that accept a connection and never answer.

use std::net::TcpListener;

use siqqle::ErrorKind;
use siqqle::postgres::{Pool, PoolOptions};
use siqqle::sql::Statement;
use siqqle_tests::{Mishap, Proxy, TcpServer, ask};

use crate::pool::fill;
use crate::support::{SHORT, connect, wait_for};

const OPEN: &str = "select count(*) from pg_stat_activity where application_name = 'tested'";

async fn end_sessions(server: &TcpServer) {
    ask(&server.url(), &OPEN.replace("count(*)", "pg_terminate_backend(pid)"));
    wait_for(&server.url(), OPEN, "0").await;
}

/// A pool whose first host has gone silent since it connected.
async fn pool_past_silent_host(
    server: &TcpServer,
    options: fn(PoolOptions) -> PoolOptions,
) -> (Proxy, Pool) {
    let first = Proxy::start(server.port).await;
    let url = server.url_through(&format!("{},127.0.0.1:{}", first.address, server.port));
    let options =
        options(PoolOptions::parse(&url).unwrap().max_size(1).connect_timeout(30 * SHORT));
    let db = options.connect().await.unwrap();
    first.on("", Mishap::GoSilent);
    end_sessions(server).await;
    (first, db)
}

#[tokio::test]
async fn calls_with_short_limits_get_past_it_and_are_told_why_they_wait() {
    let server = TcpServer::start(&[], "");
    for kind in [ErrorKind::Timeout, ErrorKind::PoolTimeout] {
        let (first, db) = match kind {
            ErrorKind::Timeout => pool_past_silent_host(&server, |options| options).await,
            _ => pool_past_silent_host(&server, |options| options.acquire_timeout(3 * SHORT)).await,
        };
        let limit = if kind == ErrorKind::Timeout { 3 * SHORT } else { 600 * SHORT };
        // The first call opens a connection, and the second waits for that one.
        for _ in 0..2 {
            let error = db.execute("select 1").timeout(limit).await.unwrap_err();
            let message = error.to_string();
            assert_eq!(error.kind(), kind, "{message}");
            assert!(message.contains(&first.address) && !message.contains("max_size"), "{message}");
        }
        wait_for(&server.url(), OPEN, "1").await;
        fill(&db, 1).await;
    }
}

#[tokio::test]
async fn it_delays_one_connection_only() {
    let server = TcpServer::start(&[], "");
    for setting in ["", "&load_balance_hosts=random", "&target_session_attrs=prefer-standby"] {
        let silent = TcpListener::bind("127.0.0.1:0").unwrap();
        let hosts = format!("{},127.0.0.1:{}", silent.local_addr().unwrap(), server.port);
        let options = PoolOptions::parse(&(server.url_through(&hosts) + setting)).unwrap();
        let db = options.connect_timeout(20 * SHORT).connect().await.unwrap();
        for _ in 0..8 {
            end_sessions(&server).await;
            fill(&db, 1).await;
        }
        silent.set_nonblocking(true).unwrap();
        assert!(silent.incoming().map_while(Result::ok).count() <= 1, "{setting}");
    }
}

#[tokio::test]
async fn closing_does_not_wait_for_a_connection_that_nobody_wants() {
    let server = TcpServer::start(&[], "");
    let patient = |options: PoolOptions| options.connect_timeout(6000 * SHORT);
    let (_first, db) = pool_past_silent_host(&server, patient).await;
    db.execute("select 1").timeout(SHORT).await.unwrap_err();
    db.close().await.unwrap();
}

#[tokio::test]
async fn verify_starts_with_the_host_that_the_pool_found() {
    let server = TcpServer::start(&[], "");
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let hosts = format!("{},127.0.0.1:{}", silent.local_addr().unwrap(), server.port);
    let options = PoolOptions::parse(&server.url_through(&hosts)).unwrap();
    let db = options.connect_timeout(20 * SHORT).connect().await.unwrap();
    assert!(siqqle::checks::verify(&db, &[]).await.unwrap().is_ok());
    silent.set_nonblocking(true).unwrap();
    assert_eq!(silent.incoming().map_while(Result::ok).count(), 1);
}

/// These keepalives make the default `tcp_user_timeout` two seconds.
#[tokio::test]
async fn a_server_that_waits_for_a_lock_is_not_taken_for_silent() {
    let server = TcpServer::start(&[], "create table t (n int primary key, note text)");
    let brief = "keepalives_idle=1&keepalives_interval=1&keepalives_count=1";
    let db = connect(&format!("{}&{brief}", server.tcp_url())).await;
    let holder = db.begin().await.unwrap();
    holder.execute("insert into t values (0)").await.unwrap();
    let inserts: String = (0..200).map(|n| format!("insert into t values ({n}, :note);")).collect();
    let batch = Statement::new(inserts).bind("note", "x".repeat(20_000));
    let (stored, ()) = tokio::join!(db.execute(batch), async {
        wait_for(&server.url(), "select count(*) from pg_locks where not granted", "1").await;
        tokio::time::sleep(50 * SHORT).await;
        holder.rollback().await.unwrap();
    });
    assert_eq!(stored.unwrap(), 200);
}
