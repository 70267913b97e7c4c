use super::{Expr, Name};

/// A call of a stored procedure. SQLite has none.
#[derive(Clone)]
#[must_use]
pub struct Call {
    pub(super) procedure: Name,
    pub(super) arguments: Vec<(Option<Name>, Expr)>,
    /// MySQL, which has no named arguments, may take them in their order.
    pub(super) is_in_order: bool,
}

/// Starts a call of a stored procedure.
#[doc = example!(call("dbo.Tidy") => "EXEC [dbo].[Tidy]")]
pub fn call(procedure: impl Into<Name>) -> Call {
    Call { procedure: procedure.into(), arguments: Vec::new(), is_in_order: false }
}

impl Call {
    /// Adds the next argument.
    #[doc = example!(MySql: call("tidy").arg(30).arg("logs") => "CALL `tidy`(?p1, ?p2)")]
    pub fn arg(mut self, value: impl Into<Expr>) -> Self {
        self.arguments.push((None, value.into()));
        self
    }

    /// Adds an argument by the procedure's name for it. MySQL cannot.
    #[doc = example!(Postgres: call("tidy").named_arg("days", 30) => r#"CALL "tidy"("days" => :p1)"#)]
    pub fn named_arg(mut self, name: impl AsRef<str>, value: impl Into<Expr>) -> Self {
        self.arguments.push((Some(name.as_ref().into()), value.into()));
        self
    }
}
