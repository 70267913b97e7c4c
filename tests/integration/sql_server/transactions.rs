//! What the server says of a transaction, and what is made of that.

use std::time::Duration;

use siqqle::mssql::Pool;
use siqqle::{ErrorKind, Isolation, TransactionOptions};
use siqqle_tests::tds::{Answer, TdsServer};
use siqqle_tests::{Tested, TestedDriver, on_sql_server};

use crate::{answer, kind, scripted, texts};

const SOON: Duration = Duration::from_millis(200);
const ID: i64 = 42;
const ROLLBACK: &str = "IF @@TRANCOUNT = 0 RETURN; ROLLBACK TRANSACTION";

fn usual(sql: &str) -> Answer {
    match sql {
        "attention" => answer().stopped(),
        "SELECT CURRENT_TRANSACTION_ID()" => answer().integers(&[1]).done(),
        ROLLBACK => answer().rolled_back().done(),
        _ if sql.contains("BEGIN TRANSACTION") => answer().began().more().integers(&[ID]).done(),
        _ if sql.contains("COMMIT TRANSACTION") => answer().integers(&[1, ID]).committed().done(),
        _ if sql.contains("dm_exec_sessions") => answer().integers(&[5]).done(),
        _ => answer().changed(1).done(),
    }
}

/// A server that answers as usual, but for a text that has `word` in it.
async fn unusual(word: &'static str, unusual: Answer) -> (Pool, TdsServer) {
    scripted(move |sql| if sql.contains(word) { unusual.clone() } else { usual(sql) }).await
}

#[tokio::test]
async fn control_goes_in_plain_batches_and_the_level_is_set_back() {
    let (db, server) = scripted(usual).await;
    db.execute("set transaction isolation level snapshot").await.unwrap();
    let tx =
        db.begin_with(TransactionOptions::new().isolation(Isolation::Serializable)).await.unwrap();
    tx.savepoint().await.unwrap().rollback().await.unwrap();
    tx.commit().await.unwrap();
    let requests = server.requests();
    assert!(requests.iter().all(|request| request.declarations.is_none()));
    assert_eq!(
        requests[3..].iter().map(|request| &*request.sql).collect::<Vec<_>>(),
        [
            "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; BEGIN TRANSACTION; SELECT CURRENT_TRANSACTION_ID()",
            "SAVE TRANSACTION siqqle_1",
            "ROLLBACK TRANSACTION siqqle_1",
            "SELECT @@TRANCOUNT, CURRENT_TRANSACTION_ID(); IF @@TRANCOUNT <> 1 OR CURRENT_TRANSACTION_ID() <> 42 RETURN; COMMIT TRANSACTION",
            "SET TRANSACTION ISOLATION LEVEL SNAPSHOT",
        ]
    );
    let read_only = db.begin_with(TransactionOptions::new().read_only(true));
    assert_eq!(kind(read_only.await), ErrorKind::Unsupported);
}

#[tokio::test]
async fn a_level_that_a_text_sets_for_its_own_work_ends_with_that() {
    const DIRTY: &str = "set transaction isolation level read uncommitted";
    let failing = answer().error(8134, "Divide by zero").done();
    let (db, server) = unusual("1 / 0", failing).await;
    let assert_set_back = || {
        assert_eq!(texts(&server).pop().unwrap(), "SET TRANSACTION ISOLATION LEVEL READ COMMITTED");
    };
    for rest in [" select a", "; exec p", "\ngo\nupdate t", " select 1 / 0", "; select 1 / 0"] {
        let outcome = db.execute(format!("{DIRTY}{rest}")).await;
        assert_eq!(outcome.is_err(), rest.contains('/'));
        assert_set_back();
    }
    let tx = db.begin().await.unwrap();
    tx.execute(DIRTY).await.unwrap();
    assert_eq!(texts(&server).pop().unwrap(), DIRTY);
    tx.commit().await.unwrap();
    assert_set_back();

    db.execute(format!("set xact_abort on; {DIRTY}")).await.unwrap();
    assert!(texts(&server).pop().unwrap().contains("COMMIT TRANSACTION"));
}

#[tokio::test]
async fn a_commit_is_ok_only_if_it_stored_this_transaction() {
    let doomed = answer().integers(&[1, ID]).error(3930, "It cannot be committed.").rolled_back();
    for (commit, expected) in [
        (answer().integers(&[0, 43]).done(), ErrorKind::TransactionAborted),
        (answer().integers(&[2, ID]).done(), ErrorKind::TransactionAborted),
        (doomed.done(), ErrorKind::TransactionAborted),
        (answer().integers(&[1, 43]).done(), ErrorKind::OutcomeUnknown),
        (answer().row(&[&[0; 40]]).done(), ErrorKind::OutcomeUnknown),
    ] {
        let (db, _) = unusual("COMMIT TRANSACTION", commit).await;
        assert_eq!(kind(db.begin().await.unwrap().commit().await), expected);
    }
}

