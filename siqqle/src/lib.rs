//! Plain SQL and plain structs.
//!
//! With `siqqle_build::generate()` in `build.rs`, the database checks each [`queries!`] declaration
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
//! | `mssql` | the driver for SQL Server, for statements built at run time |
//! | `chrono`, `time`, `jiff`, `uuid`, `rust_decimal` | those crates' types |
//! | `embedded` | [`scratch`] databases where PostgreSQL is not installed |

pub mod checks;
mod command;
mod convert;
mod dialect;
mod driver;
mod error;
mod executor;
mod json;
mod macros;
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
