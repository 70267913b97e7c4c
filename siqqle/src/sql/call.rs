use super::{DbType, Expr, Name};

/// A call of a stored procedure. SQLite has none.
#[derive(Clone)]
#[must_use]
pub struct Call {
    pub(super) procedure: Name,
    pub(super) arguments: Vec<(Option<Name>, Expr)>,
    /// MySQL, which has no named arguments, may take them in their order.
    pub(super) is_in_order: bool,
    pub(super) outputs: Vec<Output>,
}

/// A value that a procedure of SQL Server gives back beside its result sets.
#[derive(Clone)]
pub(super) struct Output {
    pub name: Name,
    pub db_type: DbType,
    pub initial: Option<Expr>,
    pub is_return_value: bool,
}

/// Starts a call of a stored procedure.
#[doc = example!(call("dbo.Tidy") => "EXEC [dbo].[Tidy]")]
pub fn call(procedure: impl Into<Name>) -> Call {
    Call {
        procedure: procedure.into(),
        arguments: Vec::new(),
        is_in_order: false,
        outputs: Vec::new(),
    }
}

impl Call {
    /// Adds the next argument.
    #[doc = example!(MySql: call("tidy").arg(30).arg("logs") => "CALL `tidy`(?p1, ?p2)")]
    pub fn arg(mut self, value: impl Into<Expr>) -> Self {
        self.arguments.push((None, value.into()));
        self
    }

    /// Adds an argument by the procedure's name for it, which on SQL Server may have its `@`. MySQL
    /// cannot.
    #[doc = example!(Postgres: call("tidy").named_arg("days", 30) => r#"CALL "tidy"("days" => :p1)"#)]
    pub fn named_arg(mut self, name: impl AsRef<str>, value: impl Into<Expr>) -> Self {
        self.arguments.push((Some(name.as_ref().into()), value.into()));
        self
    }

    /// Adds an `OUTPUT` parameter, on SQL Server. The outputs come as one row, after the procedure's
    /// own result sets, with a column for each. The name may have its `@`, which the column's lacks.
    #[doc = example!(call("Count").output("n", DbType::Int) => "DECLARE @siqqle_1 INT EXEC [Count] @n = @siqqle_1 OUTPUT SELECT @siqqle_1 AS [n]")]
    pub fn output(self, name: impl AsRef<str>, db_type: impl Into<DbType>) -> Self {
        self.with_output(name.as_ref(), db_type.into(), None, false)
    }

    /// Adds an [`output`](Self::output) that also takes a value in.
    #[doc = example!(call("Next").input_output("n", DbType::Int, 1) => "DECLARE @siqqle_1 INT = @p1 EXEC [Next] @n = @siqqle_1 OUTPUT SELECT @siqqle_1 AS [n]")]
    pub fn input_output(
        self,
        name: impl AsRef<str>,
        db_type: impl Into<DbType>,
        value: impl Into<Expr>,
    ) -> Self {
        self.with_output(name.as_ref(), db_type.into(), Some(value.into()), false)
    }

    /// Adds the number that the procedure returns to the [outputs](Self::output), under this name.
    #[doc = example!(call("Tidy").return_value("status") => "DECLARE @siqqle_1 INT EXEC @siqqle_1 = [Tidy] SELECT @siqqle_1 AS [status]")]
    pub fn return_value(mut self, column: impl AsRef<str>) -> Self {
        self.outputs.retain(|output| !output.is_return_value);
        self.with_output(column.as_ref(), DbType::Int, None, true)
    }

    fn with_output(
        mut self,
        name: &str,
        db_type: DbType,
        initial: Option<Expr>,
        is_return_value: bool,
    ) -> Self {
        self.outputs.push(Output { name: name.into(), db_type, initial, is_return_value });
        self
    }
}
