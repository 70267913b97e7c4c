use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use siqqle_core::pool_limits::PoolLimits;
use siqqle_mysql::ConnectOptions;

use super::Connection;
use crate::driver::pool_setters;
use crate::executor::{after_connect_setter, password_setter};
use crate::session::Hooks;
use crate::{Error, ErrorKind, Result};

/// Where to connect, and the limits of the pool. `Debug` output holds no password.
///
/// ```
/// let options = siqqle::mysql::PoolOptions::parse("mysql://app@localhost/app")?.max_size(4);
/// # Ok::<(), siqqle::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct PoolOptions {
    pub(super) server: ConnectOptions,
    pub(super) pool: PoolLimits,
    pub(super) hooks: Hooks,
}

impl PoolOptions {
    /// Reads `mysql://user:password@host:port/database`, or the same with `mariadb://`.
    ///
    /// | Parameter | Meaning |
    /// | --- | --- |
    /// | `socket` | the path of a Unix socket, used in place of the host |
    /// | `ssl-mode` | `disabled`, `preferred` (the default), `required`, `verify_ca` or `verify_identity` |
    /// | `ssl-ca` | a file of the certificates to trust, which makes the default `verify_ca`; that checks the host's name too |
    /// | `require_ssl` | `true` is the same as `ssl-mode=verify_identity` |
    /// | `connect_timeout` | in seconds |
    /// | `collation` | the session's, such as `utf8mb4_unicode_ci`; by default the database's |
    ///
    /// # Errors
    ///
    /// When it is malformed, has an unknown parameter, or demands TLS that cannot be had: that
    /// needs TCP and the `rustls` feature. No error repeats the password.
    pub fn parse(connection_string: &str) -> Result<Self> {
        let server = ConnectOptions::parse_for(connection_string, cfg!(feature = "rustls"))
            .map_err(|message| Error::new(ErrorKind::Config, message))?;
        Ok(Self { server, pool: PoolLimits::default(), hooks: Hooks::default() })
    }

    pool_setters!(pool);
    after_connect_setter!();
    password_setter!();

    /// Sets how long the server has to complete the whole handshake: 10 seconds by default.
    pub fn connect_timeout(mut self, limit: Duration) -> Self {
        self.server.connect_timeout = limit;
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
        f.debug_struct("PoolOptions")
            .field("server", &self.server)
            .field("pool", &self.pool)
            .finish_non_exhaustive()
    }
}
