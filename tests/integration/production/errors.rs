//! Errors that a program can act on.

use std::error::Error as _;

use siqqle::ErrorKind;

use crate::support::{Site, failure};

#[tokio::test]
async fn a_violation_names_its_kind_and_constraint() {
    let schema = "create table t (n int primary key check (n > 0), parent int references t);
                  insert into t values (1)";
    let cases = [
        ("1, null", ErrorKind::UniqueViolation, Some("t_pkey")),
        ("2, 9", ErrorKind::ForeignKeyViolation, Some("t_parent_fkey")),
        ("0, null", ErrorKind::CheckViolation, Some("t_n_check")),
        ("null, null", ErrorKind::NotNullViolation, None),
    ];
    for site in Site::each(schema).await {
        for (values, kind, constraint) in cases {
            let error =
                site.db.execute(format!("insert into t values ({values})")).await.unwrap_err();
            assert_eq!((error.kind(), error.constraint()), (kind, constraint));
            assert!(error.source().unwrap().is::<tokio_postgres::Error>() && !error.is_retryable());
        }
    }
}

#[tokio::test]
async fn the_number_of_rows_is_checked_and_a_late_error_outranks_them() {
    let late = "select 1 / (100000 - n) from generate_series(1, 100000) n";
    let at_commit = "insert into t values (1), (1) returning n";
    for site in Site::each("create table t (n int unique initially deferred)").await {
        let db = &site.db;
        assert_eq!(failure(db.query_single::<i32>("table t")).await, ErrorKind::NoRows);
        let two = "values (1), (2)";
        assert_eq!(failure(db.query_single_opt::<i32>(two)).await, ErrorKind::TooManyRows);
        for (sql, kind) in [(late, ErrorKind::Database), (at_commit, ErrorKind::UniqueViolation)] {
            assert_eq!(failure(db.query::<i32>(sql).first()).await, kind);
            assert_eq!(failure(db.query_first_opt::<i32>(sql)).await, kind);
            assert_eq!(failure(db.execute_scalar::<i32>(sql)).await, kind);
            assert_eq!(failure(db.execute(sql)).await, kind);
        }
        site.assert_clean().await;
    }
}

#[tokio::test]
async fn the_servers_own_time_limit_is_a_timeout() {
    let site = Site::direct("").await;
    let tx = site.db.begin().await.unwrap();
    tx.execute("set local statement_timeout = 200").await.unwrap();
    assert_eq!(failure(tx.execute("select pg_sleep(600)")).await, ErrorKind::Timeout);
}