#[tokio::test]
async fn nothing_runs_after_the_server_has_ended_the_transaction() {
    let mismatch = |answer: Answer| answer.error(266, "Transaction count after EXECUTE");
    for (ending, expected) in [
        (answer().rolled_back().error(1205, "deadlocked"), ErrorKind::Conflict),
        (answer().error(3998, "Uncommittable").rolled_back(), ErrorKind::TransactionAborted),
        (mismatch(answer().rolled_back().error(50000, "no")), ErrorKind::Database),
        (mismatch(answer().committed()), ErrorKind::OutcomeUnknown),
        (answer().committed(), ErrorKind::OutcomeUnknown),
    ] {
        let (db, server) = unusual("exec p", ending.done()).await;
        let tx = db.begin().await.unwrap();
        let savepoint = tx.savepoint().await.unwrap();
        assert_eq!(kind(savepoint.execute("exec p").await), expected);
        drop(savepoint);
        assert_eq!(kind(tx.execute("update t").await), ErrorKind::TransactionAborted);
        assert_eq!(kind(tx.commit().await), ErrorKind::TransactionAborted);
        assert!(!texts(&server).iter().any(|sql| sql.contains("update") || sql.contains("COMMIT")));
    }
}

#[tokio::test]
async fn a_transaction_left_open_on_the_pool_is_rolled_back() {
    let (db, server) =
        unusual("exec p", answer().began().error(266, "Transaction count").done()).await;
    assert_eq!(kind(db.execute("exec p").await), ErrorKind::Usage);
    assert_eq!(texts(&server), ["exec p", ROLLBACK]);
}

#[tokio::test]
async fn a_timeout_stops_the_statement_and_says_what_may_be_stored() {
    let (db, server) = unusual("slow", answer()).await;
    let stop = async |sql| {
        let error = db.execute(sql).timeout(SOON).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Timeout, "{error}");
        (error.to_string().contains("may have run"), texts(&server))
    };
    assert_eq!(stop("select slow").await, (false, vec!["select slow".into(), "attention".into()]));
    assert!(stop("exec slow").await.0);
    let (may_have_run, sent) = stop("update slow").await;
    assert!(!may_have_run && sent[1].starts_with("BEGIN"), "{sent:?}");
    assert_eq!(sent[2..], ["update slow", "attention", ROLLBACK]);

    tokio::time::timeout(SOON, db.execute("select slow")).await.unwrap_err();
    assert_eq!(db.execute("update t").await.unwrap(), 1);
    assert_eq!(texts(&server), ["select slow", "attention", "update t"]);
}

#[tokio::test]
async fn a_procedure_stopped_in_its_own_transaction_may_have_run() {
    let (db, server) = scripted(|sql| match sql {
        "exec slow" => answer(),
        "attention" => answer().began().stopped(),
        _ => usual(sql),
    })
    .await;
    let error = db.execute("exec slow").timeout(SOON).await.unwrap_err();
    assert!(error.to_string().contains("may have run"), "{error}");
    assert_eq!(texts(&server), ["exec slow", "attention", ROLLBACK]);
}

#[tokio::test]
async fn a_server_that_does_not_stop_loses_its_connection() {
    let (db, _) = scripted(|_| answer()).await;
    let error = db.execute("exec slow").timeout(SOON).await.unwrap_err();
    assert!(error.kind() == ErrorKind::Timeout && error.to_string().contains("may have run"));
    db.close().await.unwrap();
    assert_eq!(db.stats().open, 0);
}

async fn a_level_lasts_for_one_transaction<D: TestedDriver>(db: Tested<D>) {
    let level =
        "select transaction_isolation_level from sys.dm_exec_sessions where session_id = @@spid";
    let one = db.single().await;
    let tx =
        one.begin_with(TransactionOptions::new().isolation(Isolation::Serializable)).await.unwrap();
    assert_eq!(tx.execute_scalar::<i32>(level).await.unwrap(), 4);
    drop(tx);
    assert_eq!(one.execute_scalar::<i32>(level).await.unwrap(), 2);
}

async fn code_that_meddles_with_the_transaction_fails_the_commit<D: TestedDriver>(db: Tested<D>) {
    for body in [
        "rollback",
        "rollback; begin tran",
        "begin tran",
        "select cast('a' as int)",
        "set xact_abort on; begin try select 1 / 0 end try begin catch end catch",
    ] {
        db.execute(format!("create or alter procedure meddle as {body}")).await.unwrap();
        let tx = db.begin().await.unwrap();
        tx.execute("delete from phones").await.unwrap();
        if let Ok(savepoint) = tx.savepoint().await {
            let _ = savepoint.execute("exec meddle").await;
        }
        assert!(tx.commit().await.is_err(), "{body}");
        assert_eq!(db.execute("select id from phones").await.unwrap(), 3, "{body}");
    }
}

async fn a_deadlock_is_a_conflict<D: TestedDriver>(db: Tested<D>) {
    let (one, other) = (db.begin().await.unwrap(), db.begin().await.unwrap());
    let touch = |id| format!("update users set age = 1 where id = {id}");
    one.execute(touch(1)).await.unwrap();
    other.execute(touch(2)).await.unwrap();
    let (first, second) = tokio::join!(one.execute(touch(2)), other.execute(touch(1)));
    assert_eq!(kind(first.and(second)), ErrorKind::Conflict);
}

on_sql_server!(
    emulated: [];
    real: [
        a_level_lasts_for_one_transaction,
        code_that_meddles_with_the_transaction_fails_the_commit,
        a_deadlock_is_a_conflict,
    ]
);
