use super::expr::add_condition;
use super::update::WrittenRows;
use super::{Expr, IntoColumn, Name};

/// A DELETE. It needs a filter, or else [`all_rows`](Self::all_rows).
#[derive(Clone)]
#[must_use]
pub struct Delete(pub(super) WrittenRows);

/// Starts a DELETE.
#[doc = example!(delete_from("Users").filter(col("Id").eq(param("UserId", 1))) => "DELETE FROM [Users] WHERE [Id] = @UserId")]
pub fn delete_from(table: impl Into<Name>) -> Delete {
    Delete(WrittenRows::new(table.into()))
}

impl Delete {
    /// Deletes only the rows for which a condition holds, besides any earlier ones.
    #[doc = example!(delete_from("t").filter(col("a").is_null()) => "DELETE FROM [t] WHERE [a] IS NULL")]
    pub fn filter(mut self, condition: Expr) -> Self {
        add_condition(&mut self.0.filter, condition);
        self
    }

    /// Adds a filter only if there is a value to make it of.
    #[doc = example!(delete_from("t").filter_opt(Some(1), |n| col("a").eq(n)) => "DELETE FROM [t] WHERE [a] = @p1")]
    pub fn filter_opt<T>(self, value: Option<T>, condition: impl FnOnce(T) -> Expr) -> Self {
        match value {
            Some(value) => self.filter(condition(value)),
            None => self,
        }
    }

    /// Allows it to have no filter, and so to delete every row.
    #[doc = example!(delete_from("t").all_rows() => "DELETE FROM [t]")]
    pub fn all_rows(mut self) -> Self {
        self.0.may_be_all_rows = true;
        self
    }

    /// Gives back these columns of each deleted row. Of the MySQL family, only MariaDB can.
    #[doc = example!(delete_from("t").all_rows().returning(["id"]) => "DELETE FROM [t] OUTPUT DELETED.[id]")]
    pub fn returning(mut self, columns: impl IntoIterator<Item = impl IntoColumn>) -> Self {
        self.0.returning.extend(columns.into_iter().map(IntoColumn::into_column));
        self
    }
}
