//! Sorts SQLite's errors into kinds.

use rusqlite::ffi;

use crate::error::ServerReport;
use crate::{Error, ErrorKind};

/// Messages that hold only names and text of the statement. Any other may quote a value.
const WITHOUT_VALUES: &[&str] = &["no such ", "near \"", "ambiguous column name", "table "];

pub(super) fn classify(error: rusqlite::Error) -> Error {
    let (code, message) = match &error {
        rusqlite::Error::SqliteFailure(failure, message) => {
            (failure.extended_code.get(), message.clone().unwrap_or_else(|| failure.to_string()))
        }
        rusqlite::Error::SqlInputError { error, msg, .. } => {
            (error.extended_code.get(), msg.clone())
        }
        other => return Error::new(ErrorKind::Database, other.to_string()).with_source(error),
    };
    let kind = match (code, code & 0xff) {
        (
            ffi::SQLITE_CONSTRAINT_UNIQUE
            | ffi::SQLITE_CONSTRAINT_PRIMARYKEY
            | ffi::SQLITE_CONSTRAINT_ROWID,
            _,
        ) => ErrorKind::UniqueViolation,
        // ON DELETE RESTRICT has the code of a trigger.
        (_, ffi::SQLITE_CONSTRAINT) if message.starts_with("FOREIGN KEY") => {
            ErrorKind::ForeignKeyViolation
        }
        (ffi::SQLITE_CONSTRAINT_CHECK, _) => ErrorKind::CheckViolation,
        (ffi::SQLITE_CONSTRAINT_NOTNULL, _) => ErrorKind::NotNullViolation,
        (ffi::SQLITE_BUSY_SNAPSHOT, _) => ErrorKind::Conflict,
        (_, ffi::SQLITE_BUSY) => ErrorKind::Timeout,
        (_, ffi::SQLITE_INTERRUPT) => ErrorKind::Cancelled,
        _ => ErrorKind::Database,
    };
    // As in "NOT NULL constraint failed: users.login".
    let subject = message.split_once("constraint failed: ").map(|(_, subject)| subject);
    let is_name = |text: &&str| text.chars().all(|c| c.is_alphanumeric() || c == '_');
    let (constraint, column) = match kind {
        ErrorKind::CheckViolation => (subject.filter(is_name), None),
        ErrorKind::UniqueViolation => {
            (subject.and_then(|text| text.strip_prefix("index '")?.strip_suffix('\'')), None)
        }
        ErrorKind::NotNullViolation => (None, subject.and_then(|text| text.rsplit('.').next())),
        _ => (None, None),
    };
    let report = ServerReport {
        code: Some(code.to_string()),
        constraint: constraint.map(str::to_owned),
        column: column.map(str::to_owned),
        may_quote_values: kind == ErrorKind::Database
            && matches!(code & 0xff, ffi::SQLITE_ERROR | ffi::SQLITE_CONSTRAINT)
            && !WITHOUT_VALUES.iter().any(|start| message.starts_with(start)),
    };
    let advice = if kind == ErrorKind::Timeout {
        "; end the transaction or stream that holds the lock sooner, or raise `busy_timeout`"
    } else {
        ""
    };
    Error::new(kind, message + advice).with_report(report).with_source(error)
}
