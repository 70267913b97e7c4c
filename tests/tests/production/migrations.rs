//! A schema that changes under a running pool.

use siqqle::Value;

use crate::support::Site;

#[tokio::test]
async fn a_stale_statement_is_prepared_again_and_a_write_runs_once() {
    for site in Site::each("create table t (n int)").await {
        let (insert, select) = ("insert into t values (1) returning n", "select n from t");
        assert_eq!(site.db.query_single::<i64>(insert).await.unwrap(), 1);
        assert_eq!(site.db.query::<i64>(select).await.unwrap(), [1]);
        site.ask("alter table t alter n type bigint");
        assert_eq!(site.db.query_single::<i64>(insert).await.unwrap(), 1);
        assert_eq!(site.db.query::<i64>(select).await.unwrap(), [1, 1]);
    }
}

#[tokio::test]
async fn inside_a_transaction_a_stale_statement_fails_once() {
    let site = Site::direct("create table t as select 1 as n").await;
    let read = || site.db.transaction(|tx| async move { tx.query::<i64>("table t").await });
    assert_eq!(read().await.unwrap(), [1]);
    site.ask("alter table t alter n type bigint");
    assert_eq!(read().await.unwrap_err().code(), Some("0A000"));
    assert_eq!(read().await.unwrap(), [1]);
}

#[tokio::test]
async fn a_large_result_of_a_type_that_the_connection_has_not_met_arrives() {
    let schema = "create type mood as enum ('ok'); create type other as enum ('ok');
                  create table t as select 'ok'::mood as m from generate_series(1, 100000)";
    for site in Site::each(schema).await {
        for migration in ["", "alter table t alter m type other using 'ok'"] {
            site.ask(migration);
            assert_eq!(site.db.query::<String>("table t").await.unwrap(), ["ok"; 100_000]);
        }
    }
}

#[tokio::test]
async fn a_new_label_or_attribute_does_not_break_a_prepared_statement() {
    let schema = "create type mood as enum ('ok'); create type pair as (a int);
                  create table t as select 'ok'::mood as m, row(1)::pair as p";
    for site in Site::each(schema).await {
        let (_, before): (String, Value) = site.db.query_single("table t").await.unwrap();
        site.ask("alter type mood add value 'glad'; alter type pair add attribute b text");
        site.ask("update t set m = 'glad', p.b = 'x'");
        let after: (String, Value) = site.db.query_single("table t").await.unwrap();
        assert_eq!(after, ("glad".to_owned(), before));
    }
}
