//! Statements built at run time.

mod dialect;
mod executable;
mod name;
mod parameter;
mod render;
mod statement;

pub use dialect::Dialect;
pub use executable::Executable;
pub use statement::Statement;
