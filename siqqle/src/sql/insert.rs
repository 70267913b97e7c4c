use super::name::names;
use super::{Expr, IntoColumn, IntoValues, Name, Select, excluded};

/// An INSERT.
#[derive(Clone)]
#[must_use]
pub struct Insert {
    pub(super) table: Name,
    pub(super) columns: Vec<Name>,
    pub(super) rows: Vec<Vec<Expr>>,
    pub(super) select: Option<Select>,
    pub(super) uses_defaults: bool,
    pub(super) upsert: Option<Upsert>,
    pub(super) returning: Vec<Expr>,
}

#[derive(Clone)]
pub(super) struct Upsert {
    pub keys: Vec<Name>,
    /// With none, the row that is there stays as it is.
    pub assignments: Vec<(Name, Expr)>,
}

/// An INSERT that has yet to be told what to do about a conflict.
#[derive(Clone, Debug)]
#[must_use]
pub struct OnConflict {
    insert: Insert,
    keys: Vec<Name>,
}

/// Starts an INSERT.
#[doc = example!(insert_into("Users").value("UserName", param("UserName", "ada")).value("Email", param("Email", "ada@example.com"))
    => "INSERT INTO [Users] ([UserName], [Email]) VALUES (@UserName, @Email)")]
pub fn insert_into(table: impl Into<Name>) -> Insert {
    Insert {
        table: table.into(),
        columns: Vec::new(),
        rows: Vec::new(),
        select: None,
        uses_defaults: false,
        upsert: None,
        returning: Vec::new(),
    }
}

impl Insert {
    /// Adds a column and its value, for an insert of one row.
    #[doc = example!(insert_into("t").value("a", 1) => "INSERT INTO [t] ([a]) VALUES (@p1)")]
    pub fn value(mut self, column: impl AsRef<str>, value: impl Into<Expr>) -> Self {
        self.columns.push(column.as_ref().into());
        match self.rows.last_mut() {
            Some(row) => row.push(value.into()),
            None => self.rows.push(vec![value.into()]),
        }
        self
    }

    /// Adds columns, whose values follow. With no rows, the statement inserts nothing.
    #[doc = example!(insert_into("t").columns(["a"]) => "INSERT INTO [t] ([a]) SELECT NULL WHERE 1 = 0")]
    pub fn columns(mut self, columns: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.columns.extend(names(columns));
        self
    }

    /// Adds a row.
    #[doc = example!(insert_into("t").columns(["a", "b"]).values((1, "x")) => "INSERT INTO [t] ([a], [b]) VALUES (@p1, @p2)")]
    pub fn values(mut self, row: impl IntoValues) -> Self {
        self.rows.push(row.into_values());
        self
    }

    /// Adds any number of rows.
    #[doc = example!(insert_into("t").columns(["a", "b"]).rows([(1, "x"), (2, "y")])
        => "INSERT INTO [t] ([a], [b]) VALUES (@p1, @p2), (@p3, @p4)")]
    pub fn rows(mut self, rows: impl IntoIterator<Item = impl IntoValues>) -> Self {
        self.rows.extend(rows.into_iter().map(IntoValues::into_values));
        self
    }

    /// Takes the rows from a select.
    #[doc = example!(insert_into("t").columns(["a"]).select(select(["b"]).from("u")) => "INSERT INTO [t] ([a]) SELECT [b] FROM [u]")]
    pub fn select(self, rows: Select) -> Self {
        Self { select: Some(rows), ..self }
    }

    /// Inserts one row in which every column has its default.
    #[doc = example!(insert_into("t").default_values() => "INSERT INTO [t] DEFAULT VALUES")]
    pub fn default_values(self) -> Self {
        Self { uses_defaults: true, ..self }
    }

    /// Makes it an upsert on the unique key with these columns. A conflict on any other key is
    /// still an error, on MySQL too.
    #[doc = example!(insert_into("t").value("k", 1).on_conflict(["k"]).do_nothing()
        => "MERGE INTO [t] WITH (HOLDLOCK) USING (VALUES (@p1)) AS [excluded] ([k]) ON [t].[k] = [excluded].[k] WHEN NOT MATCHED THEN INSERT ([k]) VALUES ([excluded].[k]);")]
    pub fn on_conflict(self, key: impl IntoIterator<Item = impl AsRef<str>>) -> OnConflict {
        OnConflict { insert: self, keys: names(key).collect() }
    }

    /// Gives back these columns of each new row. Of the MySQL family, only MariaDB can.
    #[doc = example!(insert_into("t").value("a", 1).returning(["id"]) => "INSERT INTO [t] ([a]) OUTPUT INSERTED.[id] VALUES (@p1)")]
    pub fn returning(mut self, columns: impl IntoIterator<Item = impl IntoColumn>) -> Self {
        self.returning.extend(columns.into_iter().map(IntoColumn::into_column));
        self
    }
}

impl OnConflict {
    /// Leaves the row that is there as it is.
    #[doc = example!(Postgres: insert_into("t").value("k", 1).on_conflict(["k"]).do_nothing()
        => r#"INSERT INTO "t" ("k") VALUES (:p1) ON CONFLICT ("k") DO NOTHING"#)]
    pub fn do_nothing(self) -> Insert {
        self.finish(Vec::new())
    }

    /// Gives these columns of the row that is there their new values.
    #[doc = example!(Postgres: insert_into("t").value("k", 1).value("a", 2).on_conflict(["k"]).do_update(["a"])
        => r#"INSERT INTO "t" ("k", "a") VALUES (:p1, :p2) ON CONFLICT ("k") DO UPDATE SET "a" = "excluded"."a""#)]
    pub fn do_update(self, columns: impl IntoIterator<Item = impl AsRef<str>>) -> Insert {
        let assign = |column: &str| (column.into(), excluded(column));
        self.finish(columns.into_iter().map(|column| assign(column.as_ref())).collect())
    }

    /// Sets columns of the row that is there. [`col`](super::col) reads that row, and
    /// [`excluded`] the new one.
    #[doc = example!(Postgres: insert_into("t").value("k", 1).on_conflict(["k"]).do_set([("hits", col("hits") + 1)])
        => r#"INSERT INTO "t" ("k") VALUES (:p1) ON CONFLICT ("k") DO UPDATE SET "hits" = "t"."hits" + :p2"#)]
    pub fn do_set(self, assignments: impl IntoIterator<Item = (impl AsRef<str>, Expr)>) -> Insert {
        let assignments = assignments.into_iter();
        self.finish(assignments.map(|(column, value)| (column.as_ref().into(), value)).collect())
    }

    fn finish(self, assignments: Vec<(Name, Expr)>) -> Insert {
        Insert { upsert: Some(Upsert { keys: self.keys, assignments }), ..self.insert }
    }
}
