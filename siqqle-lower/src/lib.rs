//! Finds the facts of a statement for SQLite or MySQL, which send no analysed tree.
//!
//! The engine prepares the statement, which settles that it is valid and what its columns are. This
//! crate parses it, resolves its names, types its expressions and parameters, and hands the neutral
//! tree to [`siqqle_infer`]. It does no I/O.
//!
//! This crate is a part of siqqle and has no stable API. Depend on `siqqle`
//! and `siqqle-build` instead.

mod declared_type;
mod describe;
mod entries;
mod functions;
mod lower;
mod numeric_text;
mod parameters;
mod parse;
mod promotion;
mod refusal;
pub mod schema;
mod sql_type;

pub use describe::{tables, types};
pub use functions::listed_functions;
pub use numeric_text::facts;
pub use refusal::Refusal;
pub use sql_type::SqlType;

/// A condition that, for all that inference knows, is true, false or NULL anew for each row.
pub fn unknown_condition(is_sqlite: bool) -> &'static str {
    if is_sqlite { "nullif(random(), 0)" } else { "nullif(rand(), 0)" }
}
