//! The pool's limits, its cost, its recovery and its end.

use std::collections::HashSet;

use futures_util::FutureExt;
use futures_util::future::try_join_all;
use siqqle::ErrorKind;
use siqqle::postgres::{Pool, PoolOptions};
use siqqle_tests::{Proxy, TcpServer};

use crate::support::{SHORT, Site, connect, failure, wait_for};

/// Holds this many connections at once.
pub async fn fill(db: &Pool, size: usize) {
    for tx in try_join_all((0..size).map(|_| db.begin().into_future())).await.unwrap() {
        assert_eq!(tx.query_single::<i32>("select 1").await.unwrap(), 1);
        tx.commit().await.unwrap();
    }
}

#[tokio::test]
async fn a_full_pool_makes_a_call_wait_only_so_long() {
    let site = Site::direct("").await;
    let options = PoolOptions::parse(&site.url).unwrap().max_size(1).acquire_timeout(10 * SHORT);
    let db = options.connect().await.unwrap();
    let tx = db.begin().await.unwrap();
    assert_eq!(failure(db.execute("select 1")).await, ErrorKind::PoolTimeout);
    assert_eq!(failure(db.execute("select 1").timeout(SHORT)).await, ErrorKind::Timeout);
    drop(tx);
    fill(&db, 1).await;
}

#[tokio::test]
async fn a_call_costs_one_round_trip() {
    let server = TcpServer::start(&[], "create type mood as enum ('ok')");
    let proxy = Proxy::start(server.port).await;
    for (mode, for_transaction) in [("pgbouncer=false", 2), ("pgbouncer=true", 3)] {
        let db = connect(&format!("{}&{mode}", server.url_through(&proxy.address))).await;
        let sql = "select 'ok'::mood";
        db.execute(sql).await.unwrap();
        proxy.take_round_trips();
        for _ in 0..3 {
            tokio::time::sleep(SHORT / 5).await;
            assert_eq!(db.query_single::<String>(sql).timeout(600 * SHORT).await.unwrap(), "ok");
        }
        assert_eq!(proxy.take_round_trips(), 3, "{mode}");
        db.transaction(|tx| async move { tx.execute(sql).await }).await.unwrap();
        assert_eq!(proxy.take_round_trips(), for_transaction, "{mode}");
    }
}

#[tokio::test]
async fn the_first_call_after_a_restart_succeeds() {
    let mut server = TcpServer::start(&[], "");
    let db = connect(&server.tcp_url()).await;
    for crash in [false, true] {
        fill(&db, 5).await;
        if crash {
            server.crash()
        } else {
            server.stop().unwrap()
        }
        server.start().unwrap();
        assert_eq!(db.query_single::<i32>("select 1").await.unwrap(), 1);
    }
    server.stop().unwrap();
    assert_eq!(failure(db.execute("select 1")).await, ErrorKind::Connection);
    server.start().unwrap();
    fill(&db, 10).await;
}

#[test]
fn blocking_callers_recover_from_a_restart_too() {
    let mut server = TcpServer::start(&[], "");
    let db = siqqle::postgres::connect(&server.tcp_url()).wait().unwrap();
    for _ in 0..2 {
        assert_eq!(db.query_single::<i32>("select 1").wait().unwrap(), 1);
        server.stop().unwrap();
        server.start().unwrap();
    }
}

#[tokio::test]
async fn statements_made_at_run_time_do_not_pile_up_on_the_server() {
    let site = Site::direct("").await;
    let db = PoolOptions::parse(&site.url).unwrap().statement_cache(8).connect().await.unwrap();
    for n in 0..100 {
        assert_eq!(db.query_single::<i32>(format!("select {n}")).await.unwrap(), n);
    }
    let kept: i64 = db.query_single("select count(*) from pg_prepared_statements").await.unwrap();
    assert_eq!(kept, 8);
}

#[tokio::test]
async fn closing_lets_work_under_way_finish_and_refuses_more() {
    let site = Site::direct("create table t (n int)").await;
    let db = connect(&format!("{}&application_name=closing", site.url)).await;
    fill(&db, 3).await;
    let tx = db.begin().await.unwrap();
    let (closed, ()) = tokio::join!(db.close(), async {
        tokio::time::sleep(SHORT).await;
        assert_eq!(failure(db.execute("select 1")).await, ErrorKind::PoolClosed);
        tx.execute("insert into t values (1)").await.unwrap();
        tx.commit().await.unwrap();
    });
    closed.unwrap();
    assert_eq!(site.ask("table t"), "1");
    let open = "select count(*) from pg_stat_activity where application_name = 'closing'";
    wait_for(&site.url, open, "0").await;
}

#[tokio::test]
async fn calls_are_served_in_turn_and_one_that_gives_up_takes_nothing_with_it() {
    let site = Site::direct("create sequence turns").await;
    let turn = || site.db.query_single::<i64>("select nextval('turns')").into_future();
    let tx = site.db.begin().await.unwrap();
    let mut waiting: Vec<_> = (0..4).map(|_| turn()).collect();
    assert!(waiting.iter_mut().all(|call| call.now_or_never().is_none()));
    tx.commit().await.unwrap();
    // The first has just been given the connection.
    drop(waiting.remove(0));
    waiting.insert(0, turn());
    assert_eq!(try_join_all(waiting).await.unwrap(), [4, 1, 2, 3]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_pool_opens_no_more_connections_than_its_size() {
    let site = Site::direct("").await;
    let db = PoolOptions::parse(&site.url).unwrap().max_size(3).connect().await.unwrap();
    let task = |db: Pool| async move {
        let mut backends = Vec::new();
        for _ in 0..100 {
            backends.push(db.query_single::<i32>("select pg_backend_pid()").await.unwrap());
        }
        backends
    };
    let backends = try_join_all((0..16).map(|_| tokio::spawn(task(db.clone())))).await.unwrap();
    assert_eq!(backends.concat().into_iter().collect::<HashSet<_>>().len(), 3);
}

#[tokio::test]
async fn a_transaction_that_outlives_its_pool_keeps_only_its_own_connection() {
    let site = Site::direct("create table t (n int)").await;
    let db = connect(&format!("{}&application_name=dropped", site.url)).await;
    fill(&db, 3).await;
    let tx = db.begin().await.unwrap();
    drop(db);
    let open = "select count(*) from pg_stat_activity where application_name = 'dropped'";
    wait_for(&site.url, open, "1").await;
    tx.execute("insert into t values (1)").await.unwrap();
    tx.commit().await.unwrap();
    wait_for(&site.url, open, "0").await;
    assert_eq!(site.ask("select count(*) from t"), "1");
}

#[tokio::test]
async fn a_connection_goes_on_after_its_statements_are_discarded() {
    let site = Site::direct("create type mood as enum ('calm')").await;
    let ask = || site.db.query_single::<(i32, String)>("select pg_backend_pid(), 'calm'::mood");
    let first = ask().await.unwrap();
    for _ in 0..3 {
        site.db.execute("discard all").await.unwrap();
        assert_eq!(ask().await.unwrap(), first);
    }
}

#[tokio::test]
async fn a_connection_that_can_no_longer_look_up_types_is_replaced() {
    let site = Site::direct("create type a as enum ('a'); create type b as enum ('b')").await;
    assert_eq!(site.db.query_single::<String>("select 'a'::a").await.unwrap(), "a");
    site.db.execute("discard all").await.unwrap();
    assert_eq!(site.db.query_single::<String>("select 'b'::b").await.unwrap(), "b");
}
