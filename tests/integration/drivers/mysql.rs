//! What MySQL does differently, and what the driver makes of it.

use std::time::Duration;

use serde_json::json;
use siqqle::mysql::{MySql, Pool, PoolOptions};
use siqqle::sql::{Statement, json_list, select, value};
use siqqle::{ErrorKind, Row};
use siqqle_tests::{MariaDb, Tested};

use crate::kind;

const RENAME: &str = "update users set login = 'eve' where id = 1";

async fn database() -> Tested<MySql> {
    Tested::new().await
}

#[tokio::test]
async fn a_statement_that_would_commit_is_refused_in_a_transaction() {
    let db = database().await;
    let tx = db.begin().await.unwrap();
    tx.execute(RENAME).await.unwrap();
    for sql in [
        "create table t (n int)",
        "/* x */ TRUNCATE phones",
        "lock tables users write",
        "analyze table users",
    ] {
        assert_eq!(kind(tx.execute(sql).await), ErrorKind::Usage, "{sql}");
    }
    tx.execute("create temporary table t (n int); drop temporary table t").await.unwrap();
    tx.rollback().await.unwrap();
    assert_eq!(db.logins().await[0], "ada");
}

#[tokio::test]
async fn a_failed_batch_says_what_a_change_of_schema_committed() {
    let db = database().await;
    let sql = format!(
        "{RENAME}; create table t (n int); update users set login = 'fay' where id = 2; select nothing"
    );
    let error = db.execute(sql).await.unwrap_err();
    assert!(error.to_string().contains("committed the batch up to statement 2"), "{error}");
    assert_eq!(db.logins().await, ["eve", "bob", "cy"]);
}

#[tokio::test]
async fn a_procedure_cannot_open_or_end_a_transaction_unnoticed() {
    let db = database().await;
    let procedures = format!(
        "create procedure opens() begin start transaction; {RENAME}; end;
         create procedure ends() rollback;
         create procedure restarts() begin rollback; start transaction; end;
         create procedure fails_late() begin select 1; signal sqlstate '45000'; end"
    );
    db.execute(procedures).await.unwrap();
    assert_eq!(kind(db.execute("call opens()").await), ErrorKind::Usage);
    assert_eq!(db.execute("call fails_late()").await.unwrap_err().code(), Some("45000"));
    for call in ["call ends()", "call restarts()"] {
        let tx = db.begin().await.unwrap();
        tx.execute(RENAME).await.unwrap();
        assert_eq!(kind(tx.execute(call).await), ErrorKind::OutcomeUnknown, "{call}");
        assert_eq!(kind(tx.commit().await), ErrorKind::TransactionAborted);
    }
    assert_eq!(db.logins().await[0], "ada");
}

#[tokio::test]
async fn a_deadlock_in_a_savepoint_ends_the_whole_transaction() {
    let db = database().await;
    let age =
        |id: i32| Statement::new("update users set age = 50 + id where id = :id").bind("id", id);
    let first = db.begin().await.unwrap();
    let second = db.begin().await.unwrap();
    first.execute(age(1)).await.unwrap();
    second.execute(age(2)).await.unwrap();
    let cross = async |tx: siqqle::mysql::Transaction, id| {
        let attempt = tx.savepoint().await.unwrap();
        match attempt.execute(age(id)).await {
            Ok(_) => attempt.commit().await.unwrap(),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Conflict);
                assert_eq!(kind(attempt.rollback().await), ErrorKind::TransactionAborted);
            }
        }
        tx.commit().await.is_ok()
    };
    let (first, second) = tokio::join!(cross(first, 2), cross(second, 1));
    assert_ne!(first, second);
}

#[tokio::test]
async fn a_function_that_swallows_the_kill_still_times_out() {
    let db = database().await;
    for sql in ["select benchmark(1e12, md5('x'))", "do sleep(9999)"] {
        assert_eq!(
            kind(db.execute(sql).timeout(Duration::from_millis(50)).await),
            ErrorKind::Timeout
        );
    }
}

