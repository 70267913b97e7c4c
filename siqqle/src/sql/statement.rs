use std::time::Duration;

use super::expr::Node;
use super::{Call, Delete, Dialect, Expr, Insert, Name, Select, Update, call, placeholder};
use crate::CancellationToken;
use crate::request::Bounds;

/// A command that can be run again and again: SQL text or built statements, with values for
/// parameters, and limits.
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// use std::time::Duration;
/// use siqqle::sql::Statement;
///
/// let logins = Statement::new("select login from users where id in (:ids)")
///     .timeout(Duration::from_secs(2));
/// let some: Vec<String> = db.query(logins.clone().bind("ids", [1, 2])).await?;
/// let others: Vec<String> = db.query(logins.bind("ids", [3])).await?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Statement {
    pub(super) parts: Vec<Part>,
    pub(super) bindings: Vec<Expr>,
    pub(super) dialect: Option<Dialect>,
    pub(super) bounds: Bounds,
}

#[derive(Clone)]
pub(super) enum Part {
    Text(String),
    Select(Select),
    Insert(Insert),
    Update(Update),
    Delete(Delete),
    Call(Call),
}

/// Several statements that run in turn, in one transaction. They share their parameters' names.
#[doc = example!(batch(["a", "b"].map(|name| delete_from(name).all_rows())) => "DELETE FROM [a]; DELETE FROM [b]")]
pub fn batch(statements: impl IntoIterator<Item = impl Into<Statement>>) -> Statement {
    statements.into_iter().fold(Statement::of(Vec::new()), Statement::then)
}

impl Statement {
    /// A built statement, or SQL text. Several statements in one text are a batch.
    ///
    /// In text, a parameter is `:name` or `@name`, and on MySQL also `?name`. On MySQL and SQL
    /// Server an `@name` with no value is left alone, as a variable.
    #[doc = example!(Statement::new("select :n").bind("n", 1) => "select @n")]
    pub fn new(statement: impl Into<Self>) -> Self {
        statement.into()
    }

    /// A call of a stored procedure, whose arguments [`bind`](Self::bind) gives by name. MySQL
    /// takes them in the order of binding.
    #[doc = example!(Statement::procedure("Tidy").bind("Days", 30) => "EXEC [Tidy] @Days = @Days")]
    pub fn procedure(name: impl Into<Name>) -> Self {
        Call { is_in_order: true, ..call(name) }.into()
    }

    /// Gives a parameter its value, which may be [`typed`](Expr::typed). A list expands in
    /// `in (:name)`. A name that nothing uses is ignored, and a second, different value is an error.
    #[doc = example!(Statement::new("select 1 where 2 in (:ids)").bind("ids", [1, 2]) => "select 1 where 2 IN (@p1, @p2)")]
    pub fn bind(self, name: impl AsRef<str>, value: impl Into<Expr>) -> Self {
        self.with_binding(value.into().named(name.as_ref()))
    }

    /// Adds a statement, which makes it a [`batch`]. The limits of both apply to the whole.
    #[doc = example!(Statement::new(delete_from("a").all_rows()).then("select 1") => "DELETE FROM [a]; select 1")]
    pub fn then(mut self, next: impl Into<Self>) -> Self {
        let next = next.into();
        self.parts.extend(next.parts);
        self.bindings.extend(next.bindings);
        if self.dialect.zip(next.dialect).is_some_and(|(ours, theirs)| ours != theirs) {
            self.bindings
                .push(Expr::misuse("the statements of a batch are for different dialects"));
        }
        self.dialect = self.dialect.or(next.dialect);
        self.bounds.timeout = self.bounds.timeout.into_iter().chain(next.bounds.timeout).min();
        self.bounds.tokens.extend(next.bounds.tokens);
        self
    }

    /// Says which dialect it is written for. `to_sql(None)` then uses that, and any other, a
    /// connection's included, is an error.
    #[doc = example!(MySql: Statement::new("select :n").bind("n", 1).dialect(Dialect::MySql) => "select ?n")]
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect: Some(dialect), ..self }
    }

    /// Limits the time of each run, as [`Command::timeout`](crate::Command::timeout) does.
    #[doc = example!(Statement::new("select 1").timeout(std::time::Duration::from_secs(2)) => "select 1")]
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.bounds.timeout = Some(limit);
        self
    }

    /// Stops each run when `token` is cancelled, as [`Command::cancel_on`](crate::Command::cancel_on) does.
    #[doc = example!(Statement::new("select 1").cancel_on(siqqle::CancellationToken::new()) => "select 1")]
    pub fn cancel_on(mut self, token: CancellationToken) -> Self {
        self.bounds.tokens.push(token);
        self
    }

    fn of(parts: Vec<Part>) -> Self {
        Self { parts, bindings: Vec::new(), dialect: None, bounds: Bounds::default() }
    }

    fn with_binding(mut self, binding: Expr) -> Self {
        if let Some(Part::Call(call)) = self.parts.last_mut()
            && let Node::Param(param) = &binding.node
            && call.is_in_order
            && let Some(name) = &param.name
            && !call.arguments.iter().any(|(known, _)| *known == param.name)
        {
            call.arguments.push((Some(name.clone()), placeholder(name.text())));
        }
        self.bindings.push(binding);
        self
    }
}

impl From<&str> for Statement {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

macro_rules! parts {
    ($($variant:ident($type:ty)),*) => {$(
        impl From<$type> for Statement {
            fn from(part: $type) -> Self {
                Self::of(vec![Part::$variant(part)])
            }
        }

        impl From<&$type> for Statement {
            fn from(part: &$type) -> Self {
                part.clone().into()
            }
        }
    )*};
}

parts!(Text(String), Select(Select), Insert(Insert), Update(Update), Delete(Delete), Call(Call));
