//! The conditions that can be put on a value.

use super::{Comparison, Expr, Node, Operator};
use crate::sql::Select;

impl Expr {
    /// `=`. As in SQL, NULL equals nothing: see [`is_not_distinct_from`](Self::is_not_distinct_from).
    #[doc = example!(col("a").eq(1) => "[a] = @p1")]
    pub fn eq(self, other: impl Into<Self>) -> Self {
        self.compare(Comparison::Equal, other.into())
    }

    /// `<>`.
    #[doc = example!(col("a").ne(1) => "[a] <> @p1")]
    pub fn ne(self, other: impl Into<Self>) -> Self {
        self.compare(Comparison::NotEqual, other.into())
    }

    /// `<`.
    #[doc = example!(col("a").lt(1) => "[a] < @p1")]
    pub fn lt(self, other: impl Into<Self>) -> Self {
        self.compare(Comparison::Less, other.into())
    }

    /// `<=`.
    #[doc = example!(col("a").le(1) => "[a] <= @p1")]
    pub fn le(self, other: impl Into<Self>) -> Self {
        self.compare(Comparison::LessOrEqual, other.into())
    }

    /// `>`.
    #[doc = example!(col("a").gt(1) => "[a] > @p1")]
    pub fn gt(self, other: impl Into<Self>) -> Self {
        self.compare(Comparison::Greater, other.into())
    }

    /// `>=`.
    #[doc = example!(col("a").ge(1) => "[a] >= @p1")]
    pub fn ge(self, other: impl Into<Self>) -> Self {
        self.compare(Comparison::GreaterOrEqual, other.into())
    }

    /// Whether it is NULL.
    #[doc = example!(col("a").is_null() => "[a] IS NULL")]
    pub fn is_null(self) -> Self {
        Self::operation(Operator::IsNull { negated: false }, [self])
    }

    /// Whether it is not NULL.
    #[doc = example!(col("a").is_not_null() => "[a] IS NOT NULL")]
    pub fn is_not_null(self) -> Self {
        Self::operation(Operator::IsNull { negated: true }, [self])
    }

    /// Whether they differ, with NULL as a value like any other.
    #[doc = example!(col("a").is_distinct_from(1) => "[a] IS DISTINCT FROM @p1")]
    pub fn is_distinct_from(self, other: impl Into<Self>) -> Self {
        Self::operation(Operator::Distinct { negated: false }, [self, other.into()])
    }

    /// Whether they are equal or both NULL, as `==` on two `Option`s.
    #[doc = example!(MySql: col("a").is_not_distinct_from(None::<i32>) => "`a` <=> ?p1")]
    pub fn is_not_distinct_from(self, other: impl Into<Self>) -> Self {
        Self::operation(Operator::Distinct { negated: true }, [self, other.into()])
    }

    /// Whether it is from `low` to `high`, both included.
    #[doc = example!(col("Price").between(param("MinPrice", 5), param("MaxPrice", 9)) => "[Price] BETWEEN @MinPrice AND @MaxPrice")]
    pub fn between(self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        Self::operation(Operator::Between { negated: false }, [self, low.into(), high.into()])
    }

    /// Whether it is below `low` or above `high`.
    #[doc = example!(col("a").not_between(5, 9) => "[a] NOT BETWEEN @p1 AND @p2")]
    pub fn not_between(self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        Self::operation(Operator::Between { negated: true }, [self, low.into(), high.into()])
    }

    /// Whether it is in the list. With an empty list it is false.
    #[doc = example!(col("a").is_in([1, 2]) => "[a] IN (@p1, @p2)")]
    pub fn is_in(self, list: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        self.among(false, &mut list.into_iter().map(Into::into))
    }

    /// Whether it is not in the list. With an empty list it is true.
    #[doc = example!(col("a").not_in([0; 0]) => "1 = 1")]
    pub fn not_in(self, list: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        self.among(true, &mut list.into_iter().map(Into::into))
    }

