//! A host with a port or an instance.

use std::fmt;
use std::net::Ipv6Addr;

const DEFAULT_PORT: u16 = 1433;
const DEFAULT_INSTANCE: &str = "MSSQLSERVER";

#[derive(Clone, Default)]
pub(super) struct Address {
    pub host: String,
    port: Option<u16>,
    instance: Option<String>,
}

impl Address {
    /// Reads `[tcp:]host[\instance][,port]`. No error repeats it, as it may be part of a password.
    pub fn parse(text: &str) -> Result<Self, String> {
        let has_prefix = |prefix: &str| {
            text.get(..prefix.len()).is_some_and(|it| it.eq_ignore_ascii_case(prefix))
        };
        if ["np:", "lpc:", "admin:", "(localdb)", r"\\"].into_iter().any(has_prefix) {
            return Err("the server can only be reached by TCP; give its host and port".into());
        }
        let text = if has_prefix("tcp:") { &text[4..] } else { text };
        let (rest, port) = text.split_once(',').map_or((text, None), |(a, b)| (a, Some(b)));
        let (host, instance) = rest.split_once('\\').unwrap_or((rest, ""));
        let host = match host.trim().trim_start_matches('[').trim_end_matches(']') {
            host if host == "." || host.eq_ignore_ascii_case("(local)") => "localhost",
            host => host,
        };
        if !is_name(host, "._-") && host.parse::<Ipv6Addr>().is_err() {
            return Err(r"the server must look like `host`, `host,1433` or `host\instance`".into());
        }
        let mut address = Self { host: host.to_owned(), ..Self::default() };
        address.set_instance(instance.trim())?;
        if let Some(port) = port {
            let port = port.trim().parse().ok().filter(|port| *port > 0);
            address.port = Some(port.ok_or("the port must be a number from 1 to 65535")?);
        }
        Ok(address)
    }

    pub fn set_instance(&mut self, name: &str) -> Result<(), String> {
        if !name.is_empty() && !is_name(name, "_$#-") {
            return Err("an instance's name has only letters, digits, `_` and `$`".into());
        }
        let is_default = name.is_empty() || name.eq_ignore_ascii_case(DEFAULT_INSTANCE);
        self.instance = (!is_default).then(|| name.to_owned());
        Ok(())
    }

    /// `None` if SQL Server Browser has to be asked. A port outranks an instance.
    pub fn port(&self) -> Option<u16> {
        self.port.or(self.instance.is_none().then_some(DEFAULT_PORT))
    }
}

fn is_name(text: &str, symbols: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || symbols.contains(c))
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.port() {
            Some(port) => write!(f, "{},{port}", self.host),
            None => write!(f, "{}\\{}", self.host, self.instance.as_deref().unwrap_or_default()),
        }
    }
}
