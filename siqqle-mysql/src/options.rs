//! Where to connect, read from a URL.

use std::fmt;
use std::time::Duration;

use mysql_async::{Opts, OptsBuilder};
use siqqle_core::url::percent_decode;

use crate::collation;
use crate::tls::{Tls, TlsMode};

/// Where to connect. `Debug` output holds no password.
#[derive(Clone)]
pub struct ConnectOptions {
    /// The address, the account and the database.
    pub server: Opts,
    pub(crate) tls: Tls,
    pub(crate) collation: Option<String>,
    /// How long the server has to complete the whole handshake.
    pub connect_timeout: Duration,
}

impl ConnectOptions {
    /// Reads a URL, as `siqqle::mysql::PoolOptions::parse` documents. No error repeats the password.
    pub fn parse(connection_string: &str) -> Result<Self, String> {
        Self::parse_for(connection_string, true)
    }

    /// The same for a crate that may lack the `rustls` feature, though another gave it to this one.
    pub fn parse_for(connection_string: &str, has_rustls: bool) -> Result<Self, String> {
        let schemes = ["mysql://", "mariadb://"];
        let rest = schemes.iter().find_map(|scheme| connection_string.strip_prefix(scheme));
        let rest = rest.ok_or_else(|| wrong("it must start with `mysql://`"))?;
        // Part of such a password would be taken for the host, and be printed as that.
        if rest.contains('#') || rest.find(['/', '?']).is_some_and(|at| rest[at..].contains('@')) {
            return Err(wrong("write `#`, `/`, `?` and `@` in a value as %23, %2F, %3F and %40"));
        }
        let (address, query) = rest.split_once('?').unwrap_or((rest, ""));
        let server = Opts::from_url(&format!("mysql://{address}"))
            .map_err(|_| wrong("it must look like `mysql://user:password@host:3306/database`"))?;
        let mut options = Self {
            server,
            tls: Tls::new(has_rustls),
            collation: None,
            connect_timeout: Duration::from_secs(10),
        };
        for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
            let (name, value) = parameter.split_once('=').unwrap_or((parameter, ""));
            options.set(name, value)?;
        }
        options.tls.check(options.server.socket().is_some()).map_err(wrong)?;
        if let Some(path) = &options.tls.authorities {
            let unreadable = |error| wrong(&format!("`ssl-ca` names {}: {error}", path.display()));
            std::fs::File::open(path).map_err(unreadable)?;
        }
        Ok(options)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let refused = |wanted: &str| wrong(&format!("`{name}` must be {wanted}"));
        let value = percent_decode(value).ok_or_else(|| refused("percent-encoded UTF-8"))?;
        match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "socket" => {
                self.server = OptsBuilder::from_opts(self.server.clone()).socket(Some(value)).into()
            }
            "sslmode" => {
                let modes = "disabled, preferred, required, verify_ca or verify_identity";
                self.tls.ask_for(TlsMode::named(&value).ok_or_else(|| refused(modes))?);
            }
            "sslca" => self.tls.authorities = Some(value.into()),
            "requiressl" if value == "true" => self.tls.ask_for(TlsMode::VerifyIdentity),
            "requiressl" if value == "false" => {}
            "requiressl" => return Err(refused("true or false")),
            "collation" if collation::is_usable(&value) => self.collation = Some(value),
            "collation" => return Err(refused("one of utf8mb4, such as utf8mb4_unicode_ci")),
            "connecttimeout" => {
                let seconds = value.parse().ok().filter(|seconds| *seconds > 0);
                let seconds = seconds.ok_or_else(|| refused("a number of seconds above 0"))?;
                self.connect_timeout = Duration::from_secs(seconds);
            }
            _ => {
                let known = "socket, ssl-mode, ssl-ca, require_ssl, connect_timeout and collation";
                return Err(wrong(&format!("`{name}` is no parameter; there are {known}")));
            }
        }
        Ok(())
    }

    /// The socket, or the host and port.
    pub fn address(&self) -> String {
        let tcp = || format!("{}:{}", self.server.ip_or_hostname(), self.server.tcp_port());
        self.server.socket().map_or_else(tcp, str::to_owned)
    }
}

impl fmt::Debug for ConnectOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ConnectOptions")
            .field("address", &self.address())
            .field("user", &self.server.user())
            .field("database", &self.server.db_name())
            .field("tls", &self.tls)
            .finish_non_exhaustive()
    }
}

fn wrong(why: &str) -> String {
    format!("the MySQL URL is wrong: {why}")
}
