//! Errors that several drivers give.

use crate::{Error, ErrorKind};

pub(crate) fn stopped() -> Error {
    Error::new(ErrorKind::Cancelled, "the statement was stopped")
}

/// The error for any further use of a transaction that the server has ended by itself.
pub(crate) fn rolled_back() -> Error {
    Error::new(ErrorKind::TransactionAborted, "the server has rolled the whole transaction back")
}

/// The error of a statement that ended the transaction around it, and perhaps failed too.
pub(crate) fn ended_by_statement(failure: Option<Error>) -> Error {
    let message = "the statement committed or rolled back the transaction around it, so earlier writes may or may not be stored";
    match failure {
        Some(error) => error.reclassify(ErrorKind::OutcomeUnknown, message),
        None => Error::new(ErrorKind::OutcomeUnknown, message),
    }
}

/// The error of a statement on the pool that started a transaction.
pub(crate) fn left_open() -> Error {
    let message =
        "the statement left a transaction open, which was rolled back; run it in `begin()`";
    Error::new(ErrorKind::Usage, message)
}

pub(crate) fn lost() -> Error {
    Error::new(ErrorKind::Connection, "the connection is closed")
}
