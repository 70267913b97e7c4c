//! Plain SQL and plain structs.

mod analysis;
pub mod checks;
mod command;
mod driver;
mod error;
mod json;
mod lexer;
mod macros;
mod names;
mod pool_limits;
pub mod postgres;
mod row;
mod schema;
pub mod scratch;
mod session;
pub mod sql;
mod text_file;
pub mod types;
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
