//! What a client is told when a statement fails.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use siqqle::ErrorKind;

pub struct Failure(siqqle::Error);

impl From<siqqle::Error> for Failure {
    fn from(error: siqqle::Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let Self(error) = self;
        let (status, message) = match (error.kind(), error.constraint()) {
            (ErrorKind::NoRows, _) => (StatusCode::NOT_FOUND, "there is no such user"),
            (_, Some("users_login_key")) => (StatusCode::CONFLICT, "that login is taken"),
            (_, Some("users_login_check")) => {
                (StatusCode::UNPROCESSABLE_ENTITY, "the login is empty")
            }
            (_, Some("phones_pkey")) => {
                (StatusCode::UNPROCESSABLE_ENTITY, "a number is listed twice")
            }
            // PostgreSQL's class of data exceptions, such as a NUL in text.
            _ if error.code().is_some_and(|code| code.starts_with("22")) => {
                (StatusCode::UNPROCESSABLE_ENTITY, "a value cannot be stored")
            }
            (ErrorKind::Connection | ErrorKind::PoolTimeout | ErrorKind::PoolClosed, _) => {
                (StatusCode::SERVICE_UNAVAILABLE, "the database is not available")
            }
            _ => (StatusCode::INTERNAL_SERVER_ERROR, "the request failed"),
        };
        // The cause goes to the log alone, since it describes the database.
        if status.is_server_error() {
            eprintln!("{error:?}");
        }
        (status, message).into_response()
    }
}
