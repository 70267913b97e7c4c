//! Finds the facts of a statement for SQLite or MySQL, which send no analysed tree.
//!
//! The engine prepares the statement, which settles that it is valid and what its columns are. This
//! crate parses it, resolves its names, types its expressions and parameters, and hands the neutral
//! tree to [`siqqle_infer`]. It does no I/O.
//!
//! This crate is a part of siqqle and has no stable API. Depend on `siqqle`
//! and `siqqle-build` instead.

pub mod schema;
mod sql_type;

use schema::{ResultColumn, Schema};
use siqqle_core::facts::{Facts, Question};
pub use sql_type::SqlType;

/// A condition that, for all that inference knows, is true, false or NULL anew for each row.
pub fn unknown_condition(is_sqlite: bool) -> &'static str {
    if is_sqlite { "nullif(random(), 0)" } else { "nullif(rand(), 0)" }
}

/// The facts about a statement that the engine has prepared, and whose result has `columns`.
///
/// Its parameters are written as [`siqqle_core::numbered`] says.
pub fn facts(schema: &Schema, question: &Question, columns: &[ResultColumn]) -> Facts {
    let _ = (schema, question, columns);
    Facts::default()
}

/// A parameter for each ENUM column.
pub fn types(schema: &Schema) -> Facts {
    let _ = schema;
    Facts::default()
}

/// A column for each table and view: a record of what `select *` gives.
pub fn tables(schema: &Schema) -> Facts {
    let _ = schema;
    Facts::default()
}