#[tokio::test]
async fn a_name_without_a_value_is_a_user_variable() {
    let one = database().await.single().await;
    one.execute(Statement::new("set @kept := ?n + @n").bind("n", 2)).await.unwrap();
    let row: (i32, i32) = one.query_single("select @kept, @@autocommit").await.unwrap();
    assert_eq!(row, (4, 1));
    let block = "begin not atomic declare n int default 5; select n; end; select 6";
    assert_eq!(one.query::<i32>(block).await.unwrap(), [5, 6]);
    assert_eq!(one.query::<i32>("/*! select 7 */; select 7 /*M! + 1 */").await.unwrap(), [7, 8]);
}

#[tokio::test]
async fn a_list_that_the_server_cuts_short_is_an_error() {
    let one = database().await.single().await;
    one.execute("set group_concat_max_len = 1000").await.unwrap();
    let list = json_list(select([value("x".repeat(600)).alias("x")]).from("users"));
    let error = one.query::<String>(select([list])).await.unwrap_err();
    assert!(error.to_string().contains("cut an aggregate short"), "{error}");
}

#[tokio::test]
async fn a_sorted_list_keeps_long_values_and_other_character_sets() {
    let db = database().await;
    let sql = "create table notes (id int, old varchar(9) charset latin1, body longtext, doc json);
               insert into notes values (1, 'é', repeat('ß', 600000), '[1]'), (2, null, '🦀', null)";
    db.execute(sql).await.unwrap();
    let list = |column| select([json_list(select([column]).from("notes").order_by("id"))]);
    for (column, values) in [
        ("old", [json!("é"), json!(null)]),
        ("body", [json!("ß".repeat(600_000)), json!("🦀")]),
        ("doc", [json!([1]), json!(null)]),
    ] {
        let found: serde_json::Value = db.query_single(list(column)).await.unwrap();
        assert!(
            found == json!(values.map(|value| json!({ column: value }))),
            "{:.99}",
            found.to_string()
        );
    }
}

#[tokio::test]
async fn odd_columns_are_read() {
    let db = database().await;
    let sql = "create table odd (b bit(9), y year, e enum('a', 'b'), z date, t time);
               insert into odd values (257, 2024, 'b', '0000-00-00', '-01:00:00')";
    db.execute(sql).await.unwrap();
    let row: Row = db.query_single("select * from odd").await.unwrap();
    assert_eq!(row.to_string(), "{b: 257, y: 2024, e: b, z: 0000-00-00, t: -01:00:00}");
    assert_eq!(kind(row.get::<siqqle::types::Date>("z")), ErrorKind::Decode);
    assert_eq!(
        db.execute("replace into phones values (10, 1, 'x'), (13, 1, 'y')").await.unwrap(),
        2
    );
}

#[tokio::test]
async fn the_statement_cache_is_bounded() {
    let db = database().await;
    for capacity in [0, 5] {
        let options = PoolOptions::parse(db.url()).unwrap().max_size(1).statement_cache(capacity);
        let one = options.connect().await.unwrap();
        for n in 0..40 {
            assert_eq!(one.execute_scalar::<i32>(format!("select {n}")).await.unwrap(), n);
        }
        let sql =
            "show session status where variable_name in ('Com_stmt_close', 'Com_stmt_prepare')";
        let counts =
            one.query::<(String, String)>(sql).map_rows(|row| row.1.parse::<usize>().unwrap());
        let counts = counts.await.unwrap();
        assert_eq!(counts[1] - counts[0], capacity.max(1));
    }
}

#[tokio::test]
async fn a_lost_connection_is_replaced_but_its_transaction_is_not() {
    let db = database().await;
    let one: Pool = db.single().await;
    let number = "select connection_id()";
    MariaDb::shared().ask(&format!("kill {}", one.execute_scalar::<u64>(number).await.unwrap()));
    tokio::time::sleep(Duration::from_millis(300)).await;
    one.execute(number).await.unwrap();

    let tx = one.begin().await.unwrap();
    tx.execute(RENAME).await.unwrap();
    MariaDb::shared().ask(&format!("kill {}", tx.execute_scalar::<u64>(number).await.unwrap()));
    assert_eq!(kind(tx.execute(number).await), ErrorKind::Connection);
    assert_eq!(kind(tx.commit().await), ErrorKind::TransactionAborted);
    assert_eq!(
        one.execute_scalar::<String>("select login from users where id = 1").await.unwrap(),
        "ada"
    );
}
