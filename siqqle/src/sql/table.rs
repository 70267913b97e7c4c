use super::{Name, Select};

/// What a select reads from: a table, or another select with an [`alias`](Select::alias).
///
/// A name converts to one.
#[derive(Clone, Debug)]
#[must_use]
pub struct Table {
    pub(super) source: Source,
    pub(super) alias: Option<Name>,
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    Named(Name),
    Select(Select),
}

/// A table, a view or a common table expression.
#[doc = example!(select(["*"]).from(table("sales.orders")) => "SELECT * FROM [sales].[orders]")]
pub fn table(name: impl Into<Name>) -> Table {
    Table { source: Source::Named(name.into()), alias: None }
}

impl Table {
    /// Gives it another name within the statement.
    #[doc = example!(select(["u.*"]).from(table("users").alias("u")) => "SELECT [u].* FROM [users] AS [u]")]
    pub fn alias(self, name: impl AsRef<str>) -> Self {
        Self { alias: Some(name.as_ref().into()), ..self }
    }
}

impl<T: Into<Name>> From<T> for Table {
    fn from(name: T) -> Self {
        table(name)
    }
}
