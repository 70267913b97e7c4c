//! The functions that expressions start from.

use super::{Expr, Node, Operator, Param, deepest};
use crate::Encode;
use crate::sql::{Name, Select};

/// A column.
#[doc = example!(col("u.Name") => "[u].[Name]")]
#[inline]
pub fn col(name: impl Into<Name>) -> Expr {
    Expr::leaf(Node::Column(name.into()))
}

/// A bound value with a name. One name binds once, however often it is used; with two different
/// values it is an error.
#[doc = example!(col("Id").eq(param("UserId", 42)) => "[Id] = @UserId")]
pub fn param(name: impl AsRef<str>, value: impl Encode) -> Expr {
    Expr::from(value).named(name.as_ref())
}

/// A bound value with a made-up name. Most methods take the bare Rust value just as well.
#[doc = example!(value(18).le(col("Age")) => "@p1 <= [Age]")]
pub fn value(value: impl Encode) -> Expr {
    value.into()
}

/// A parameter whose value [`Statement::bind`](crate::sql::Statement::bind) gives later.
#[doc = example!(Statement::new(select([placeholder("n")])).bind("n", 1) => "SELECT @n")]
pub fn placeholder(name: impl AsRef<str>) -> Expr {
    let empty = Param { name: None, value: None, db_type: None };
    Expr::leaf(Node::Param(Box::new(empty))).named(name.as_ref())
}

/// A value that is written into the SQL, escaped by the dialect's rules.
#[doc = example!(lit("it's") => "N'it''s'")]
pub fn lit(value: impl Encode) -> Expr {
    value.encode().map_or_else(Expr::unfit, |value| Expr::leaf(Node::Literal(value)))
}

/// SQL that is passed on as written, so it must never be made of input.
///
/// Each `:name` in it stands for the [`param`] of that name or the expression with that
/// [`alias`](Expr::alias), among `parts`.
#[doc = example!(raw("dateadd(day, :n, :c)", [param("n", 7), col("At").alias("c")]) => "dateadd(day, @n, [At])")]
pub fn raw(sql: impl Into<String>, parts: impl IntoIterator<Item = Expr>) -> Expr {
    let parts: Box<[Expr]> = parts.into_iter().collect();
    // The lexer's frames lie between a fragment and its parts.
    Expr::over(deepest(&parts) + 3, Node::Raw(sql.into().into(), parts))
}

/// In an upsert, a column of the row that could not be inserted.
#[doc = example!(Sqlite: insert_into("t").value("k", 1).value("n", 1).on_conflict(["k"]).do_set([("n", col("n") + excluded("n"))])
    => r#"INSERT INTO "t" ("k", "n") VALUES (:p1, :p2) ON CONFLICT ("k") DO UPDATE SET "n" = "t"."n" + "excluded"."n""#)]
pub fn excluded(column: impl AsRef<str>) -> Expr {
    Expr::leaf(Node::Excluded(column.as_ref().into()))
}

/// True when all the conditions are, and so when there are none.
#[doc = example!(all([col("a").gt(1), col("b").is_null()]) => "([a] > @p1) AND ([b] IS NULL)")]
pub fn all(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    group(Operator::And, conditions.into_iter().collect())
}

/// True when one of the conditions is, and so false when there are none.
#[doc = example!(any([]) => "1 = 0")]
pub fn any(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    group(Operator::Or, conditions.into_iter().collect())
}

fn group(operator: Operator, conditions: Vec<Expr>) -> Expr {
    match <[Expr; 1]>::try_from(conditions) {
        Ok([only]) => only,
        Err(conditions) => Expr::operation(operator, conditions),
    }
}

/// The opposite of a condition, as `!` gives too.
#[doc = example!(not(col("a").eq(1).and(col("b").eq(2))) => "NOT (([a] = @p1) AND ([b] = @p2))")]
pub fn not(condition: Expr) -> Expr {
    Expr::operation(Operator::Not, [condition])
}

/// Whether a select has a row.
#[doc = example!(exists(select(["*"]).from("t")) => "EXISTS (SELECT * FROM [t])")]
pub fn exists(select: Select) -> Expr {
    Expr::over(select.depth(), Node::Exists(select))
}

/// The value of a select that has one column and at most one row.
#[doc = example!(col("a").eq(subquery(select([max("a")]).from("t"))) => "[a] = (SELECT MAX([a]) FROM [t])")]
pub fn subquery(select: Select) -> Expr {
    Expr::over(select.depth(), Node::Subquery(select))
}

/// The rows of a select as a JSON list of objects, to be read into a `Json<Vec<T>>`.
///
/// The list is in the select's order, and `[]` if there are no rows. The select may refer to the
/// statement around it, and each of its columns needs a name.
#[doc = example!(Postgres: json_list(select(["number"]).from("phones").filter(col("user_id").eq(col("u.id"))))
    => r#"(SELECT COALESCE(json_agg("item".*), '[]') FROM (SELECT "number" FROM "phones" WHERE "user_id" = "u"."id") AS "item")"#)]
pub fn json_list(select: Select) -> Expr {
    Expr::over(select.depth(), Node::JsonList(select))
}
