//! The database engines that queries can be declared for.

/// The database engine that a package's queries are written for.
///
/// `siqqle::scratch::Database` follows it, so the tests of the package need not name it again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// PostgreSQL.
    #[default]
    Postgres,
    /// SQLite. It needs the feature `sqlite` on both `siqqle` and `siqqle-build`.
    Sqlite,
    /// MySQL or MariaDB. It needs the feature `mysql` on both `siqqle` and `siqqle-build`.
    MySql,
}

impl Engine {
    /// What messages call it.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Postgres => "PostgreSQL",
            Self::Sqlite => "SQLite",
            Self::MySql => "MySQL",
        }
    }

    /// What a lock calls it.
    pub(crate) fn key(self) -> &'static str {
        self.feature().unwrap_or("postgres")
    }

    pub(crate) fn of_key(key: &str) -> Option<Self> {
        [Self::Postgres, Self::Sqlite, Self::MySql].into_iter().find(|engine| engine.key() == key)
    }

    /// The feature that it needs on both crates.
    pub(crate) fn feature(self) -> Option<&'static str> {
        match self {
            Self::Postgres => None,
            Self::Sqlite => Some("sqlite"),
            Self::MySql => Some("mysql"),
        }
    }
}
