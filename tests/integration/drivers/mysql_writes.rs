//! On MySQL no write is repeated, and none that was acknowledged is lost.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use siqqle::ErrorKind;
use siqqle::mysql::{MySql, Pool, PoolOptions, connect};
use siqqle_tests::{MariaDb, Tested};

use crate::kind;

const ADD: &str = "insert into notes values (1)";
const TABLES: &str = "
    create table notes (n int);
    create table loose (n int) engine = MyISAM;
    create procedure commits() commit;
    create procedure chains() commit and chain;
    create procedure undoes() rollback;
    create procedure restarts() rollback and chain;
    create procedure stops_autocommit() set autocommit = 0;
    create procedure fails() signal sqlstate '45000';
    create procedure conflicts() begin
        rollback; signal sqlstate '40001' set mysql_errno = 1213; end;
    create procedure commits_then_conflicts() begin commit and chain; call conflicts(); end";

async fn database() -> Tested<MySql> {
    let db = Tested::new().await;
    db.execute(TABLES).await.unwrap();
    db
}

/// The number of stored notes, which it then deletes.
async fn take_notes(db: &Pool) -> u64 {
    db.execute("delete from notes").await.unwrap()
}

#[tokio::test]
async fn a_batch_that_loses_its_connection_is_not_run_again() {
    let server = MariaDb::start(None, &["--max-allowed-packet=64K".to_owned()]);
    let db = connect(&server.new_database()).await.unwrap();
    db.execute(TABLES).await.unwrap();
    let too_long = format!("select '{}'", "x".repeat(100_000));
    for (start, table) in [
        ("insert into notes values (1); create table if not exists t (n int)", "notes"),
        ("insert into notes values (1); call chains()", "notes"),
        ("insert into loose values (1)", "loose"),
    ] {
        assert_eq!(kind(db.execute(format!("{start}; {too_long}")).await), ErrorKind::Connection);
        assert_eq!(db.execute(format!("delete from {table}")).await.unwrap(), 1, "{start}");
    }
}

#[tokio::test]
async fn whatever_a_call_leaves_behind_the_next_write_is_stored() {
    let db = database().await;
    for (sql, outcome) in [
        ("/*! begin */", Err(ErrorKind::Usage)),
        ("/*! xa start 'left' */", Err(ErrorKind::Usage)),
        ("execute immediate 'start transaction'", Err(ErrorKind::Usage)),
        ("set statement max_join_size = 9 for start transaction", Err(ErrorKind::Usage)),
        ("/*! set autocommit = 0 */", Ok(())),
        ("set `autocommit` = 0", Ok(())),
        ("call stops_autocommit()", Ok(())),
        ("do 1; call stops_autocommit()", Ok(())),
        ("set completion_type = 'CHAIN'; do 1", Ok(())),
        ("lock tables notes write", Ok(())),
    ] {
        let one = db.single().await;
        assert_eq!(one.execute(sql).await.map(drop).map_err(|e| e.kind()), outcome, "{sql}");
        one.execute(ADD).await.unwrap_or_else(|error| panic!("{sql}: {error}"));
        one.close().await.unwrap();
        assert_eq!(take_notes(&db).await, 1, "{sql}");
    }
}

#[tokio::test]
async fn a_transaction_that_a_statement_ended_does_not_commit() {
    let db = database().await;
    for (sql, stored) in [
        ("/*! rollback and chain */", 0),
        ("/*M! start transaction */", 1),
        ("/*!40000 create table notes (n int) */", 1),
        ("set statement max_join_size = 9 for rollback and chain", 0),
        ("execute immediate 'rollback and chain'", 0),
        ("begin not atomic rollback; start transaction; end", 0),
        ("call chains()", 1),
    ] {
        let tx = db.begin().await.unwrap();
        tx.execute(ADD).await.unwrap();
        assert_eq!(
            tx.execute(sql).await.map_err(|e| e.kind()),
            Err(ErrorKind::OutcomeUnknown),
            "{sql}"
        );
        assert_eq!(kind(tx.commit().await), ErrorKind::TransactionAborted);
        assert_eq!(take_notes(&db).await, stored, "{sql}");
    }
    let tx = db.begin().await.unwrap();
    tx.execute(format!("{ADD}; /*! do 1 */")).await.unwrap();
    let attempt = tx.savepoint().await.unwrap();
    assert_eq!(kind(attempt.execute("call fails()").await), ErrorKind::Database);
    attempt.rollback().await.unwrap();
    tx.commit().await.unwrap();
    assert_eq!(take_notes(&db).await, 1);
}

