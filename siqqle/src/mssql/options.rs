use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::Connection;
use super::connection_string;
use super::settings::Settings;
use crate::driver::pool_setters;
use crate::executor::{after_connect_setter, password_setter};
use crate::session::Hooks;
use crate::{Error, ErrorKind, Result};

/// Where to connect, and the limits of the pool. `Debug` output holds no password.
///
/// ```
/// let options = siqqle::mssql::PoolOptions::parse("mssql://app@localhost/app")?.max_size(4);
/// # Ok::<(), siqqle::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct PoolOptions {
    pub(super) settings: Settings,
    pub(super) hooks: Hooks,
}

impl PoolOptions {
    /// Reads ADO.NET's `Server=host,port;Database=app;User ID=user;Password=password`, or
    /// `mssql://user:password@host:port/database`, or the same with `sqlserver://`.
    ///
    /// A URL takes the keywords as parameters. Their case, spaces and underscores do not matter.
    ///
    /// | Keyword | Meaning |
    /// | --- | --- |
    /// | `Server` | `host`, `host,port` or `host\instance`; an instance's port is asked of SQL Server Browser |
    /// | `Encrypt` | `true` (the default), `strict` for TDS 8, or `false` to encrypt only the login unless the server wants more |
    /// | `TrustServerCertificate` | `true` takes any certificate, unless `Encrypt` is `strict` |
    /// | `HostNameInCertificate` | the name to expect in place of the host's |
    /// | `ServerCertificate` | a file with the one certificate to accept |
    /// | `Connect Timeout` | in seconds; 0 for none |
    /// | `Application Name`, `ApplicationIntent`, `MultiSubnetFailover`, `Packet Size`, `Workstation ID`, `Max Pool Size`, `Min Pool Size`, `Connection Lifetime` | as in ADO.NET |
    ///
    /// # Errors
    ///
    /// When it is malformed, has an unknown keyword, or asks for a login other than by name and
    /// password. No error repeats the password.
    pub fn parse(connection_string: &str) -> Result<Self> {
        let settings = connection_string::parse(connection_string).map_err(|cause| {
            Error::new(ErrorKind::Config, format!("the connection string is wrong: {cause}"))
        })?;
        Ok(Self { settings, hooks: Hooks::default() })
    }

    pool_setters!(settings.pool);
    after_connect_setter!();
    password_setter!();

    /// Sets how long the server has to complete the whole handshake: 15 seconds by default.
    pub fn connect_timeout(mut self, limit: Duration) -> Self {
        self.settings.connect_timeout = limit;
        self
    }
}

impl FromStr for PoolOptions {
    type Err = Error;

    fn from_str(connection_string: &str) -> Result<Self> {
        Self::parse(connection_string)
    }
}

impl fmt::Debug for PoolOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = &self.settings;
        f.debug_struct("PoolOptions")
            .field("server", &settings.address.to_string())
            .field("database", &settings.database)
            .field("user", &settings.user)
            .field("encrypt", &settings.encryption.mode)
            .field("trust_server_certificate", &settings.encryption.trust_server_certificate)
            .field("connect_timeout", &settings.connect_timeout)
            .field("pool", &settings.pool)
            .finish_non_exhaustive()
    }
}
