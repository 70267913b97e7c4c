//! Plain SQL and plain structs.

mod analysis;
pub mod checks;
mod command;
mod driver;
mod error;
mod json;
mod lexer;
mod macros;
#[cfg(feature = "mysql")]
pub mod mysql;
mod names;
mod pool_limits;
pub mod postgres;
#[cfg(any(feature = "mysql", feature = "sqlite"))]
mod relay;
mod row;
mod schema;
pub mod scratch;
mod session;
pub mod sql;
#[cfg(feature = "sqlite")]
pub mod sqlite;
mod text_file;
pub mod types;
#[cfg(any(feature = "mysql", feature = "sqlite"))]
mod url;
mod value;
mod wire;

pub use command::{BlockingRows, Command, ResultSets, RowStream};
pub use driver::Driver;
pub use error::{BoxError, Error, ErrorKind, Result};
pub use json::Json;
pub use row::{ColumnIndex, FromRow, Row, RowView};
pub use session::{Executor, Isolation, Pool, Transaction, TransactionOptions};
pub use tokio_util::sync::CancellationToken;
pub use value::{Cell, Decode, Encode, Native, NativeValue, Value, Variant};

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
