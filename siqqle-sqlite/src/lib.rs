//! What siqqle's build step and its run time share about SQLite.
//!
//! This crate is a part of siqqle and has no stable API. Depend on `siqqle`
//! and `siqqle-build` instead.

mod catalog;
mod describe;
mod location;
mod names;
mod refusal;
pub mod script;

pub use catalog::read_schema;
pub use describe::Describer;
pub use location::{Location, Mode};
pub use names::qualified;
pub use refusal::Refusal;
pub use rusqlite;
