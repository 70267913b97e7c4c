//! Sorts the MySQL driver's errors into kinds.

use mysql_async::{DriverError, ServerError};
use siqqle_mysql::Cause;

use crate::error::ServerReport;
use crate::sql::OTHER_KEY;
use crate::{Error, ErrorKind};

/// The errors whose messages hold only names. Any other may quote a value.
const WITHOUT_VALUES: &[u16] = &[
    1040, 1044, 1045, 1046, 1048, 1049, 1050, 1052, 1054, 1142, 1146, 1205, 1213, 1305, 1317, 1364,
    1451, 1452, 3819, 4025,
];

pub(super) fn classify(error: mysql_async::Error) -> Error {
    match &error {
        mysql_async::Error::Server(reported) => from_server(reported),
        mysql_async::Error::Driver(DriverError::MixedParams) => Error::new(
            ErrorKind::Usage,
            "the driver takes a colon in a comment of the statement for a parameter; remove it",
        ),
        mysql_async::Error::Driver(DriverError::NoClientSslFlagFromServer) => {
            Error::new(ErrorKind::Connection, "TLS is demanded, and the server has none")
        }
        // The driver closes the connection after any error that is not the server's.
        _ => Error::new(ErrorKind::Connection, error.to_string()),
    }
    .with_source(error)
}

pub(super) fn connection_failure(error: siqqle_mysql::Error) -> Error {
    let cause = match error.cause {
        Cause::Driver(cause) => classify(*cause),
        silence => Error::new(ErrorKind::Connection, silence.to_string()),
    };
    cause.reclassify(ErrorKind::Connection, &error.context)
}

fn from_server(error: &ServerError) -> Error {
    let message = error.message.as_str();
    let between = |before: &str, after: char| {
        let (_, rest) = message.rsplit_once(before)?;
        rest.split(after).next().map(str::to_owned)
    };
    let is_other_key = error.code == 1690 && message.contains(OTHER_KEY);
    let (kind, constraint, column) = match error.code {
        _ if is_other_key => (ErrorKind::UniqueViolation, None, None),
        // MySQL puts the table before the key's name.
        1062 | 1586 => {
            let key = between(" for key '", '\'');
            let key = key.and_then(|key| key.rsplit('.').next().map(str::to_owned));
            (ErrorKind::UniqueViolation, key, None)
        }
        1216 | 1217 | 1451 | 1452 => {
            (ErrorKind::ForeignKeyViolation, between("CONSTRAINT `", '`'), None)
        }
        4025 => (ErrorKind::CheckViolation, between("CONSTRAINT `", '`'), None),
        3819 => (ErrorKind::CheckViolation, between("constraint '", '\''), None),
        1048 => (ErrorKind::NotNullViolation, None, between("Column '", '\'')),
        1364 => (ErrorKind::NotNullViolation, None, between("Field '", '\'')),
        1020 | 1213 => (ErrorKind::Conflict, None, None),
        1205 | 1969 | 3024 | 3572 => (ErrorKind::Timeout, None, None),
        // The second is a sort that a KILL ended.
        1317 | 1028 => (ErrorKind::Cancelled, None, None),
        1053 | 1927 | 4031 => (ErrorKind::Connection, None, None),
        _ if error.state == "08S01" => (ErrorKind::Connection, None, None),
        _ => (ErrorKind::Database, None, None),
    };
    let (message, code) = match is_other_key {
        true => ("the row conflicts on a unique key that `on_conflict` does not name", "23000"),
        false => (message, error.state.as_str()),
    };
    let may_quote_values = !is_other_key && !WITHOUT_VALUES.contains(&error.code);
    let report = ServerReport { code: Some(code.to_owned()), constraint, column, may_quote_values };
    Error::new(kind, message.to_owned()).with_report(report)
}
