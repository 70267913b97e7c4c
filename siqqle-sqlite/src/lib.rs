//! What siqqle's build step and its run time share about SQLite.
//!
//! This crate is a part of siqqle and has no stable API. Depend on `siqqle`
//! and `siqqle-build` instead.

mod catalog;
mod describe;
mod files;
mod load;
mod location;
mod names;
mod refusal;
pub mod running;
pub mod script;

pub use catalog::read_schema;
pub use describe::Describer;
pub use files::{begin_reading, beside, loaded_files, open_read_only, save_scratch};
pub use load::load;
pub use location::{Location, Mode};
pub use names::qualified;
pub use refusal::Refusal;
pub use rusqlite;

/// A condition that, for all that inference knows, is true, false or NULL anew for each row.
pub fn unknown_condition() -> &'static str {
    siqqle_lower::unknown_condition(true)
}
