//! Works out which values of a statement can be NULL, and what nested values hold. It knows no
//! engine and does no I/O.
//!
//! An engine turns a statement into a [`tree`], says in a [`catalog`] what the types, tables and
//! functions in it mean, and calls [`infer`]. Where it has no tree, it calls [`types_only`].
//!
//! This crate is a part of siqqle and has no stable API. Depend on `siqqle`
//! and `siqqle-build` instead.

pub mod catalog;
mod hash;
pub mod ids;
pub mod limits;
mod rules;
mod stack;
#[cfg(test)]
mod tests;
pub mod tree;

pub use hash::{NumberHasher, NumberMap, mix};
pub use rules::{Parameter, column_types, infer, types_only};
pub use stack::on_large_stack;
