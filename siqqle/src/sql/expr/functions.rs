//! Functions and aggregates.

use super::{Builtin, Expr, Node, Operator, deepest};
use crate::sql::{IntoColumn, IntoValues, col};

/// A call of any function. Its name, which may have a schema, is checked and written unquoted.
#[doc = example!(func("round", (col("a"), 2)) => "round([a], @p1)")]
pub fn func(name: impl AsRef<str>, arguments: impl IntoValues) -> Expr {
    let arguments = arguments.into_values();
    Expr::over(deepest(&arguments), Node::Function(Box::new(name.as_ref().into()), arguments))
}

/// The number of rows.
#[doc = example!(Postgres: count_all() => "COUNT(*)")]
pub fn count_all() -> Expr {
    unary(Builtin::Count, col("*"))
}

/// The number of values that are not NULL.
#[doc = example!(count("a") => "COUNT_BIG([a])")]
pub fn count(of: impl IntoColumn) -> Expr {
    unary(Builtin::Count, of.into_column())
}

/// The number of different values that are not NULL.
#[doc = example!(MySql: count_distinct("a") => "COUNT(DISTINCT `a`)")]
pub fn count_distinct(of: impl IntoColumn) -> Expr {
    unary(Builtin::CountDistinct, of.into_column())
}

/// The sum, which is NULL for no rows.
#[doc = example!(sum("a") => "SUM([a])")]
pub fn sum(of: impl IntoColumn) -> Expr {
    unary(Builtin::Sum, of.into_column())
}

/// The mean, with its fraction.
#[doc = example!(avg("a") => "AVG([a] * 1.0)")]
pub fn avg(of: impl IntoColumn) -> Expr {
    unary(Builtin::Avg, of.into_column())
}

/// The least value.
#[doc = example!(min("a") => "MIN([a])")]
pub fn min(of: impl IntoColumn) -> Expr {
    unary(Builtin::Min, of.into_column())
}

/// The greatest value.
#[doc = example!(max("a") => "MAX([a])")]
pub fn max(of: impl IntoColumn) -> Expr {
    unary(Builtin::Max, of.into_column())
}

/// The number without its sign.
#[doc = example!(abs("a") => "ABS([a])")]
pub fn abs(of: impl IntoColumn) -> Expr {
    unary(Builtin::Abs, of.into_column())
}

/// The text in lower case. SQLite changes only ASCII letters.
#[doc = example!(lower("a") => "LOWER([a])")]
pub fn lower(of: impl IntoColumn) -> Expr {
    unary(Builtin::Lower, of.into_column())
}

/// The text in upper case. SQLite changes only ASCII letters.
#[doc = example!(upper("a") => "UPPER([a])")]
pub fn upper(of: impl IntoColumn) -> Expr {
    unary(Builtin::Upper, of.into_column())
}

/// The number of characters, trailing spaces included.
#[doc = example!(MySql: length("a") => "CHAR_LENGTH(`a`)")]
pub fn length(of: impl IntoColumn) -> Expr {
    unary(Builtin::Length, of.into_column())
}

/// The first of them that is not NULL.
#[doc = example!(coalesce((col("a"), "none")) => "COALESCE([a], @p1)")]
pub fn coalesce(values: impl IntoValues) -> Expr {
    let mut values = values.into_values();
    // SQLite and SQL Server want two.
    match values.len() {
        0 => crate::sql::lit(crate::Value::Null),
        1 => values.remove(0),
        _ => Expr::operation(Operator::Builtin(Builtin::Coalesce), values),
    }
}

/// NULL if it equals `other`, and otherwise itself.
#[doc = example!(null_if("a", 0) => "NULLIF([a], @p1)")]
pub fn null_if(of: impl IntoColumn, other: impl Into<Expr>) -> Expr {
    Expr::operation(Operator::Builtin(Builtin::NullIf), [of.into_column(), other.into()])
}

/// The server's date and time.
#[doc = example!(current_timestamp() => "CURRENT_TIMESTAMP")]
pub fn current_timestamp() -> Expr {
    Expr::operation(Operator::Builtin(Builtin::CurrentTimestamp), [])
}

fn unary(function: Builtin, argument: Expr) -> Expr {
    Expr::operation(Operator::Builtin(function), [argument])
}
