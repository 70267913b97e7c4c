//! Sorts the PostgreSQL driver's errors into kinds.

use std::error::Error as _;

use tokio_postgres::error::{DbError, Severity};

use super::{Error, ErrorKind, ServerReport};

impl Error {
    pub(crate) fn postgres(error: tokio_postgres::Error) -> Self {
        match error.as_db_error() {
            Some(reported) => from_server(reported),
            None => {
                let cause = error.source().map(|cause| format!(": {cause}")).unwrap_or_default();
                Self::new(ErrorKind::Connection, format!("{error}{cause}"))
            }
        }
        .with_source(error)
    }
}

fn from_server(error: &DbError) -> Error {
    let code = error.code().code();
    let ends_session = match error.parsed_severity() {
        Some(severity) => matches!(severity, Severity::Fatal | Severity::Panic),
        // Only a pooler leaves that field out, as when it reports that its server is gone.
        None => error.severity() == "FATAL" || code.starts_with("08"),
    };
    let kind = match code {
        _ if ends_session => ErrorKind::Connection,
        "23505" => ErrorKind::UniqueViolation,
        "23503" | "23001" => ErrorKind::ForeignKeyViolation,
        "23514" => ErrorKind::CheckViolation,
        "23502" => ErrorKind::NotNullViolation,
        "40001" | "40P01" => ErrorKind::Conflict,
        "25P02" => ErrorKind::TransactionAborted,
        // `statement_timeout` and `lock_timeout`. A cancel that we sent is sorted by its sender.
        "57014" | "55P03" if error.message().contains("timeout") => ErrorKind::Timeout,
        "57014" => ErrorKind::Cancelled,
        _ => ErrorKind::Database,
    };
    // Data exceptions quote the refused input, and so may anything that a function raises.
    let may_quote_values = code.starts_with("22") || code.starts_with("P0") || {
        let raised_by_user = error.routine() == Some("exec_stmt_raise");
        let while_reading_parameter = error.where_().is_some_and(|at| at.contains("parameter $"));
        raised_by_user || while_reading_parameter
    };
    Error::new(kind, error.message().to_owned()).with_report(ServerReport {
        code: Some(code.to_owned()),
        constraint: error.constraint().map(str::to_owned),
        column: error.column().map(str::to_owned),
        may_quote_values,
    })
}
