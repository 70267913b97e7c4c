//! What is peculiar to SQL Server. The suite that all drivers share is in `drivers`.

mod connecting;
mod documents;
mod errors;
mod sending;
mod statements;
mod transactions;
mod values;

use siqqle::mssql::{Pool, PoolOptions};
use siqqle::{ErrorKind, Result};
use siqqle_tests::tds::{Answer, TdsServer};

/// The kind of the error, which there must be.
#[track_caller]
fn kind<T>(result: Result<T>) -> ErrorKind {
    result.map(drop).unwrap_err().kind()
}

fn answer() -> Answer {
    Answer::default()
}

/// A pool of one connection to a server that answers as `script` says.
async fn scripted(script: impl Fn(&str) -> Answer + Send + Sync + 'static) -> (Pool, TdsServer) {
    let server = TdsServer::start(script);
    let options = PoolOptions::parse(&server.url()).unwrap();
    (options.max_size(1).connect().await.unwrap(), server)
}

/// A pool on a server that gives this answer to everything.
async fn answering(answer: Answer) -> Pool {
    scripted(move |_| answer.clone()).await.0
}

fn texts(server: &TdsServer) -> Vec<String> {
    server.requests().into_iter().map(|request| request.sql).collect()
}
