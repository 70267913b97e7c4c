//! Plain SQL and plain structs.

mod analysis;
mod error;
mod lexer;
mod pool_limits;
pub mod postgres;
mod schema;
pub mod scratch;
mod text_file;

pub use error::{BoxError, Error, ErrorKind, Result};

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
