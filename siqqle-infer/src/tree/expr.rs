//! Expressions.

use super::{Constant, Query};
use crate::ids::{CollationId, FunctionId, OperatorId, TypeId};

/// An operation on arguments.
pub struct Expr {
    /// The operation.
    pub op: Op,
    /// Its arguments.
    pub args: Vec<Expr>,
    /// The type of its result, or [`TypeId::UNKNOWN`].
    pub ty: TypeId,
    /// Equal for expressions that the engine takes for equal, and different for all others.
    pub hash: u64,
    /// The collation that it compares its arguments by.
    pub collation: CollationId,
    /// Its result has a collation under which unlike strings may be equal.
    pub has_own_collation: bool,
}

/// What an [`Expr`] does.
pub enum Op {
    /// A column of a source.
    Column(ColumnRef),
    /// A literal.
    Constant(Constant),
    /// A parameter, counted from 0.
    Param(usize),
    /// A column of the subquery that the enclosing `IN`, `ANY` or `ALL` tests, counted from 0.
    Tested(usize),
    /// A column of the subquery in `set (a, b) = (select ...)`.
    Assigned {
        /// The number in its [`SubqueryKind::Assignment`].
        subquery: usize,
        /// Counted from 0.
        column: usize,
    },
    /// The subject of the enclosing `CASE`, or an element in a cast of an array.
    Subject,
    /// A call of a function.
    Call(Call),
    /// An operator.
    Operator {
        /// Which one.
        id: OperatorId,
        /// It gives any number of rows.
        returns_set: bool,
    },
    /// `IS DISTINCT FROM`, with the operator that tests for equality.
    IsDistinct(OperatorId),
    /// `NULLIF`, with the operator that tests for equality.
    NullIf(OperatorId),
    /// `x op ANY (array)` or `x op ALL (array)`. `IN` with a list is the first.
    Quantified {
        /// The `op`.
        operator: OperatorId,
        /// `ANY` and not `ALL`.
        any: bool,
    },
    /// The arguments are the fields of one row, then those of the other.
    CompareRows(Vec<OperatorId>),
    /// An aggregate or a window function.
    Aggregate(Box<Aggregate>),
    /// `GROUPING(...)`.
    Grouping {
        /// The [`reference`](super::Output::reference) of each key.
        keys: Vec<usize>,
        /// The keys are those of an enclosing query.
        is_outer: bool,
    },
    /// Its argument, if any, is the test of `ANY` or `ALL`.
    Subquery(SubqueryKind, Box<Query>),
    /// `AND`.
    And,
    /// `OR`.
    Or,
    /// `NOT`.
    Not,
    /// `IS NULL`.
    IsNull {
        /// With `NOT`.
        negated: bool,
        /// It tests the fields of a row.
        of_row: bool,
    },
    /// `IS TRUE`, `IS FALSE` or `IS UNKNOWN`.
    Is {
        /// `None` for `UNKNOWN`.
        value: Option<bool>,
        /// With `NOT`.
        negated: bool,
    },
    /// The arguments are the subject if any, each condition and its result, and the default.
    Case {
        /// It is `CASE subject WHEN`.
        has_subject: bool,
    },
    /// The first argument that is not NULL.
    Coalesce,
    /// The greatest or the least of the arguments that are not NULL.
    GreatestOrLeast,
    /// `ARRAY[...]`.
    Array {
        /// The arguments are arrays, which make a further dimension.
        nested: bool,
    },
    /// A row with these field names.
    Row(Vec<String>),
    /// A field of a record, counted from 0.
    Field(usize),
    /// The arguments are the container and the bounds.
    Subscript {
        /// It takes a range of elements.
        slice: bool,
    },
    /// A cast that calls no function, and is NULL exactly when its argument is.
    Cast {
        /// How it converts.
        kind: CastKind,
        /// The engine added it.
        implicit: bool,
    },
    /// `COLLATE`.
    Collate(CollationId),
    /// A constructor of standard SQL.
    Json(JsonConstructor),
    /// `old.x` or `new.x` where `x` is an expression of a view.
    OfVersion {
        /// Which of the two.
        version: Version,
        /// How many queries further out the write is.
        levels_up: usize,
    },
    /// `current_date` and its like.
    Now,
    /// Never NULL, and nothing else is known.
    NeverNull,
    /// NULL exactly when its first argument is, and nothing else is known.
    FollowsFirst,
    /// Nothing is known.
    Other,
}

/// A column of a source.
#[derive(Clone, Copy)]
pub struct ColumnRef {
    /// The index of the source.
    pub source: usize,
    /// From 1. Zero is the whole row, and system columns are negative.
    pub number: i32,
    /// How many queries further out the source is.
    pub levels_up: usize,
    /// Set for `old.x` and `new.x` in RETURNING.
    pub version: Option<Version>,
}

/// A row on one side of a change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Version {
    /// Before it.
    Old,
    /// After it.
    New,
}

/// A call of a function.
#[derive(Clone, Copy)]
pub struct Call {
    /// Which one.
    pub function: FunctionId,
    /// It gives any number of rows.
    pub returns_set: bool,
    /// The last argument is an array of arguments.
    pub variadic: bool,
    /// Tells which parameters get the arguments, when named ones skip a default. Otherwise zero.
    pub positions: u64,
    /// A cast that the engine added.
    pub implicit: bool,
}

/// A call of an aggregate or a window function.
pub struct Aggregate {
    /// Which one.
    pub function: FunctionId,
    /// FILTER.
    pub filter: Option<Expr>,
    /// The arguments before `WITHIN GROUP`.
    pub direct: Vec<Expr>,
    /// What it only sorts by.
    pub order: Vec<Expr>,
    /// With DISTINCT.
    pub distinct: bool,
    /// It aggregates the rows of an enclosing query.
    pub is_outer: bool,
    /// The [`reference`](super::Window::reference) of its window.
    pub window: Option<usize>,
}

/// What is made of the rows of a subquery.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SubqueryKind {
    /// `EXISTS`.
    Exists,
    /// `ALL`.
    All,
    /// `ANY` or `IN`.
    Any,
    /// `(a, b) < (select ...)`.
    CompareRow,
    /// Its one value, or NULL.
    Scalar,
    /// `set (a, b) = (select ...)`, with the number that [`Op::Assigned`] calls it by.
    Assignment(usize),
    /// `ARRAY(select ...)`.
    Array,
}

/// How an [`Op::Cast`] converts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CastKind {
    /// The same bytes under another type.
    Relabel,
    /// It writes the value as text and reads that.
    ThroughText,
    /// It checks the constraints of a domain.
    Domain,
    /// The second argument converts one element of an array.
    Elements,
}

/// What an [`Op::Json`] builds.
#[derive(Clone, Copy)]
pub enum JsonConstructor {
    /// An object from alternating keys and values.
    Object {
        /// `ABSENT ON NULL`.
        skips_null: bool,
    },
    /// A list of the arguments.
    Array {
        /// `ABSENT ON NULL`.
        skips_null: bool,
    },
    /// Its argument gives the document.
    Wrapper,
    /// `JSON_SCALAR`.
    Scalar,
}
