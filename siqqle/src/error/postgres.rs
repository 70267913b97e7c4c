//! Sorts the PostgreSQL driver's errors into kinds.

use siqqle_postgres::ErrorKind as Failed;
use tokio_postgres::error::DbError;

use super::{Error, ErrorKind, ServerReport};

impl Error {
    pub(crate) fn postgres(error: tokio_postgres::Error) -> Self {
        Self::from_postgres(siqqle_postgres::Error::postgres(error))
    }

    pub(crate) fn from_postgres(error: siqqle_postgres::Error) -> Self {
        let kind = match error.kind {
            Failed::Config => ErrorKind::Config,
            Failed::Connection => ErrorKind::Connection,
            Failed::Timeout => ErrorKind::Timeout,
            Failed::Server => error.report().map_or(ErrorKind::Database, kind_of),
        };
        let report = error.report().map(report_of).unwrap_or_default();
        let mut converted = Self::new(kind, error.message).with_report(report);
        converted.0.source = error.source;
        converted
    }
}

fn kind_of(error: &DbError) -> ErrorKind {
    match error.code().code() {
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
    }
}

fn report_of(error: &DbError) -> ServerReport {
    let code = error.code().code();
    // Data exceptions quote the refused input, and so may anything that a function raises.
    let may_quote_values = code.starts_with("22") || code.starts_with("P0") || {
        let raised_by_user = error.routine() == Some("exec_stmt_raise");
        let while_reading_parameter = error.where_().is_some_and(|at| at.contains("parameter $"));
        raised_by_user || while_reading_parameter
    };
    ServerReport {
        code: Some(code.to_owned()),
        constraint: error.constraint().map(str::to_owned),
        column: error.column().map(str::to_owned),
        may_quote_values,
    }
}
