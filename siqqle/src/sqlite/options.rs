use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use siqqle_core::pool_limits::PoolLimits;
use siqqle_sqlite::{Location, Mode};

use super::Connection;
use crate::driver::pool_setters;
use crate::executor::after_connect_setter;
use crate::session::Hooks;
use crate::{Error, ErrorKind, Result};

/// Which database to open, and the limits of its pool.
///
/// ```
/// use std::time::Duration;
/// use siqqle::sqlite::PoolOptions;
///
/// let options = PoolOptions::parse("sqlite://app.db")?.busy_timeout(Duration::from_secs(1));
/// # Ok::<(), siqqle::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PoolOptions {
    /// `None` for a database in memory.
    pub(super) path: Option<PathBuf>,
    pub(super) mode: Mode,
    pub(super) busy_timeout: Duration,
    pub(super) pool: PoolLimits,
    pub(super) hooks: Hooks,
}

impl PoolOptions {
    /// Reads a path, `:memory:`, or a URL such as `sqlite://app.db` or `file:app.db?mode=ro`.
    ///
    /// A URL's `mode` is `ro`, `rw`, `rwc` or `memory`. The default, `rwc`, creates a missing file.
    /// A database in memory is shared by the connections of its pool, and lasts as long as that.
    ///
    /// # Errors
    ///
    /// When it is empty, or has another scheme or an unknown parameter.
    pub fn parse(connection_string: &str) -> Result<Self> {
        let Location { path, mode } = Location::parse(connection_string)
            .map_err(|message| Error::new(ErrorKind::Config, message))?;
        Ok(Self { path, mode, ..Self::file("") })
    }

    /// The database in a file, which is created if it is missing.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self {
            path: Some(path.into()),
            mode: Mode::Create,
            busy_timeout: Duration::from_secs(10),
            pool: PoolLimits::default(),
            hooks: Hooks::default(),
        }
    }

    pool_setters!(pool);
    after_connect_setter!();

    /// Sets how long a statement waits for another connection's lock: 10 seconds by default.
    pub fn busy_timeout(mut self, limit: Duration) -> Self {
        self.busy_timeout = limit;
        self
    }
}

impl FromStr for PoolOptions {
    type Err = Error;

    fn from_str(connection_string: &str) -> Result<Self> {
        Self::parse(connection_string)
    }
}
