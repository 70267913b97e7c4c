use std::fmt;
use std::sync::{PoisonError, RwLock};

use siqqle_core::lexer::Syntax;

static DEFAULT: RwLock<Dialect> = RwLock::new(Dialect::SqlServer);

/// A flavour of SQL.
///
/// [`Dialect::default`] is `SqlServer` until [`set_default`](Self::set_default) changes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Microsoft SQL Server.
    SqlServer,
    /// PostgreSQL.
    Postgres,
    /// MySQL and MariaDB.
    MySql,
    /// SQLite.
    Sqlite,
}

impl Dialect {
    /// Sets, for every thread, the dialect of `to_sql(None)`. Connections keep their own.
    ///
    /// ```standalone_crate
    /// use siqqle::sql::Dialect;
    ///
    /// Dialect::set_default(Dialect::Postgres);
    /// assert_eq!(Dialect::default(), Dialect::Postgres);
    /// ```
    pub fn set_default(dialect: Self) {
        *DEFAULT.write().unwrap_or_else(PoisonError::into_inner) = dialect;
    }

    pub(crate) fn syntax(self) -> Syntax {
        match self {
            Self::MySql => Syntax::MySql,
            Self::Sqlite => Syntax::Sqlite,
            Self::SqlServer => Syntax::SqlServer,
            Self::Postgres => Syntax::Postgres,
        }
    }
}

impl Default for Dialect {
    fn default() -> Self {
        *DEFAULT.read().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SqlServer => "SQL Server",
            Self::Postgres => "PostgreSQL",
            Self::MySql => "MySQL",
            Self::Sqlite => "SQLite",
        })
    }
}
