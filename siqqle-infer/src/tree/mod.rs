//! A statement with its names resolved, its casts explicit and its views expanded.
//!
//! An expression that the engine does not understand is an [`Op::Other`], and such a source is a
//! [`SourceKind::Other`]. Both can be NULL. After any other surprise it must give no tree at all.

mod constant;
mod expr;
mod query;
mod write;

pub use constant::{ArrayConstant, Constant};
pub use expr::{
    Aggregate, Call, CastKind, ColumnRef, Expr, JsonConstructor, Op, SubqueryKind, Version,
};
pub use query::{
    Cte, FromItem, GroupingSet, Join, Output, Query, SetCall, SetOperation, SetOperator, Source,
    SourceKind, Statement, TableCall, Window,
};
pub use write::{Command, Conflict, MergeAction, MergeEffect, Write};
