//! Commit, rollback and savepoints.

use siqqle::{ErrorKind, Isolation, TransactionOptions};
use siqqle_tests::{Tested, TestedDriver, duplicate_key, on_every_driver, on_sql_server};

use crate::kind;

const RENAME: &str = "update users set login = 'eve' where id = 1";
const CLASH: &str = "update users set login = 'bob' where id = 3";

async fn only_a_commit_stores<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    let tx = one.begin().await.unwrap();
    tx.execute(RENAME).await.unwrap();
    assert_eq!(db.logins().await[0], "ada");
    tx.rollback().await.unwrap();
    let tx = one.begin().await.unwrap();
    tx.execute(RENAME).await.unwrap();
    drop(tx);
    one.execute("update users set login = 'zed' where id = 3").await.unwrap();
    assert_eq!(db.logins().await, ["ada", "bob", "zed"]);
    let tx = one.begin().await.unwrap();
    tx.execute(RENAME).await.unwrap();
    tx.commit().await.unwrap();
    assert_eq!(db.logins().await[0], "eve");
}

async fn a_failure_dooms_the_transaction_unless_in_a_savepoint<D: TestedDriver>(db: Tested<D>) {
    let tx = db.begin().await.unwrap();
    tx.execute(RENAME).await.unwrap();
    assert_eq!(kind(tx.execute(CLASH).await), duplicate_key::<D>());
    assert_eq!(kind(tx.commit().await), ErrorKind::TransactionAborted);
    assert_eq!(db.logins().await[0], "ada");

    let tx = db.begin().await.unwrap();
    let outer = tx.savepoint().await.unwrap();
    outer.execute(RENAME).await.unwrap();
    let inner = outer.savepoint().await.unwrap();
    inner.execute("update users set login = 'lost' where id = 1").await.unwrap();
    assert_eq!(kind(inner.execute(CLASH).await), duplicate_key::<D>());
    inner.rollback().await.unwrap();
    outer.commit().await.unwrap();
    tx.commit().await.unwrap();
    assert_eq!(db.logins().await, ["eve", "bob", "cy"]);
}

async fn options_hold_for_one_transaction<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    let report = TransactionOptions::new().isolation(Isolation::RepeatableRead).read_only(true);
    let report = db.t_sql_or(TransactionOptions::new().isolation(Isolation::Snapshot), report);
    let tx = one.begin_with(report).await.unwrap();
    let count = || tx.execute_scalar::<i32>("select count(*) from phones");
    assert_eq!(count().await.unwrap(), 3);
    db.execute("delete from phones").await.unwrap();
    assert_eq!(count().await.unwrap(), 3);
    // SQL Server has no read-only transactions, but refuses to change what the snapshot outlived.
    let (write, refusal) =
        db.t_sql_or(("delete from phones", ErrorKind::Conflict), (RENAME, ErrorKind::Database));
    assert_eq!(kind(tx.execute(write).await), refusal);
    drop(tx);
    assert_eq!(one.execute(RENAME).await.unwrap(), 1);
}

async fn a_dropped_stream_leaves_the_transaction_whole<D: TestedDriver>(db: Tested<D>) {
    let tx = db.begin().await.unwrap();
    tx.execute(RENAME).await.unwrap();
    let tables: Vec<_> = (0..8).map(|n| format!("users u{n}")).collect();
    let mut rows = tx.query::<i32>(format!("select u0.id from {}", tables.join(", "))).stream();
    rows.next().await.unwrap().unwrap();
    assert_eq!(kind(tx.execute("select 1").await), ErrorKind::Usage);
    drop(rows);
    assert_eq!(tx.execute_scalar::<i32>("select 7").await.unwrap(), 7);
    tx.commit().await.unwrap();
    assert_eq!(db.logins().await[0], "eve");
}

on_every_driver!(
    only_a_commit_stores,
    a_failure_dooms_the_transaction_unless_in_a_savepoint,
    options_hold_for_one_transaction,
    a_dropped_stream_leaves_the_transaction_whole,
);

on_sql_server!(
    emulated: [
        only_a_commit_stores,
        a_dropped_stream_leaves_the_transaction_whole,
    ];
    real: [
        a_failure_dooms_the_transaction_unless_in_a_savepoint,
        options_hold_for_one_transaction,
    ]
);
