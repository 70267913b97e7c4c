//! What SQLite does differently, and what the driver makes of it.

use std::time::Duration;

use siqqle::ErrorKind;
use siqqle::sql::Statement;
use siqqle::sqlite::{PoolOptions, Sqlite, connect};
use siqqle_tests::Tested;

use crate::kind;

const SOON: Duration = Duration::from_millis(40);
const COUNTING: &str = "with recursive c(n) as (select 1 union all select n + 1 from c)";

#[tokio::test]
async fn a_database_in_memory_belongs_to_its_whole_pool_and_no_other() {
    let db = connect(":memory:").await.unwrap();
    let other = connect("sqlite::memory:").await.unwrap();
    db.execute("create table t (n integer)").await.unwrap();
    let add =
        |n: i32| db.execute(Statement::new("insert into t values (:n)").bind("n", n)).into_future();
    futures_util::future::try_join_all((1..=50).map(add)).await.unwrap();
    let mut rows = db.query::<i32>(format!("{COUNTING} select t.n from c, t")).stream();
    rows.next().await.unwrap().unwrap();
    assert_eq!(db.execute_scalar::<i32>("select sum(n) from t").await.unwrap(), 1275);
    assert_eq!(kind(other.execute("select n from t").await), ErrorKind::Database);
}

#[tokio::test]
async fn each_way_to_name_a_file_opens_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a b.db").display().to_string();
    let url = format!("sqlite://{}", path.replace(' ', "%20"));
    let error = connect(&format!("{url}?mode=rw")).await.unwrap_err();
    assert!(error.kind() == ErrorKind::Connection && error.to_string().contains(&path), "{error}");
    let db = connect(&url).await.unwrap();
    db.execute("create table t (n integer); insert into t values (1)").await.unwrap();
    db.close().await.unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);

    let reader = connect(&format!("file:{path}?mode=ro")).await.unwrap();
    assert_eq!(reader.query::<i32>("select n from t; select 2").await.unwrap(), [1, 2]);
    assert_eq!(kind(reader.execute("delete from t").await), ErrorKind::Database);
    let text = folder.path().join("text");
    std::fs::write(&text, "this is no database, though it is long enough for a header".repeat(9))
        .unwrap();
    assert_eq!(kind(PoolOptions::file(text).connect().await), ErrorKind::Connection);
    for wrong in ["", "sqlite://", "postgres://app:hunter2@db.test/app", "sqlite::memory:?mod=ro"] {
        let error = PoolOptions::parse(wrong).unwrap_err();
        assert!(error.kind() == ErrorKind::Config && !error.to_string().contains("hunter2"));
    }
}

#[tokio::test]
async fn a_writer_waits_for_a_writer_and_for_nobody_else() {
    let db = Tested::<Sqlite>::new().await;
    let impatient = PoolOptions::file(db.url()).busy_timeout(SOON).connect().await.unwrap();
    let mut rows = db.query::<i32>(format!("{COUNTING} select id from c, users")).stream();
    rows.next().await.unwrap().unwrap();
    let tx = db.begin().await.unwrap();
    assert_eq!(
        impatient.query_multiple("select id from users; select 2").await.unwrap().remaining(),
        2
    );
    assert!(
        impatient
            .execute("delete from phones")
            .await
            .unwrap_err()
            .to_string()
            .contains("busy_timeout")
    );
    assert_eq!(kind(db.begin().timeout(SOON).await), ErrorKind::Timeout);
    tx.commit().await.unwrap();
    assert_eq!(impatient.execute("delete from phones").await.unwrap(), 3);
}

#[tokio::test]
async fn a_transaction_that_sqlite_rolls_back_does_not_commit() {
    let db = Tested::<Sqlite>::new().await;
    let endless_write = format!("{COUNTING} update users set age = (select max(n) from c)");
    for doom in
        [Statement::new(endless_write).timeout(SOON), "update or rollback users set id = 1".into()]
    {
        let tx = db.begin().await.unwrap();
        tx.execute("update users set login = 'eve' where id = 1").await.unwrap();
        let attempt = tx.savepoint().await.unwrap();
        attempt.execute(doom).await.unwrap_err();
        drop(attempt);
        assert_eq!(kind(tx.execute("delete from phones").await), ErrorKind::TransactionAborted);
        assert_eq!(kind(tx.commit().await), ErrorKind::TransactionAborted);
    }
    assert_eq!(db.logins().await[0], "ada");
}

#[tokio::test]
async fn a_deferred_violation_fails_the_commit() {
    let db = Tested::<Sqlite>::new().await;
    let tx = db.begin().await.unwrap();
    tx.execute("pragma defer_foreign_keys = on; delete from users").await.unwrap();
    assert_eq!(kind(tx.commit().await), ErrorKind::ForeignKeyViolation);
    assert_eq!(db.logins().await.len(), 3);
}

#[tokio::test]
async fn triggers_are_one_statement_and_their_rows_are_not_counted() {
    let db = Tested::<Sqlite>::new().await;
    let trigger =
        "create trigger tidy after update on users begin delete from phones; select 1; end";
    assert_eq!(db.execute(trigger).await.unwrap(), 0);
    assert_eq!(db.execute("update users set age = 1 where id = 2").await.unwrap(), 1);
    assert_eq!(db.execute("create index by_age on users (age)").await.unwrap(), 0);
    assert_eq!(kind(db.execute("delete from users\0 where id = 9").await), ErrorKind::Usage);
}

#[tokio::test]
async fn a_message_that_quotes_a_value_stays_out_of_debug_output() {
    let db = connect(":memory:").await.unwrap();
    let q = Statement::new("select json_extract('{}', :path)").bind("path", "hunter2");
    let error = db.execute(q).await.unwrap_err();
    assert!(error.to_string().contains("hunter2") && !format!("{error:?}").contains("hunter2"));
}

/// SQLite takes a byte order mark for a space, so it hides the first word from anyone else.
#[tokio::test]
async fn a_transaction_is_not_opened_or_ended_unnoticed() {
    let db = Tested::<Sqlite>::new().await;
    let one = db.single().await;
    let rename = |login| format!("update users set login = '{login}' where id = 1");
    for (sql, login) in [("\u{feff}begin", "eve"), ("\u{feff}savepoint s", "fay")] {
        assert_eq!(kind(one.execute(sql).await), ErrorKind::Usage);
        one.execute(rename(login)).await.unwrap();
        assert_eq!(db.logins().await[0], login);
    }
    for (sql, login) in [("\u{feff}rollback", "fay"), ("\u{feff}commit", "gil")] {
        let tx = one.begin().await.unwrap();
        tx.execute(rename("gil")).await.unwrap();
        assert_eq!(kind(tx.execute(sql).await), ErrorKind::OutcomeUnknown);
        assert_eq!(kind(tx.commit().await), ErrorKind::TransactionAborted);
        assert_eq!(db.logins().await[0], login);
    }
}
