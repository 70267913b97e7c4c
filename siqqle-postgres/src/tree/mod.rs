//! The tree that PostgreSQL analysed, with names resolved and views expanded.
//!
//! Its printed form is internal to the server, so only this module knows it. [`Nodes`] reads the
//! syntax; `query` and `expr` pick fields by name and build the types below. An expression that is
//! not understood becomes [`Op::Other`]; any other surprise gives no tree at all.

mod constant;
mod expr;
mod nodes;
mod query;
mod survey;
mod unwrap;

pub use constant::Constant;
pub use nodes::{Nodes, mix};
pub use survey::Mentions;

use super::catalog::Oid;

/// The part of a rewritten statement that gives its result.
pub struct Statement {
    pub query: Query,
    /// No rule added to it or replaced it.
    pub is_original: bool,
    /// How many columns an INSERT names.
    pub inserted_columns: usize,
}

#[derive(Default)]
pub struct Query {
    pub ctes: Vec<Cte>,
    /// The range table. Columns and joins refer to it by index.
    pub sources: Vec<Source>,
    pub from: Vec<Item>,
    pub filter: Option<Expr>,
    /// The select list, or what an INSERT or UPDATE assigns.
    pub targets: Vec<Target>,
    pub is_grouped: bool,
    /// The `reference` of each target that is grouped by.
    pub group_keys: Vec<usize>,
    pub grouping_sets: Vec<GroupingSet>,
    pub having: Option<Expr>,
    pub windows: Vec<Window>,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
    pub set_operation: Option<SetOperation>,
    /// Each call of a set-returning function in the select list.
    pub set_calls: Vec<SetCall>,
    pub write: Option<Write>,
}

pub struct Cte {
    pub name: String,
    pub recursive: bool,
    pub query: Query,
}

pub struct Source {
    pub kind: SourceKind,
    pub column_names: Vec<String>,
}

pub enum SourceKind {
    Table {
        oid: Oid,
        with_children: bool,
    },
    Subquery(Box<Query>),
    /// The columns of a join, or the keys of a grouping, as expressions over other sources.
    Aliases(Vec<Option<Expr>>),
    Functions {
        calls: Vec<TableCall>,
        ordinality: bool,
    },
    Values(Vec<Vec<Expr>>),
    Cte {
        name: String,
        levels_up: usize,
    },
    /// `XMLTABLE` or `JSON_TABLE`: each column's type, and whether it is never NULL.
    Document {
        columns: Vec<(Oid, bool)>,
        inputs: Vec<Expr>,
    },
    Other,
}

pub struct TableCall {
    pub call: Expr,
    pub width: usize,
    /// The types of a column definition list.
    pub declared: Vec<Oid>,
}

/// A member of a FROM list.
pub enum Item {
    Source(usize),
    Join(Box<Join>),
}

pub struct Join {
    pub left: Item,
    pub right: Item,
    /// Rows of the left side are kept without a match.
    pub keeps_left: bool,
    pub keeps_right: bool,
    pub on: Option<Expr>,
    pub source: Option<usize>,
}

pub struct Target {
    pub expr: Expr,
    /// Its position from 1, or the number of the column it is assigned to.
    pub number: usize,
    /// What GROUP BY calls it, or zero.
    pub reference: usize,
    /// It is only there for sorting or grouping.
    pub hidden: bool,
}

pub enum GroupingSet {
    Keys(Vec<usize>),
    Rollup(Vec<GroupingSet>),
    Cube(Vec<GroupingSet>),
    OneOf(Vec<GroupingSet>),
}

pub struct Window {
    pub reference: usize,
    /// The frame holds the current row, provided that its offsets lead away from that row.
    pub has_current_row: bool,
    pub offsets: Vec<Expr>,
}

