//! Plain SQL and plain structs.

mod analysis;
mod error;
mod lexer;
mod pool_limits;
pub mod postgres;

pub use error::{BoxError, Error, ErrorKind, Result};

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
