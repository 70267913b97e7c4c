//! Logging in, and failures that name the host.

use std::net::TcpListener;
use std::time::Duration;

use siqqle::ErrorKind;
use siqqle::postgres::PoolOptions;
use siqqle::scratch::Database;
use siqqle_tests::{TcpServer, ask};

use crate::support::first_answer;

#[tokio::test]
async fn a_password_with_any_characters_logs_in_and_a_wrong_one_is_not_shown() {
    let server = TcpServer::start(&[], r"create role app login password 'p@ss/w:é%? \''x'");
    let port = server.port;
    let strings = [
        format!("postgres://app:p%40ss%2Fw:%C3%A9%25%3F%20\\'x@localhost:{port}/postgres"),
        format!(r"host=127.0.0.1 port={port} dbname=postgres user=app password='p@ss/w:é%? \\\'x'"),
    ];
    for string in strings {
        assert_eq!(first_answer(&string, "select user::text").await.unwrap(), "app");
    }

    let wrong = format!("postgres://app:hunter2@localhost:{port}/postgres");
    let error = first_answer(&wrong, "select ''").await.unwrap_err();
    let shown = format!("{error} {error:?}");
    assert_eq!((error.kind(), error.code()), (ErrorKind::Connection, Some("28P01")), "{shown}");
    assert!(shown.contains(&format!("localhost:{port}")) && !shown.contains("hunter2"), "{shown}");
}

#[tokio::test]
async fn options_and_schema_reach_the_session() {
    let database = Database::with_sql(r#"create schema "My App""#).unwrap();
    let url = format!("{}&options=-c%20work_mem%3D7MB&schema=My%20App", database.url());
    let sql = "select current_setting('work_mem') || ' ' || current_schema";
    assert_eq!(first_answer(&url, sql).await.unwrap(), "7MB My App");

    let error = first_answer(&format!("{url}&pgbouncer=true"), sql).await.unwrap_err();
    assert!(error.to_string().contains("alter role"), "{error}");
}

#[tokio::test]
async fn a_host_that_accepts_and_never_answers_is_named_and_passed_over() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let silent = listener.local_addr().unwrap().to_string();
    let options = PoolOptions::parse(&format!("postgres://app:hunter2@{silent}/shop")).unwrap();
    let error = options.connect_timeout(Duration::from_millis(100)).connect().await.unwrap_err();
    assert_eq!(error.to_string(), format!("could not connect to {silent}: timed out after 100ms"));

    let server = TcpServer::start(&[], "");
    let url = server.url_through(&format!("{silent},127.0.0.1:{}", server.port));
    let port = first_answer(&format!("{url}&connect_timeout=3"), "show port").await.unwrap();
    assert_eq!(port, ask(&server.url(), "show port"));
}

#[cfg(not(feature = "rustls"))]
#[tokio::test]
async fn without_the_feature_a_demand_for_tls_is_an_error() {
    let server = TcpServer::start(&[], "");
    for demand in ["sslmode=require", "sslmode=verify-full", "ssl=true", "sslrootcert=system"] {
        let url = format!("{}&{demand}", server.tcp_url());
        let error = first_answer(&url, "select ''").await.unwrap_err();
        assert!(error.to_string().contains("`rustls` feature"), "{error}");
    }
}