pub enum SetOperation {
    Source(usize),
    Combine { operator: SetOperator, arms: Vec<SetOperation>, types: Vec<Oid> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SetOperator {
    Union,
    Intersect,
    Except { all: bool },
}

pub struct SetCall {
    pub print: u64,
    /// How deep other set-returning calls nest in its arguments.
    pub depth: usize,
}

pub struct Write {
    pub command: Command,
    /// The source that is written to.
    pub target: usize,
    pub returning: Vec<Target>,
}

pub enum Command {
    Insert { conflict: Conflict, overriding: bool },
    Update,
    Delete,
    Merge { on: Option<Expr>, actions: Vec<MergeAction> },
}

pub enum Conflict {
    Fail,
    Skip,
    Update { excluded: usize, assignments: Vec<Target>, filter: Option<Expr> },
}

pub struct MergeAction {
    pub has_target: bool,
    pub has_source: bool,
    pub condition: Option<Expr>,
    pub effect: MergeEffect,
    pub assignments: Vec<Target>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MergeEffect {
    Insert,
    Update,
    Delete,
    Nothing,
}

pub struct Expr {
    pub op: Op,
    pub args: Vec<Expr>,
    /// Zero when it is not known.
    pub ty: Oid,
    /// Equal for expressions that the server takes for equal.
    pub print: u64,
    /// The collation that it compares its arguments by, or zero.
    pub collation: Oid,
    /// Its result has a collation that is not built in, under which unlike strings may be equal.
    pub has_own_collation: bool,
}

pub enum Op {
    Column(ColumnRef),
    Constant(Constant),
    /// `$1` is 0.
    Param(usize),
    /// A column of the subquery that the enclosing `IN`, `ANY` or `ALL` tests.
    Tested(usize),
    /// A column of the subquery in `set (a, b) = (select ...)`.
    Assigned {
        subquery: usize,
        column: usize,
    },
    /// The subject of the enclosing `CASE`, or an element in a cast of an array.
    Subject,
    Call(Call),
    Operator {
        oid: Oid,
        returns_set: bool,
    },
    IsDistinct(Oid),
    NullIf(Oid),
    /// `x op ANY (array)` or `x op ALL (array)`.
    Quantified {
        operator: Oid,
        any: bool,
    },
    /// The arguments are the fields of one row, then those of the other.
    CompareRows(Vec<Oid>),
    Aggregate(Box<Aggregate>),
    Grouping {
        keys: Vec<usize>,
        is_outer: bool,
    },
    /// Its argument, if any, is the test of `ANY` or `ALL`.
    Subquery(SubqueryKind, Box<Query>),
    And,
    Or,
    Not,
    IsNull {
        negated: bool,
        of_row: bool,
    },
    /// `IS TRUE` or `IS FALSE`; with no value, `IS UNKNOWN`.
    Is {
        value: Option<bool>,
        negated: bool,
    },
    /// The arguments are the subject if any, each condition and its result, and the default.
    Case {
        has_subject: bool,
    },
    Coalesce,
    /// `GREATEST` or `LEAST`.
    Extreme,
    Array {
        nested: bool,
    },
    Row(Vec<String>),
    /// A field of a record, counted from 0.
    Field(usize),
    /// The arguments are the container and the bounds.
    Subscript {
        slice: bool,
    },
    Cast {
        kind: CastKind,
        implicit: bool,
    },
    Collate(Oid),
    Json(JsonConstructor),
    /// `old.x` or `new.x` where `x` is an expression of a view.
    OfVersion {
        version: Version,
        levels_up: usize,
    },
    /// `current_date` and its like.
    Now,
    /// Never NULL, and nothing else is known.
    NeverNull,
    /// NULL exactly when its first argument is, and nothing else is known.
    FollowsFirst,
    Other,
}

#[derive(Clone, Copy)]
pub struct ColumnRef {
    pub source: usize,
    /// From 1. Zero is the whole row, and system columns are negative.
    pub number: i32,
    pub levels_up: usize,
    pub version: Option<Version>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Version {
    Old,
    New,
}

#[derive(Clone, Copy)]
pub struct Call {
    pub function: Oid,
    pub returns_set: bool,
    /// The last argument is an array of arguments.
    pub variadic: bool,
    /// Tells which parameters get the arguments, when named ones skip a default. Otherwise zero.
    pub positions: u64,
    /// A cast that the server added.
    pub implicit: bool,
}

pub struct Aggregate {
    pub function: Oid,
    pub filter: Option<Expr>,
    /// The arguments before `WITHIN GROUP`.
    pub direct: Vec<Expr>,
    /// What it only sorts by.
    pub order: Vec<Expr>,
    pub distinct: bool,
    /// It aggregates the rows of an enclosing query.
    pub is_outer: bool,
    pub window: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SubqueryKind {
    Exists,
    All,
    Any,
    CompareRow,
    Scalar,
    Assignment(usize),
    Array,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CastKind {
    /// The same bytes under another type.
    Relabel,
    ThroughText,
    Domain,
    /// The second argument converts one element.
    Elements,
}

#[derive(Clone, Copy)]
pub enum JsonConstructor {
    Object {
        skips_null: bool,
    },
    Array {
        skips_null: bool,
    },
    /// Its argument gives the document.
    Wrapper,
    Scalar,
}
