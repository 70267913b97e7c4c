//! Queries and their clauses.

use super::{Expr, Write};
use crate::ids::{TableId, TypeId};

/// The part of a statement that gives its result.
pub struct Statement {
    /// The query or the write.
    pub query: Query,
    /// No rewrite rule added to it or replaced it.
    pub is_original: bool,
    /// How many columns an INSERT names.
    pub inserted_columns: usize,
}

/// One level of a statement.
#[derive(Default)]
pub struct Query {
    /// WITH, in such an order that each refers only to itself and to earlier ones.
    pub ctes: Vec<Cte>,
    /// All that it reads or writes. Columns and joins refer to these by index.
    pub sources: Vec<Source>,
    /// FROM. The table of an UPDATE or a DELETE is in it too.
    pub from: Vec<FromItem>,
    /// WHERE.
    pub filter: Option<Expr>,
    /// The select list, or what an INSERT or UPDATE assigns. An INSERT lists its defaults too.
    pub outputs: Vec<Output>,
    /// It has an aggregate, GROUP BY or HAVING.
    pub is_grouped: bool,
    /// The [`reference`](Output::reference) of each output that is grouped by.
    pub group_keys: Vec<usize>,
    /// Empty for a plain GROUP BY.
    pub grouping_sets: Vec<GroupingSet>,
    /// HAVING.
    pub having: Option<Expr>,
    /// The windows of its window functions.
    pub windows: Vec<Window>,
    /// LIMIT.
    pub limit: Option<Expr>,
    /// OFFSET.
    pub offset: Option<Expr>,
    /// Set when its rows come from UNION, INTERSECT or EXCEPT.
    pub set_operation: Option<SetOperation>,
    /// Each call of a set-returning function in the select list.
    pub set_calls: Vec<SetCall>,
    /// Set unless it only reads.
    pub write: Option<Write>,
}

/// A query of a WITH clause.
pub struct Cte {
    /// What sources call it.
    pub name: String,
    /// It refers to itself.
    pub recursive: bool,
    /// Its body.
    pub query: Query,
}

/// Something that has columns.
pub struct Source {
    /// Where its rows come from.
    pub kind: SourceKind,
    /// The names that the query gives its columns.
    pub column_names: Vec<String>,
}

/// Where the rows of a [`Source`] come from.
pub enum SourceKind {
    /// A table.
    Table {
        /// Which one.
        id: TableId,
        /// The tables that inherit from it count too.
        with_children: bool,
    },
    /// A subquery or an expanded view.
    Subquery(Box<Query>),
    /// The columns of a join, or the keys of a grouping, as expressions over other sources.
    Aliases(Vec<Option<Expr>>),
    /// Functions, whose results stand side by side.
    Functions {
        /// The calls.
        calls: Vec<TableCall>,
        /// The type of a last column that numbers the rows, if there is one.
        ordinality: Option<TypeId>,
    },
    /// The rows of VALUES.
    Values(Vec<Vec<Expr>>),
    /// A query of a WITH clause.
    Cte {
        /// Its name.
        name: String,
        /// How many queries further out it is defined.
        levels_up: usize,
    },
    /// `XMLTABLE` or `JSON_TABLE`.
    Document {
        /// Each column's type, and whether it is never NULL.
        columns: Vec<(TypeId, bool)>,
        /// What it reads.
        inputs: Vec<Expr>,
    },
    /// Nothing is known of it.
    Other,
}

/// A call in FROM.
pub struct TableCall {
    /// The call.
    pub call: Expr,
    /// How many columns it gives.
    pub width: usize,
    /// The types of a column definition list.
    pub declared: Vec<TypeId>,
}

/// A member of a FROM list.
pub enum FromItem {
    /// The source with this index.
    Source(usize),
    /// A join.
    Join(Box<Join>),
}

/// An inner or outer join.
pub struct Join {
    /// The left side.
    pub left: FromItem,
    /// The right side.
    pub right: FromItem,
    /// Rows of the left side are kept without a match.
    pub keeps_left: bool,
    /// Rows of the right side are kept without a match.
    pub keeps_right: bool,
    /// The condition, with USING and NATURAL written out.
    pub on: Option<Expr>,
    /// The source that lists its columns.
    pub source: Option<usize>,
}

/// A value that a query gives to a column of its result, or of the table that it writes.
pub struct Output {
    /// The value.
    pub expr: Expr,
    /// The number of that column, from 1.
    pub number: usize,
    /// What GROUP BY calls it, or zero.
    pub reference: usize,
    /// It is only there for sorting or grouping.
    pub hidden: bool,
}

/// A member of GROUP BY.
pub enum GroupingSet {
    /// The [`reference`](Output::reference) of each key.
    Keys(Vec<usize>),
    /// ROLLUP.
    Rollup(Vec<GroupingSet>),
    /// CUBE.
    Cube(Vec<GroupingSet>),
    /// GROUPING SETS.
    OneOf(Vec<GroupingSet>),
}

/// The frame of a window.
pub struct Window {
    /// What [`Aggregate::window`](super::Aggregate::window) calls it.
    pub reference: usize,
    /// The frame holds the current row, provided that its offsets lead away from that row.
    pub has_current_row: bool,
    /// The distances of PRECEDING and FOLLOWING.
    pub offsets: Vec<Expr>,
}

/// A set operation, or one of its arms.
pub enum SetOperation {
    /// The subquery with this index among the sources.
    Source(usize),
    /// Arms that are combined from left to right.
    Combine {
        /// How.
        operator: SetOperator,
        /// Two or more.
        arms: Vec<SetOperation>,
        /// The types that their columns are converted to.
        types: Vec<TypeId>,
    },
}

/// How a set operation combines its arms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SetOperator {
    /// UNION, with or without ALL.
    Union,
    /// INTERSECT, with or without ALL.
    Intersect,
    /// EXCEPT.
    Except {
        /// With ALL.
        all: bool,
    },
}

/// A call of a set-returning function in a select list.
pub struct SetCall {
    /// Its [`Expr::hash`].
    pub hash: u64,
    /// How deep other set-returning calls nest in its arguments.
    pub depth: usize,
}
