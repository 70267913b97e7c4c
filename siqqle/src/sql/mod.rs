//! Statements built at run time.

use crate::Result;
use crate::command::{Bounds, Plan, Step};

/// A flavour of SQL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Microsoft SQL Server.
    #[default]
    SqlServer,
    /// PostgreSQL.
    Postgres,
    /// MySQL and MariaDB.
    MySql,
    /// SQLite.
    Sqlite,
}

/// What the helpers of a pool or a transaction can run.
pub trait Executable {
    #[doc(hidden)]
    fn plan(&self, dialect: Dialect) -> Result<Plan>;
}

impl Executable for str {
    fn plan(&self, _: Dialect) -> Result<Plan> {
        Ok(Plan { steps: vec![Step::text(self.to_owned(), Vec::new())], bounds: Bounds::default() })
    }
}

impl Executable for String {
    fn plan(&self, dialect: Dialect) -> Result<Plan> {
        self.as_str().plan(dialect)
    }
}

impl<T: Executable + ?Sized> Executable for &T {
    fn plan(&self, dialect: Dialect) -> Result<Plan> {
        T::plan(self, dialect)
    }
}
