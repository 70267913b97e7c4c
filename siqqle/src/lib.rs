//! Plain SQL and plain structs.
//!
//! With `siqqle_build::generate()` in `build.rs`, PostgreSQL checks each [`queries!`] declaration
//! when the crate is built, to any depth of nested JSON, and the result is a typed function.
//!
//! ```text
//! siqqle::include_generated!();
//!
//! pub struct User { pub login: String, pub phones: siqqle::Json<Vec<Phone>> }
//! pub struct Phone { pub number: String }
//!
//! siqqle::queries! {
//!     pub fn users() -> Vec<User> = "
//!         select login, (select json_agg(p) from phones p where p.user_id = u.id) as phones
//!         from users u";
//! }
//! ```
//!
//! Statements that are not known until run time come from [`sql`], and need no build script.
//!
//! ```no_run
//! # async fn example() -> siqqle::Result<()> {
//! use siqqle::sql::{col, select};
//!
//! let db = siqqle::postgres::connect("postgres://localhost/app").await?;
//! let adults = select(["id", "login"]).from("users").filter(col("age").ge(18));
//! let rows: Vec<(i32, String)> = db.query(&adults).await?;
//! # Ok(()) }
//! ```
//!
//! Either way a call gives a [`Command`], runs on a [`Pool`] or a [`Transaction`], and fails with an
//! [`Error`].
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `rustls` | TLS |
//! | `mysql`, `sqlite` | those drivers, for statements built at run time |
//! | `chrono`, `time`, `jiff`, `uuid`, `rust_decimal` | those crates' types |
//! | `embedded` | [`scratch`] databases where PostgreSQL is not installed |
//!
//! Leave the default features on. They bring no dependency, and without them a build that shares
//! features with `siqqle-build` gets only the part of this crate that a build script runs.

// The build script's copy stops after the first group of modules, and so leaves parts of it unused.
#![cfg_attr(all(feature = "__build", not(feature = "default")), allow(dead_code, unused_imports))]

mod analysis;
mod error;
mod lexer;
mod names;
mod pool_limits;
pub mod postgres;
mod schema;
pub mod scratch;
mod text_file;

#[cfg(any(feature = "default", not(feature = "__build")))]
pub mod checks;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod command;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod dialect;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod driver;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod executor;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod json;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod macros;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod request;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod row;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod runtime;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod session;
#[cfg(any(feature = "default", not(feature = "__build")))]
pub mod sql;
#[cfg(any(feature = "default", not(feature = "__build")))]
pub mod types;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod value;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod wire;

#[cfg(feature = "mysql")]
pub mod mysql;
#[cfg(any(feature = "mysql", feature = "sqlite"))]
mod relay;
#[cfg(feature = "sqlite")]
pub mod sqlite;
#[cfg(any(feature = "mysql", feature = "sqlite"))]
mod url;

pub use error::{BoxError, Error, ErrorKind, Result};
#[cfg(any(feature = "default", not(feature = "__build")))]
pub use {
    command::{BlockingRows, Command, ResultSets, RowStream},
    driver::{Driver, Isolation, TransactionOptions},
    executor::{Executor, Pool, Transaction},
    json::Json,
    row::{ColumnIndex, FromRow, Row, RowView},
    tokio_util::sync::CancellationToken,
    value::{Cell, Decode, Encode, Native, NativeValue, Value, Variant},
};

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
