// Examples that need generated code cannot be doctests. tests/integration/building runs them.
#![cfg_attr(not(doctest), doc = include_str!("front_page.md"))]
#![allow(clippy::needless_doctest_main, reason = "the front page shows whole files")]

pub mod checks;
mod command;
mod convert;
mod dialect;
mod driver;
mod error;
mod executor;
mod json;
mod macros;
#[cfg(all(doc, not(doctest)))]
pub mod manual;
mod migrate;
pub mod postgres;
mod request;
mod row;
mod runtime;
pub mod scratch;
mod session;
pub mod sql;
pub mod types;
mod value;
mod wire;

#[cfg(feature = "mssql")]
pub mod mssql;
#[cfg(feature = "mysql")]
pub mod mysql;
#[cfg(any(feature = "mysql", feature = "sqlite"))]
mod relay;
#[cfg(feature = "sqlite")]
pub mod sqlite;

pub use command::{BlockingRows, Command, ResultSets, RowStream, TryCommand};
pub use convert::{Decode, Json, Native};
pub use driver::{Driver, Isolation, TransactionOptions};
pub use error::{BoxError, Error, ErrorKind, Result};
pub use executor::{Connection, DynExecutor, Executor, Pool, Transaction};
pub use row::{ColumnIndex, FromRow, Row, RowView};
pub use session::PoolStats;
pub use tokio_util::sync::CancellationToken;
pub use value::{Encode, NativeValue, Value, Variant};
pub use wire::Cell;

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
