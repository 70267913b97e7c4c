//! Why a connection could not be made or used.

use std::borrow::Cow;
use std::error::Error as _;
use std::fmt;

use tokio_postgres::error::{DbError, Severity};

/// The result of anything in this crate that reaches a server.
pub type Result<T, E = Error> = std::result::Result<T, E>;

type Source = Box<dyn std::error::Error + Send + Sync>;

/// A failure, in words that hold no password.
#[derive(Debug)]
pub struct Error {
    /// What failed.
    pub kind: ErrorKind,
    /// The cause, and where it is known the fix.
    pub message: Cow<'static, str>,
    /// The error of the driver or of the system.
    pub source: Option<Source>,
}

/// What failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The connection string, or a file that it names.
    Config,
    /// A connection could not be made or was lost.
    Connection,
    /// The server did not answer in time.
    Timeout,
    /// The server refused a request, and the connection goes on.
    Server,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>) -> Self {
        Self { kind, message: message.into(), source: None }
    }

    /// An error of the driver.
    pub fn postgres(error: tokio_postgres::Error) -> Self {
        match error.as_db_error() {
            Some(reported) => {
                let kind =
                    if ends_session(reported) { ErrorKind::Connection } else { ErrorKind::Server };
                Self::new(kind, reported.message().to_owned())
            }
            None => {
                let cause = error.source().map(|cause| format!(": {cause}")).unwrap_or_default();
                Self::new(ErrorKind::Connection, format!("{error}{cause}"))
            }
        }
        .with_source(error)
    }

    pub(crate) fn with_source(self, source: impl Into<Source>) -> Self {
        Self { source: Some(source.into()), ..self }
    }

    /// The same failure seen from further out: another kind, and words put before the message.
    pub(crate) fn reclassify(self, kind: ErrorKind, context: &str) -> Self {
        Self { kind, message: format!("{context}: {}", self.message).into(), ..self }
    }

    /// What the server said, if the error is its own.
    pub fn report(&self) -> Option<&DbError> {
        self.source.as_ref()?.downcast_ref::<tokio_postgres::Error>()?.as_db_error()
    }

    /// The server's SQLSTATE.
    pub fn code(&self) -> Option<&str> {
        self.report().map(|report| report.code().code())
    }
}

fn ends_session(error: &DbError) -> bool {
    match error.parsed_severity() {
        Some(severity) => matches!(severity, Severity::Fatal | Severity::Panic),
        // Only a pooler leaves that field out, as when it reports that its server is gone.
        None => error.severity() == "FATAL" || error.code().code().starts_with("08"),
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_deref().map(|source| source as _)
    }
}
