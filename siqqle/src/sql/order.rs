use super::{Expr, IntoColumn};

/// A key to sort by. A column's name or an expression converts to an ascending one.
///
/// Unless it says where NULLs go, PostgreSQL sorts them as greatest and the others as least.
#[derive(Clone, Debug)]
#[must_use]
pub struct Order {
    pub(super) key: Expr,
    pub(super) is_descending: bool,
    pub(super) nulls_first: Option<bool>,
}

impl Expr {
    /// Sorts by it, least first.
    #[doc = example!(select(["a"]).from("t").order_by(col("a").asc()) => "SELECT [a] FROM [t] ORDER BY [a]")]
    pub fn asc(self) -> Order {
        Order { key: self, is_descending: false, nulls_first: None }
    }

    /// Sorts by it, greatest first.
    #[doc = example!(select(["a"]).from("t").order_by(col("a").desc()) => "SELECT [a] FROM [t] ORDER BY [a] DESC")]
    pub fn desc(self) -> Order {
        Order { key: self, is_descending: true, nulls_first: None }
    }
}

impl Order {
    /// Puts NULLs before all values.
    #[doc = example!(Postgres: select(["a"]).from("t").order_by(col("a").asc().nulls_first())
        => r#"SELECT "a" FROM "t" ORDER BY "a" NULLS FIRST"#)]
    pub fn nulls_first(self) -> Self {
        Self { nulls_first: Some(true), ..self }
    }

    /// Puts NULLs after all values.
    #[doc = example!(MySql: select(["a"]).from("t").order_by(col("a").asc().nulls_last())
        => "SELECT `a` FROM `t` ORDER BY CASE WHEN `a` IS NULL THEN 1 ELSE 0 END, `a`")]
    pub fn nulls_last(self) -> Self {
        Self { nulls_first: Some(false), ..self }
    }
}

impl<T: IntoColumn> From<T> for Order {
    fn from(key: T) -> Self {
        key.into_column().asc()
    }
}
