//! The one error type.

mod kind;
mod postgres;

use std::borrow::Cow;
use std::fmt;

pub use kind::ErrorKind;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Any error, as conversions of single values report it.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// What went wrong, in which query, with the driver's own error as its
/// [`source`](std::error::Error::source).
///
/// `Debug` output holds no password and no parameter value. `Display` passes on the server's
/// message, which can quote a value that the server refused.
pub struct Error(Box<Inner>);

struct Inner {
    kind: ErrorKind,
    message: Cow<'static, str>,
    query: Option<&'static str>,
    report: ServerReport,
    source: Option<BoxError>,
    /// Nothing ran, and the cause was a stale statement or connection that is now replaced.
    second_try: bool,
    /// It may have run, but seems only to read, so it can be repeated where it cannot write.
    read_only_try: bool,
    /// The cause was a statement prepared before a migration, which is now forgotten.
    is_stale: bool,
    /// The message holds words of ours, beside the server's.
    has_context: bool,
}

/// What a server said about an error besides its message.
#[derive(Default)]
pub(crate) struct ServerReport {
    pub code: Option<String>,
    pub constraint: Option<String>,
    pub column: Option<String>,
    /// The message may repeat a parameter's value, so `Debug` must leave it out.
    pub may_quote_values: bool,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>) -> Self {
        Self(Box::new(Inner {
            kind,
            message: message.into(),
            query: None,
            report: ServerReport::default(),
            source: None,
            second_try: false,
            read_only_try: false,
            is_stale: false,
            has_context: false,
        }))
    }

    pub(crate) fn with_source(mut self, source: impl Into<BoxError>) -> Self {
        self.0.source = Some(source.into());
        self
    }

    pub(crate) fn with_report(mut self, report: ServerReport) -> Self {
        self.0.report = report;
        self
    }

    pub(crate) fn with_column(mut self, column: &str) -> Self {
        self.0.report.column = Some(column.to_owned());
        self
    }

    /// Takes over the server's code and the driver's error from what it made the server report.
    pub(crate) fn caused_by(mut self, reported: Self) -> Self {
        // It may say that a part was stored.
        if reported.0.has_context {
            self.0.message = format!("{}, {}", self.0.message, reported.0.message).into();
        }
        self.0.report.code = reported.0.report.code;
        self.0.source = reported.0.source;
        self
    }

    pub(crate) fn worth_second_try(mut self) -> Self {
        self.0.second_try = true;
        self
    }

    #[cfg(any(feature = "mysql", feature = "sqlite"))]
    pub(crate) fn without_second_try(mut self) -> Self {
        self.0.second_try = false;
        self
    }

    pub(crate) fn is_worth_second_try(&self) -> bool {
        self.0.second_try
    }

    pub(crate) fn worth_read_only_try(mut self) -> Self {
        self.0.read_only_try = true;
        self
    }

    pub(crate) fn is_worth_read_only_try(&self) -> bool {
        self.0.read_only_try
    }

    pub(crate) fn stale(mut self) -> Self {
        self.0.is_stale = true;
        self.worth_second_try()
    }

    pub(crate) fn is_stale(&self) -> bool {
        self.0.is_stale
    }

    pub(crate) fn controls_transaction() -> Self {
        let message = "a statement cannot open or end a transaction; use `begin()`, `savepoint()`, `commit()` and `rollback()`";
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn cannot_hold_session() -> Self {
        let message = "`acquire` cannot hold a session behind a transaction pooler, which gives each transaction another; connect to the server itself, or use `begin()` with `set local` and `pg_advisory_xact_lock`";
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn in_query(mut self, name: Option<&'static str>) -> Self {
        self.0.query = self.0.query.or(name);
        self
    }

    /// The same failure seen from further out: another kind, and words put before the message.
    pub(crate) fn reclassify(mut self, kind: ErrorKind, context: &str) -> Self {
        self.0.kind = kind;
        self.0.has_context = true;
        self.0.message = format!("{context}: {}", self.0.message).into();
        self
    }

    pub(crate) fn with_hint(mut self, hint: &str) -> Self {
        self.0.message = format!("{}; {hint}", self.0.message).into();
        self
    }

    /// A decode error without its column, for a row that turns out to be a record inside another.
    pub(crate) fn into_cause(mut self) -> BoxError {
        self.0.source.take().unwrap_or_else(|| self.0.message.into())
    }

    /// Wraps an error of your own, to leave a [transaction closure](crate::Pool::transaction) with.
    /// It comes back as the [`source`](std::error::Error::source).
    /// [`try_transaction`](crate::Pool::try_transaction) needs no wrapping.
    pub fn custom(error: impl Into<BoxError>) -> Self {
        let error = error.into();
        Self::new(ErrorKind::Custom, error.to_string()).with_source(error)
    }

    /// The kind of failure, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The name of the declared query that failed.
    pub fn query(&self) -> Option<&str> {
        self.0.query
    }

    /// The name of the violated constraint, where the server gives one.
    pub fn constraint(&self) -> Option<&str> {
        self.0.report.constraint.as_deref()
    }

    /// The column that refused NULL or did not decode.
    pub fn column(&self) -> Option<&str> {
        self.0.report.column.as_deref()
    }

    /// The server's code: the SQLSTATE on PostgreSQL and MySQL, the extended result code on SQLite,
    /// and the error's number on SQL Server.
    pub fn code(&self) -> Option<&str> {
        self.0.report.code.as_deref()
    }

    /// Whether nothing was stored and running the whole transaction again may succeed: after a
    /// [`Conflict`](ErrorKind::Conflict), or when a migration has outdated a prepared statement.
    pub fn is_retryable(&self) -> bool {
        self.0.kind == ErrorKind::Conflict || self.0.is_stale
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(query) = self.0.query {
            write!(f, "query `{query}`: ")?;
        }
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Error");
        out.field("kind", &self.0.kind);
        let details = [
            ("query", self.query()),
            ("code", self.code()),
            ("constraint", self.constraint()),
            ("column", self.column()),
            ("message", (!self.0.report.may_quote_values).then_some(&*self.0.message)),
        ];
        for (name, value) in details {
            if let Some(value) = value {
                out.field(name, &value);
            }
        }
        out.finish_non_exhaustive()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