#[tokio::test]
async fn a_batch_is_acknowledged_only_with_all_its_writes() {
    let db = database().await;
    for (sql, outcome, stored) in [
        ("ADD; call undoes(); ADD", Err(ErrorKind::OutcomeUnknown), 0),
        ("ADD; call restarts(); ADD", Err(ErrorKind::OutcomeUnknown), 0),
        ("ADD; call commits(); ADD", Ok(()), 2),
        ("ADD; call chains(); ADD", Ok(()), 2),
        ("ADD; /*!40000 alter table loose disable keys */; ADD", Ok(()), 2),
        ("set @n = 1; call undoes(); ADD", Ok(()), 1),
        ("ADD; call conflicts()", Err(ErrorKind::Conflict), 0),
        ("ADD; call commits(); call conflicts()", Err(ErrorKind::Database), 1),
        ("ADD; call commits_then_conflicts()", Err(ErrorKind::OutcomeUnknown), 1),
    ] {
        let result = db.execute(sql.replace("ADD", ADD)).await;
        assert_eq!(result.map(drop).map_err(|error| error.kind()), outcome, "{sql}");
        assert_eq!(take_notes(&db).await, stored, "{sql}");
    }
}

#[tokio::test]
async fn a_batch_can_ask_how_many_rows_a_call_changed() {
    let db = database().await;
    let add_two = "execute immediate 'insert into notes values (1), (2)'";
    for ask in ["select row_count()", "set @n = row_count(); select @n"] {
        assert_eq!(db.query::<i64>(format!("{add_two}; {ask}")).await.unwrap(), [2], "{ask}");
        assert_eq!(take_notes(&db).await, 2);
    }
    let undone = db.execute(format!("{ADD}; call undoes(); select row_count()")).await;
    assert_eq!(kind(undone), ErrorKind::OutcomeUnknown);
}

#[tokio::test]
async fn a_closure_runs_again_only_if_nothing_of_it_was_stored() {
    let db = database().await;
    for (call, outcome) in [
        ("call conflicts()", Ok(())),
        ("call commits_then_conflicts()", Err(ErrorKind::OutcomeUnknown)),
    ] {
        let attempts = &AtomicU32::new(0);
        let result = db.transaction(|tx| async move {
            tx.execute(ADD).await?;
            if attempts.fetch_add(1, Ordering::Relaxed) == 0 {
                tx.execute(call).await?;
            }
            Ok(())
        });
        assert_eq!(result.await.map_err(|error| error.kind()), outcome, "{call}");
        assert_eq!(take_notes(&db).await, 1, "{call}");
    }
}

#[tokio::test]
async fn a_deadlock_that_cannot_undo_a_write_is_not_retryable() {
    let db = database().await;
    let age = |id: i32| format!("update users set age = 50 where id = {id}");
    let first = db.begin().await.unwrap();
    let second = db.begin().await.unwrap();
    for (tx, id) in [(&first, 1), (&second, 2)] {
        tx.execute(format!("insert into loose values (1); {}", age(id))).await.unwrap();
    }
    let (first, second) = tokio::join!(first.execute(age(2)), second.execute(age(1)));
    assert_eq!(kind(first.and(second)), ErrorKind::OutcomeUnknown);
}

#[tokio::test]
async fn a_batch_that_is_stopped_says_what_it_has_stored() {
    let db = database().await;
    let endless = "select count(*) from seq_1_to_100000000000 where seq % 2";
    let batch = db.execute(format!("{ADD}; create table t (n int); {endless}"));
    let token = siqqle::CancellationToken::new();
    let (stopped, ()) = tokio::join!(batch.cancel_on(token.clone()), async {
        let running = "select id from information_schema.processlist where db = database() and info like 'select count(*) from seq%'";
        while db.query::<u64>(running).await.unwrap().is_empty() {}
        token.cancel();
    });
    let error = stopped.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert!(error.to_string().contains("committed the batch up to statement 2"), "{error}");
    assert_eq!(take_notes(&db).await, 1);
}

#[tokio::test]
async fn a_write_that_is_dropped_before_it_was_sent_overwrites_nothing() {
    let db = database().await;
    db.execute(ADD).await.unwrap();
    let single = PoolOptions::parse(db.url()).unwrap().max_size(1).connect().await.unwrap();
    for n in 0..20 {
        single.execute("do 1").await.unwrap();
        // One poll gets no further than preparing it, unless the server is very quick.
        let mut early = single.execute(format!("update notes set n = -{n}")).into_future();
        let _ = futures_util::FutureExt::now_or_never(&mut early);
        tokio::time::sleep(Duration::from_millis(20)).await;
        db.execute("update notes set n = 1").await.unwrap();
        drop(early);
        assert_eq!(single.query_single::<i32>("select n from notes").await.unwrap(), 1);
    }
}
