//! Functions and operators, and when they return NULL.

use super::Meaning;
use crate::ids::{FunctionId, TypeId};

/// What a function, an aggregate or a window function means.
pub struct Function {
    /// Who wrote it.
    pub author: Author,
    /// It is NULL whenever an argument is.
    pub strict: bool,
    /// When else it is NULL. Of an aggregate or a set-returning function, `meaning` says that.
    pub nulls: Nulls,
    /// What it computes.
    pub meaning: Meaning,
    /// How long equal arguments give an equal result.
    pub volatility: Volatility,
    /// It converts its first argument to another type.
    pub is_cast: bool,
    /// It casts an argument of any type to text, and so may call a user's cast.
    pub casts_to_text: bool,
    /// It gives a finite time whenever its arguments are finite.
    pub keeps_finite: bool,
    /// The types of the columns that it gives in FROM, if it declares them.
    pub outputs: Vec<TypeId>,
}

/// Who wrote a [`Function`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    /// It is built in.
    Engine,
    /// It is compiled code of an extension.
    Extension,
    /// A user, who can replace it, and make it read any table.
    User,
}

/// How long equal arguments give an equal result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Volatility {
    /// Always.
    Immutable,
    /// Within one statement.
    Stable,
    /// Not even from one call to the next.
    Volatile,
}

/// When a function or an operator returns NULL.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nulls {
    /// Never.
    Never,
    /// Only if an argument is NULL.
    FromArguments,
    /// Exactly if one of this many first arguments is.
    FromFirst(usize),
    /// Exactly if all arguments are.
    FromAll,
    /// Exactly if its one argument is an infinite date, time or interval.
    FromInfinity,
    /// It takes the name of a field and a time: only if the time is infinite and the field is none
    /// of these.
    FromField(&'static UnboundedFields),
    /// It takes a value and a format: only if the format is empty, or the value an infinite time.
    FromFormat,
    /// Exactly if its one argument, a range, is empty or has this property.
    FromRange(RangeProperty),
    /// At any time.
    Unknown,
}

/// The fields that are infinite, and not NULL, in an infinite value. Case does not count.
#[derive(PartialEq, Eq)]
pub struct UnboundedFields {
    /// Those of a date or a timestamp.
    pub of_time: &'static [&'static str],
    /// Those of an interval.
    pub of_interval: &'static [&'static str],
}

/// Something that is true or false of a range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RangeProperty {
    /// It holds no value.
    Empty,
    /// It has no lower bound.
    NoLowerBound,
    /// It has no upper bound.
    NoUpperBound,
}

/// What an operator means.
pub struct Operator {
    /// The function that it calls, which says the rest.
    pub function: FunctionId,
    /// When it is NULL. This takes the place of [`Function::nulls`].
    pub nulls: Nulls,
    /// Set if it compares by a total order, so that `a <= b` excludes `a > b`.
    pub comparison: Option<Comparison>,
}

/// A comparison by a total order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    /// The left is less than the right.
    Less,
    /// It is less or equal.
    LessOrEqual,
    /// They are equal.
    Equal,
    /// It is greater or equal.
    GreaterOrEqual,
    /// It is greater.
    Greater,
    /// They are not equal.
    NotEqual,
}
