//! Sorts the driver's errors into kinds.

use std::error::Error as _;

use mssql_tds::connection::tds_client::TdsClient;
use mssql_tds::error::{Error as DriverError, SqlErrorInfo};

use crate::driver::failures::stopped;
use crate::error::ServerReport;
use crate::{Error, ErrorKind};

/// A procedure returned with another `@@TRANCOUNT` than it was called with.
pub(super) const TRANSACTION_COUNT_CHANGED: u32 = 266;
/// A deadlock, and the conflicts of snapshots and of tables in memory.
const CONFLICTS: &[u32] = &[1205, 3960, 3961, 41301, 41302, 41305, 41325];
/// The errors whose messages hold only names. Any other may quote a value.
const WITHOUT_VALUES: &[u32] =
    &[207, 208, 229, 266, 515, 547, 1205, 1222, 2812, 3930, 3931, 3998, 4060, 18456];

/// After an error that is not the server's, the driver may have lost its place in the answer, so
/// the connection is given up.
pub(super) fn classify(error: DriverError, client: &mut TdsClient) -> Error {
    let is_dead = client.is_connection_dead();
    match &error {
        DriverError::SqlServerError { diagnostics } if is_dead => {
            from_server(&diagnostics.errors).reclassify(ErrorKind::Connection, "the session ended")
        }
        DriverError::SqlServerError { diagnostics } => from_server(&diagnostics.errors),
        DriverError::OperationCancelledError(_) if is_dead => stopped().reclassify(
            ErrorKind::Cancelled,
            "and it may have run, since the connection was closed before the server answered",
        ),
        DriverError::OperationCancelledError(_) => stopped(),
        _ => {
            client.mark_connection_dead();
            let report = ServerReport { may_quote_values: true, ..ServerReport::default() };
            Error::new(ErrorKind::Connection, error.to_string()).with_report(report)
        }
    }
    .with_source(error)
}

pub(super) fn login_failure(error: DriverError) -> Error {
    match &error {
        DriverError::SqlServerError { diagnostics } => from_server(&diagnostics.errors),
        DriverError::TlsHandshakeError { source, .. } => {
            let message = format!(
                "TLS failed: {source}; if the certificate is the server's own, name its file in `ServerCertificate`, or set `TrustServerCertificate=true`"
            );
            Error::new(ErrorKind::Connection, message)
        }
        DriverError::ProtocolError(message) if message.contains("client requires it") => {
            Error::new(ErrorKind::Connection, "TLS is demanded, and the server declines it")
        }
        _ => Error::new(ErrorKind::Connection, error.to_string()),
    }
    .with_source(error)
}

/// The numbers of all that the server reported with this error, in order.
pub(super) fn numbers(error: &Error) -> Vec<u32> {
    match error.source().and_then(|source| source.downcast_ref()) {
        Some(DriverError::SqlServerError { diagnostics }) => {
            diagnostics.errors.iter().map(|error| error.number).collect()
        }
        _ => Vec::new(),
    }
}

/// A batch goes on after most errors. The first is the cause, and the rest are added as text.
fn from_server(errors: &[SqlErrorInfo]) -> Error {
    let Some(first) = errors.first() else {
        return Error::new(ErrorKind::Database, "the server reported an error with no message");
    };
    let between = |before: &str, after: &str| {
        let (_, rest) = first.message.split_once(before)?;
        Some(rest.split_once(after)?.0.to_owned())
    };
    let (kind, constraint, column) = match first.number {
        2627 => (ErrorKind::UniqueViolation, between(" constraint '", "'."), None),
        2601 => (ErrorKind::UniqueViolation, between(" unique index '", "'."), None),
        // One number stands for both kinds.
        547 if between("", "\"").is_some_and(|start| start.contains("CHECK")) => {
            (ErrorKind::CheckViolation, between("\"", "\"."), None)
        }
        547 => (ErrorKind::ForeignKeyViolation, between("\"", "\"."), None),
        515 => (ErrorKind::NotNullViolation, None, between(" column '", "', table")),
        number if CONFLICTS.contains(&number) => (ErrorKind::Conflict, None, None),
        1222 => (ErrorKind::Timeout, None, None),
        // The transaction is doomed.
        3930 | 3931 | 3998 => (ErrorKind::TransactionAborted, None, None),
        _ => (ErrorKind::Database, None, None),
    };
    let shown = &errors[..errors.len().min(3)];
    let messages: Vec<_> = shown.iter().map(|error| error.message.as_str()).collect();
    let may_quote_values = shown.iter().any(|error| !WITHOUT_VALUES.contains(&error.number));
    let code = Some(first.number.to_string());
    Error::new(kind, messages.join(" ")).with_report(ServerReport {
        code,
        constraint,
        column,
        may_quote_values,
    })
}
