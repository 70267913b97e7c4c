//! INSERT, UPDATE, DELETE and MERGE.

use super::{Expr, Output};

/// What a query does to a table.
pub struct Write {
    /// The kind of change.
    pub command: Command,
    /// The index of the source that is written to.
    pub destination: usize,
    /// RETURNING.
    pub returning: Vec<Output>,
}

/// The kind of a [`Write`].
pub enum Command {
    /// INSERT.
    Insert {
        /// What happens when the key exists.
        conflict: Conflict,
        /// It has an OVERRIDING clause.
        overriding: bool,
    },
    /// UPDATE.
    Update,
    /// DELETE.
    Delete,
    /// MERGE.
    Merge {
        /// The condition of its join.
        on: Option<Expr>,
        /// Its WHEN clauses in order.
        actions: Vec<MergeAction>,
    },
}

/// What an INSERT does with a row whose key exists.
pub enum Conflict {
    /// It raises an error.
    Fail,
    /// It leaves the row out.
    Skip,
    /// It updates the existing row.
    Update {
        /// The index of the source that stands for the row that was not inserted.
        excluded: usize,
        /// SET.
        assignments: Vec<Output>,
        /// WHERE.
        filter: Option<Expr>,
    },
}

/// A WHEN clause of MERGE.
pub struct MergeAction {
    /// It applies where the table that is written to has a row.
    pub has_target: bool,
    /// It applies where USING has a row.
    pub has_source: bool,
    /// AND.
    pub condition: Option<Expr>,
    /// THEN.
    pub effect: MergeEffect,
    /// What it inserts or sets.
    pub assignments: Vec<Output>,
}

/// What a [`MergeAction`] does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MergeEffect {
    /// INSERT.
    Insert,
    /// UPDATE.
    Update,
    /// DELETE.
    Delete,
    /// DO NOTHING.
    Nothing,
}
