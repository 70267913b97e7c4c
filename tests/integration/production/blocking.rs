//! `.wait()`, which sleeps on the connection's socket itself.

use std::thread;
use std::time::Duration;

use siqqle::postgres::{Pool, PoolOptions};
use siqqle::sql::Statement;
use siqqle::{CancellationToken, Command, ErrorKind};
use siqqle_tests::{TcpServer, ask};

use crate::support::{SHORT, SLEEP};

/// Turns a hang into a failure.
const LIMIT: Duration = Duration::from_secs(60);

fn pool(url: &str, size: usize) -> Pool {
    PoolOptions::parse(url).unwrap().max_size(size).connect().wait().unwrap()
}

fn echo(db: &Pool, number: i32) -> Command<'_, i32> {
    db.execute_scalar(Statement::new("select :n::int").bind("n", number)).timeout(LIMIT)
}

fn backend(db: &Pool) -> i32 {
    db.execute_scalar("select pg_backend_pid()").timeout(LIMIT).wait().unwrap()
}

/// Time limits, tokens, and values that fill the socket's buffers, all on one session.
fn exercise(url: &str) {
    let db = pool(url, 1);
    let session = backend(&db);
    assert_eq!(db.execute(SLEEP).timeout(SHORT).wait().unwrap_err().kind(), ErrorKind::Timeout);

    let token = CancellationToken::new();
    let sleep = db.execute(SLEEP).cancel_on(token.clone());
    thread::spawn(move || {
        thread::sleep(SHORT);
        token.cancel();
    });
    assert_eq!(sleep.wait().unwrap_err().kind(), ErrorKind::Cancelled);

    let large = "0123456789".repeat(1_000_000);
    let same = Statement::new("select :text::text").bind("text", large.as_str());
    assert!(db.execute_scalar::<String>(same).timeout(LIMIT).wait().unwrap() == large);
    assert_eq!(backend(&db), session);
}

#[test]
fn limits_tokens_and_large_values_work_on_tcp_and_on_a_unix_socket() {
    let server = TcpServer::start(&[], "");
    exercise(&server.tcp_url());
    exercise(&server.url());
}

#[cfg(feature = "rustls")]
#[test]
fn limits_tokens_and_large_values_work_under_tls() {
    let mut server = TcpServer::start(&[], "");
    let certificates = crate::certificates::Certificates::new();
    certificates.make("server", "ca", "/CN=db.test; subjectAltName = IP:127.0.0.1");
    certificates.install(&mut server, "server", "host scram-sha-256");
    let url = server.url_through(&format!("127.0.0.1:{}", server.port));
    exercise(&format!("{url}&sslmode=require"));
}

#[test]
fn threads_and_tasks_share_a_small_pool() {
    let server = TcpServer::start(&[], "");
    let db = &pool(&server.tcp_url(), 2);
    let with_threads = tokio::runtime::Runtime::new().unwrap();
    let alone = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let numbers = |caller: i32| caller * 1000..caller * 1000 + 400;
    thread::scope(|scope| {
        for caller in 0..3 {
            scope.spawn(move || {
                for number in numbers(caller) {
                    assert_eq!(echo(db, number).wait().unwrap(), number);
                }
            });
        }
        for (caller, runtime) in [(3, &with_threads), (4, &alone)] {
            scope.spawn(move || {
                for number in numbers(caller) {
                    assert_eq!(runtime.block_on(echo(db, number).into_future()).unwrap(), number);
                }
            });
        }
    });
}

#[test]
fn a_session_that_ended_between_two_calls_is_replaced_unseen() {
    let server = TcpServer::start(&[], "");
    let db = pool(&server.tcp_url(), 1);
    let first = backend(&db);
    ask(&server.url(), &format!("select pg_terminate_backend({first}, 60000)"));
    assert_ne!(backend(&db), first);
}

#[test]
fn a_session_that_ends_during_a_call_wakes_its_caller() {
    let server = TcpServer::start(&[], "");
    let db = pool(&server.tcp_url(), 1);
    let ending = "select pg_sleep(0.05), pg_terminate_backend(pg_backend_pid()), pg_sleep(600)";
    assert_eq!(db.execute(ending).timeout(LIMIT).wait().unwrap_err().kind(), ErrorKind::Connection);
    assert_eq!(echo(&db, 1).wait().unwrap(), 1);
}

#[test]
fn a_stream_goes_on_in_another_thread_and_between_other_calls() {
    let server = TcpServer::start(&[], "");
    let db = pool(&server.tcp_url(), 2);
    let numbers = db.query::<i32>("select generate_series(1, 100000)").timeout(LIMIT);
    let mut numbers = numbers.stream().wait().map(Result::unwrap);
    assert!(numbers.by_ref().take(10).eq(1..=10));
    let rest = |(number, expected)| {
        number == expected && (number % 1000 > 0 || echo(&db, number).wait().unwrap() == number)
    };
    thread::scope(|scope| {
        scope.spawn(|| assert_eq!(numbers.zip(11..).filter(|pair| rest(*pair)).count(), 99_990));
    });
}

#[test]
fn a_call_can_wait_inside_another() {
    let server = TcpServer::start(&[], "");
    let db = pool(&server.tcp_url(), 2);
    let numbers = db.query::<i32>("select generate_series(1, 3)").timeout(LIMIT);
    let doubled = numbers.map_rows(|number| echo(&db, number * 2).wait().unwrap());
    assert_eq!(doubled.wait().unwrap(), [2, 4, 6]);
}

#[test]
fn another_executor_can_run_a_call_inside_a_wait() {
    let server = TcpServer::start(&[], "");
    let db = pool(&server.tcp_url(), 2);
    let other = &tokio::runtime::Runtime::new().unwrap();
    let inner = db.clone();
    let nested = db.transaction(async |_| {
        other.block_on(inner.execute_scalar::<i32>("select 7 from pg_sleep(0.05)").into_future())
    });
    assert_eq!(nested.wait().unwrap(), 7);
}
