use super::expr::add_condition;
use super::{Expr, IntoColumn, Name};

/// An UPDATE. It needs a filter, or else [`all_rows`](Self::all_rows).
#[derive(Clone)]
#[must_use]
pub struct Update {
    pub(super) target: WrittenRows,
    pub(super) assignments: Vec<(Name, Expr)>,
}

/// The rows that an UPDATE or a DELETE is about.
#[derive(Clone)]
pub(super) struct WrittenRows {
    pub table: Name,
    pub filter: Option<Expr>,
    pub may_be_all_rows: bool,
    pub returning: Vec<Expr>,
}

impl WrittenRows {
    pub fn new(table: Name) -> Self {
        Self { table, filter: None, may_be_all_rows: false, returning: Vec::new() }
    }
}

/// Starts an UPDATE.
#[doc = example!(update("Users").set("Email", param("NewEmail", "a@example.com")).filter(col("Id").eq(param("UserId", 1)))
    => "UPDATE [Users] SET [Email] = @NewEmail WHERE [Id] = @UserId")]
pub fn update(table: impl Into<Name>) -> Update {
    Update { target: WrittenRows::new(table.into()), assignments: Vec::new() }
}

impl Update {
    /// Sets a column. Every value is worked out from the row as it was before.
    #[doc = example!(update("t").set("a", col("a") + 1).all_rows() => "UPDATE [t] SET [a] = [a] + @p1")]
    pub fn set(mut self, column: impl AsRef<str>, value: impl Into<Expr>) -> Self {
        self.assignments.push((column.as_ref().into(), value.into()));
        self
    }

    /// Sets a column only if there is a value for it.
    #[doc = example!(update("t").set_opt("a", Some(1)).set_opt("b", None::<i32>).all_rows() => "UPDATE [t] SET [a] = @p1")]
    pub fn set_opt(self, column: impl AsRef<str>, value: Option<impl Into<Expr>>) -> Self {
        match value {
            Some(value) => self.set(column, value),
            None => self,
        }
    }

    /// Changes only the rows for which a condition holds, besides any earlier ones.
    #[doc = example!(update("t").set("a", 1).filter(col("b").is_null()) => "UPDATE [t] SET [a] = @p1 WHERE [b] IS NULL")]
    pub fn filter(mut self, condition: Expr) -> Self {
        add_condition(&mut self.target.filter, condition);
        self
    }

    /// Adds a filter only if there is a value to make it of.
    #[doc = example!(update("t").set("a", 1).filter_opt(Some(2), |n| col("b").eq(n)) => "UPDATE [t] SET [a] = @p1 WHERE [b] = @p2")]
    pub fn filter_opt<T>(self, value: Option<T>, condition: impl FnOnce(T) -> Expr) -> Self {
        match value {
            Some(value) => self.filter(condition(value)),
            None => self,
        }
    }

    /// Allows it to have no filter, and so to change every row.
    #[doc = example!(update("t").set("a", 1).all_rows() => "UPDATE [t] SET [a] = @p1")]
    pub fn all_rows(mut self) -> Self {
        self.target.may_be_all_rows = true;
        self
    }

    /// Gives back these columns of each changed row. MySQL and MariaDB cannot.
    #[doc = example!(update("t").set("a", 1).all_rows().returning(["id"]) => "UPDATE [t] SET [a] = @p1 OUTPUT INSERTED.[id]")]
    pub fn returning(mut self, columns: impl IntoIterator<Item = impl IntoColumn>) -> Self {
        self.target.returning.extend(columns.into_iter().map(IntoColumn::into_column));
        self
    }
}
