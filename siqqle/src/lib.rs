//! Plain SQL and plain structs.

mod analysis;
mod error;
mod json;
mod lexer;
mod names;
mod pool_limits;
pub mod postgres;
mod row;
mod schema;
pub mod scratch;
mod text_file;
pub mod types;
mod value;
mod wire;

pub use error::{BoxError, Error, ErrorKind, Result};
pub use json::Json;
pub use row::{ColumnIndex, FromRow, Row, RowView};
pub use value::{Cell, Decode, Encode, Native, NativeValue, Value, Variant};

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
