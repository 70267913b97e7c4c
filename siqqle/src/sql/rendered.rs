//! SQL and its parameters, for use with any driver.

use std::fmt;

use super::render::{self, Root, Style};
use super::{Call, DbType, Delete, Dialect, Expr, Insert, Select, Statement, Update};
use crate::{Result, Value};

/// The SQL of a statement, and what to bind to it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rendered {
    /// The text.
    pub sql: String,
    /// In the order of their first use. With MySQL's positional `?`, there is one for each use.
    pub params: Vec<Parameter>,
}

/// A value to bind. `Debug` output leaves the value out.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name, without `@`, `:` or `?`. Made-up names are `p1`, `p2` and so on, with underscores
    /// after the `p` if the statement has such names of its own.
    pub name: String,
    /// Its value.
    pub value: Value,
    /// The type that [`typed`](Expr::typed) gave it.
    pub db_type: Option<DbType>,
}

impl fmt::Debug for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Parameter");
        out.field("name", &self.name).field("db_type", &self.db_type).finish_non_exhaustive()
    }
}

macro_rules! renderable {
    ($($type:ident),*) => {$(
        impl $type {
            /// Renders it with named parameters: `@name` for SQL Server, `?name` for MySQL, and
            /// `:name` for the others. `None` is the [default dialect](Dialect::set_default).
            #[doc = example!(select([param("n", 1)]) => "SELECT @n")]
            ///
            /// # Errors
            ///
            /// [`Unsupported`](crate::ErrorKind::Unsupported) if the dialect cannot express it,
            /// [`Usage`](crate::ErrorKind::Usage) if it is wrong in any, and
            /// [`Encode`](crate::ErrorKind::Encode) if a value cannot be bound.
            pub fn to_sql(&self, dialect: impl Into<Option<Dialect>>) -> Result<Rendered> {
                render::whole(Root::$type(self), dialect.into(), Style::Named)
            }

            /// Renders it with the placeholders of the dialect's drivers: `$1` for PostgreSQL, `?`
            /// for MySQL, `?1` for SQLite and `@P1` for SQL Server.
            ///
            /// ```
            /// # use siqqle::sql::*;
            /// assert_eq!(select([param("n", 1)]).to_positional_sql(Dialect::Postgres)?.sql, "SELECT $1");
            /// # Ok::<(), siqqle::Error>(())
            /// ```
            ///
            /// # Errors
            ///
            /// Those of [`to_sql`](Self::to_sql).
            pub fn to_positional_sql(&self, dialect: impl Into<Option<Dialect>>) -> Result<Rendered> {
                render::whole(Root::$type(self), dialect.into(), Style::Positional)
            }

            /// Renders it as [`to_sql`](Self::to_sql) does, and hands each parameter to `visit`.
            ///
            /// ```
            /// # use siqqle::sql::*;
            /// let mut names = Vec::new();
            /// let sql = select([param("n", 1)]).to_sql_with(Dialect::MySql, |param| names.push(param.name))?;
            /// assert_eq!((sql, names), ("SELECT ?n".into(), vec!["n".into()]));
            /// # Ok::<(), siqqle::Error>(())
            /// ```
            ///
            /// # Errors
            ///
            /// Those of `to_sql`, and then no parameter is visited.
            pub fn to_sql_with(
                &self,
                dialect: impl Into<Option<Dialect>>,
                visit: impl FnMut(Parameter),
            ) -> Result<String> {
                let Rendered { sql, params } = self.to_sql(dialect)?;
                params.into_iter().for_each(visit);
                Ok(sql)
            }
        }

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({})", stringify!($type), render::partial_sql(Root::$type(self)))
            }
        }
    )*};
}

renderable!(Select, Insert, Update, Delete, Call, Statement, Expr);
