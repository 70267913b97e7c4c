//! Reads the tree that PostgreSQL analysed, with names resolved and views expanded.
//!
//! Its printed form is internal to the server, so only this module knows it. [`Nodes`] reads the
//! syntax; `query` and `expr` pick fields by name and build a [`siqqle_infer::tree`]. An expression
//! that is not understood becomes `Op::Other`; any other surprise gives no tree at all.

mod constant;
mod expr;
mod nodes;
mod query;
mod role;
mod scan;

pub use nodes::Nodes;
pub use scan::Mentions;
