//! Tables, and the expressions that are stored with them.

use std::collections::HashMap;

use siqqle_core::facts::Name;

use crate::ids::{TableId, TypeId};
use crate::tree::{Expr, Query};

/// A table, a view, or the fields of a composite type. Its children are all that inherit from it.
pub struct Table {
    /// What the facts call it.
    pub name: Name,
    /// Whether it enforces its constraints.
    pub kind: TableKind,
    /// In the order of their numbers, so dropped ones keep their place.
    pub columns: Vec<Column>,
    /// It is a view that is not materialized.
    pub is_view: bool,
    /// It has a child.
    pub has_children: bool,
    /// A child is kept on another server, and enforces nothing.
    pub has_foreign_child: bool,
    /// A rewrite rule can replace a write to it.
    pub has_rules: bool,
    /// A BEFORE trigger or a child's generated column may store other values than were inserted.
    pub alters_inserts: bool,
    /// The same for updates.
    pub alters_updates: bool,
    /// One COPY stores what many inserts do: no row security, trigger or key tells them apart.
    pub allows_copy: bool,
}

/// The kind of a [`Table`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TableKind {
    /// It holds rows and enforces its constraints.
    Plain,
    /// Its children hold its rows.
    Partitioned,
    /// A view, a foreign table or the like, which enforces nothing.
    Other,
}

/// A column of a [`Table`].
pub struct Column {
    /// Its name.
    pub name: String,
    /// [`TypeId::UNKNOWN`] when the column is dropped.
    pub ty: TypeId,
    /// What the table itself guarantees.
    pub not_null: NotNull,
    /// The weakest guarantee of the table and its children.
    pub not_null_with_children: NotNull,
    /// It is computed from other columns.
    pub is_generated: bool,
    /// It takes NULL, and stores another value for it.
    pub replaces_null: bool,
}

/// In which rows a [`Column`] is certainly not NULL.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NotNull {
    /// In none.
    No,
    /// New rows are checked, and old ones were not.
    NewRows,
    /// In all.
    AllRows,
}

/// The trees that are stored with the tables of a statement.
///
/// They are apart from the [`Catalog`](super::Catalog) because they can nest as deeply as a
/// statement, and so need a [large stack](crate::on_large_stack) even to be dropped.
#[derive(Default)]
pub struct Definitions {
    /// The constraints of each table.
    pub constraints: HashMap<TableId, Constraints>,
    /// The queries of materialized views that can hold arrays, and of the views that those read.
    pub views: HashMap<TableId, Query>,
}

/// The expressions of one table. Their columns are those of source 0.
pub struct Constraints {
    /// The CHECK constraints that hold for every row of the table and its children.
    pub checks: Vec<Expr>,
    /// Each generated column's index and expression.
    pub generated: Vec<(usize, Expr)>,
}
