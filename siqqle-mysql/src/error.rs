//! Why a server cannot be talked to.

use std::fmt;
use std::time::Duration;

use mysql_async::DriverError;

/// The outcome of talking to a server.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure that names the server, and never a password.
#[derive(Debug)]
pub struct Error {
    /// What could not be done, and where.
    pub context: String,
    /// Why.
    pub cause: Cause,
}

/// The cause of an [`Error`].
#[derive(Debug)]
pub enum Cause {
    /// The server said nothing for this long.
    Silence(Duration),
    /// The driver or the server reported it.
    Driver(Box<mysql_async::Error>),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.context, self.cause)
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Silence(limit) => write!(f, "no answer in {limit:?}"),
            Self::Driver(error) => match &**error {
                mysql_async::Error::Server(reported) => f.write_str(&reported.message),
                mysql_async::Error::Driver(DriverError::NoClientSslFlagFromServer) => {
                    f.write_str("TLS is demanded, and the server has none")
                }
                other => other.fmt(f),
            },
        }
    }
}

impl std::error::Error for Error {}

impl From<mysql_async::Error> for Cause {
    fn from(error: mysql_async::Error) -> Self {
        Self::Driver(Box::new(error))
    }
}