    /// Whether it is among the rows of a select.
    #[doc = example!(col("a").in_select(select(["b"]).from("t")) => "[a] IN (SELECT [b] FROM [t])")]
    pub fn in_select(self, select: Select) -> Self {
        self.among_rows(false, select)
    }

    /// Whether it is not among the rows of a select. As in SQL, that is unknown if one is NULL.
    #[doc = example!(col("a").not_in_select(select(["b"]).from("t")) => "[a] NOT IN (SELECT [b] FROM [t])")]
    pub fn not_in_select(self, select: Select) -> Self {
        self.among_rows(true, select)
    }

    /// Whether it matches a pattern. In every dialect `%` and `_` are the only wildcards, and a
    /// backslash escapes them and itself. Whether case matters is up to the server.
    #[doc = example!(Sqlite: col("a").like("x%") => r#""a" LIKE :p1 ESCAPE '\'"#)]
    pub fn like(self, pattern: impl Into<Self>) -> Self {
        self.matches(false, false, pattern.into())
    }

    /// Whether it does not match a pattern.
    #[doc = example!(Postgres: col("a").not_like("x%") => r#""a" NOT LIKE :p1"#)]
    pub fn not_like(self, pattern: impl Into<Self>) -> Self {
        self.matches(true, false, pattern.into())
    }

    /// Whether it matches a pattern, whatever the case.
    #[doc = example!(Postgres: col("a").ilike("x%") => r#""a" ILIKE :p1"#)]
    pub fn ilike(self, pattern: impl Into<Self>) -> Self {
        self.matches(false, true, pattern.into())
    }

    /// Whether it holds `text`, in which nothing is a wildcard.
    #[doc = example!(Postgres: col("a").contains("50%") => r#""a" LIKE :p1"#)]
    pub fn contains(self, text: impl AsRef<str>) -> Self {
        self.like(pattern("%", text.as_ref(), "%"))
    }

    /// Whether it holds `text`, whatever the case.
    #[doc = example!(Postgres: col("a").icontains("ada") => r#""a" ILIKE :p1"#)]
    pub fn icontains(self, text: impl AsRef<str>) -> Self {
        self.ilike(pattern("%", text.as_ref(), "%"))
    }

    /// Whether it starts with `text`, in which nothing is a wildcard.
    #[doc = example!(Postgres: col("a").starts_with("x_") => r#""a" LIKE :p1"#)]
    pub fn starts_with(self, text: impl AsRef<str>) -> Self {
        self.like(pattern("", text.as_ref(), "%"))
    }

    /// Whether it ends with `text`, in which nothing is a wildcard.
    #[doc = example!(Postgres: col("a").ends_with(".rs") => r#""a" LIKE :p1"#)]
    pub fn ends_with(self, text: impl AsRef<str>) -> Self {
        self.like(pattern("%", text.as_ref(), ""))
    }

    #[inline]
    fn compare(self, comparison: Comparison, other: Self) -> Self {
        self.pair(Operator::Compare(comparison), other)
    }

    fn matches(self, negated: bool, ignores_case: bool, pattern: Self) -> Self {
        Self::operation(Operator::Like { negated, ignores_case }, [self, pattern])
    }

    fn among(self, negated: bool, list: &mut dyn Iterator<Item = Self>) -> Self {
        let operands: Vec<_> = std::iter::once(self).chain(list).collect();
        Self::operation(Operator::In { negated }, operands)
    }

    fn among_rows(self, negated: bool, select: Select) -> Self {
        let depth = self.depth.max(select.depth());
        Self::over(depth, Node::InSelect { subject: Box::new(self), select, negated })
    }
}

fn pattern(before: &str, text: &str, after: &str) -> String {
    let mut pattern = before.to_owned();
    for character in text.chars() {
        if matches!(character, '%' | '_' | '\\') {
            pattern.push('\\');
        }
        pattern.push(character);
    }
    pattern + after
}
