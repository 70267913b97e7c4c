//! The tests that `tests/sqlite` and `tests/mysql` share. Each compiles them for its own engine.

pub mod bulk;
mod columns;
mod documents;
mod executors;
mod foreign;
mod last_id;
mod libraries;
pub mod lists;
mod varying;

use std::any::Any;

use siqqle::{Command, Error, ErrorKind};
use siqqle_tests::TestedDriver;

use crate::{Engine, SCHEMA};

pub type Pool = siqqle::Pool<Engine>;

/// A fresh database. Its pool has one connection, so that each call meets what the last one cached.
pub async fn database() -> (Box<dyn Any + Send + Sync>, Pool) {
    let (url, database) = Engine::new_database();
    let pool = Engine::open(&url, 1).await.unwrap();
    pool.execute(SCHEMA).await.unwrap();
    (database, pool)
}

/// The error of a call that must fail in this way.
pub async fn failure<T: Send>(kind: ErrorKind, command: Command<'_, T>) -> Error {
    let error = command.await.err().expect("the call should fail");
    assert_eq!(error.kind(), kind, "{error}");
    error
}

pub async fn count(db: &Pool, table: &str) -> i64 {
    db.execute_scalar(format!("select count(*) from {table}")).await.unwrap()
}
