//! Time limits, tokens and dropped futures. The statements here would run for hours, and each
//! pool has one connection, so an answer to the next statement shows that the server stopped.

use std::time::Duration;

use futures_util::FutureExt;
use siqqle::sql::Statement;
use siqqle::{CancellationToken, Driver, ErrorKind, Executor, Pool};
use siqqle_tests::{Tested, TestedDriver, on_every_driver, on_sql_server, spelled};

use crate::kind;

const SOON: Duration = Duration::from_millis(40);

pub fn slow<D: TestedDriver>(db: &Tested<D>) -> &'static str {
    let counting =
        "with recursive c(n) as (select 1 union all select n + 1 from c) select max(n) from c";
    let t_sql = "with c(n) as (select cast(1 as bigint) union all select n + 1 from c)
                 select max(n) from c option (maxrecursion 0)";
    db.t_sql_or(t_sql, db.pick("select 1 from pg_sleep(9999)", "select sleep(9999)", counting))
}

pub fn endless<D: TestedDriver>(db: &Tested<D>) -> &'static str {
    let counting =
        "with recursive c(n) as (select 1 union all select n + 1 from c) select n from c";
    let t_sql = "with c(n) as (select cast(1 as bigint) union all select n + 1 from c)
                 select n from c option (maxrecursion 0)";
    db.t_sql_or(t_sql, db.pick(counting, "select seq from seq_1_to_9000000000000", counting))
}

fn cancelled_soon() -> CancellationToken {
    let token = CancellationToken::new();
    let trigger = token.clone();
    tokio::spawn(tokio::time::sleep(SOON).map(move |()| trigger.cancel()));
    token
}

async fn failure_of<D: Driver>(db: &impl Executor<D>, helper: u8, q: Statement) -> ErrorKind {
    match helper {
        0 => kind(db.query::<i64>(q).await),
        1 => kind(db.query_first::<i64>(q).await),
        2 => kind(db.query_first_opt::<i64>(q).await),
        3 => kind(db.query_single::<i64>(q).await),
        4 => kind(db.query_single_opt::<i64>(q).await),
        5 => kind(db.query_multiple(q).await),
        6 => kind(db.execute(q).await),
        7 => kind(db.execute_scalar::<i64>(q).await),
        _ => kind(db.query::<i64>(q).stream().next().await.unwrap()),
    }
}

async fn assert_answers<D: Driver>(pool: &Pool<D>) {
    assert_eq!(pool.execute_scalar::<i32>("select count(*) from phones").await.unwrap(), 3);
}

async fn every_helper_stops<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    let slow = Statement::new(slow(&db));
    // It is lost if the connection is replaced.
    one.execute(spelled::<D>("create temporary table mark (n integer)")).await.unwrap();
    for helper in 0..9 {
        assert_eq!(failure_of(&one, helper, slow.clone().timeout(SOON)).await, ErrorKind::Timeout);
        let tx = one.begin().await.unwrap();
        tx.execute("delete from phones").await.unwrap();
        let stopped = failure_of(&tx, helper, slow.clone().cancel_on(cancelled_soon())).await;
        assert_eq!(stopped, ErrorKind::Cancelled);
        assert_eq!(kind(tx.commit().await), ErrorKind::TransactionAborted);
        assert_answers(&one).await;
    }
    assert_eq!(one.execute(spelled::<D>("select n from mark")).await.unwrap(), 0);
}

async fn a_blocking_call_stops<D: TestedDriver>(db: Tested<D>) {
    let blocking = || {
        let one = D::open(db.url(), 1).wait().unwrap();
        assert_eq!(kind(one.execute(slow(&db)).timeout(SOON).wait()), ErrorKind::Timeout);
        assert_eq!(kind(one.execute(endless(&db)).timeout(SOON).wait()), ErrorKind::Timeout);
        let rows = one.query::<i64>(endless(&db)).timeout(SOON).stream().wait();
        assert_eq!(kind(rows.last().unwrap()), ErrorKind::Timeout);
        assert_eq!(one.execute("select 1").wait().unwrap(), 1);
    };
    std::thread::scope(|scope| scope.spawn(blocking).join().unwrap());
}

async fn an_endless_stream_is_read_in_part<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    let token = CancellationToken::new();
    for is_dropped in [true, false] {
        let mut rows = one.query::<i64>(endless(&db)).cancel_on(token.clone()).stream();
        for expected in 1..=20_000 {
            assert_eq!(rows.next().await.unwrap().unwrap(), expected);
        }
        if !is_dropped {
            token.cancel();
            while rows.next().await.unwrap().is_ok() {}
        }
        drop(rows);
        assert_answers(&one).await;
    }
}

async fn a_dropped_future_frees_its_connection<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    assert!(tokio::time::timeout(SOON, one.execute(slow(&db))).await.is_err());
    assert_answers(&one).await;
    let batch = Statement::new("delete from phones").then(slow(&db));
    assert!(tokio::time::timeout(SOON, one.execute(batch)).await.is_err());
    assert_answers(&one).await;
    drop(one.begin().into_future().now_or_never());
    one.execute("delete from phones").await.unwrap();
    assert_eq!(db.execute("select id from phones").await.unwrap(), 0);
}

async fn a_wait_for_a_lock_stops<D: TestedDriver>(db: Tested<D>) {
    let holder = db.begin().await.unwrap();
    holder.execute("update users set age = 1").await.unwrap();
    let blocked = db.execute("update users set login = 'eve' where id = 1");
    assert_eq!(kind(blocked.cancel_on(cancelled_soon()).await), ErrorKind::Cancelled);
    holder.commit().await.unwrap();
    assert_eq!(db.logins().await[0], "ada");
}

async fn a_close_call_is_reported_as_it_went<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    let mut stored = 36;
    for round in 0..150 {
        let write = one.execute("update users set age = age + 1 where id = 1");
        match write.timeout(Duration::from_micros(round * 15)).await {
            Ok(_) => stored += 1,
            Err(error) => assert_eq!(error.kind(), ErrorKind::Timeout, "{error}"),
        }
        assert_eq!(one.execute_scalar::<i32>("select max(age) from users").await.unwrap(), stored);
    }
}

on_every_driver!(
    every_helper_stops,
    a_blocking_call_stops,
    an_endless_stream_is_read_in_part,
    a_dropped_future_frees_its_connection,
    a_wait_for_a_lock_stops,
    a_close_call_is_reported_as_it_went,
);

on_sql_server!(
    emulated: [a_close_call_is_reported_as_it_went];
    real: [
        every_helper_stops,
        a_blocking_call_stops,
        an_endless_stream_is_read_in_part,
        a_dropped_future_frees_its_connection,
        a_wait_for_a_lock_stops,
    ]
);
