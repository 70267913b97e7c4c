//! The known parameters, and their values from the string, the service file and the environment.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;

use super::{files, syntax};

/// Looks up an environment variable.
pub type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

/// libpq's parameters that a variable can supply.
const FROM_ENVIRONMENT: &[(&str, &str)] = &[
    ("application_name", "PGAPPNAME"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("dbname", "PGDATABASE"),
    ("gssencmode", "PGGSSENCMODE"),
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS"),
    ("options", "PGOPTIONS"),
    ("passfile", "PGPASSFILE"),
    ("password", "PGPASSWORD"),
    ("port", "PGPORT"),
    ("require_auth", "PGREQUIREAUTH"),
    ("requirepeer", "PGREQUIREPEER"),
    ("requiressl", "PGREQUIRESSL"),
    ("service", "PGSERVICE"),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
    ("sslcert", "PGSSLCERT"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("sslkey", "PGSSLKEY"),
    ("sslmode", "PGSSLMODE"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslsni", "PGSSLSNI"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("user", "PGUSER"),
];

const WITHOUT_VARIABLE: &[&str] = &[
    "fallback_application_name",
    "keepalives",
    "keepalives_count",
    "keepalives_idle",
    "keepalives_interval",
    "pgbouncer",
    "pool_max_lifetime",
    "pool_max_size",
    "pool_timeout",
    "schema",
    "ssl",
    "sslaccept",
    "sslpassword",
    "statement_cache_size",
    "tcp_user_timeout",
];

/// Other libraries' names for the same things.
const ALIASES: &[(&str, &str)] = &[
    ("ApplicationName", "application_name"),
    ("channelBinding", "channel_binding"),
    ("connection_limit", "pool_max_size"),
    ("currentSchema", "schema"),
    ("database", "dbname"),
    ("keepalives_retries", "keepalives_count"),
    ("pool_max_conns", "pool_max_size"),
    ("ssl-mode", "sslmode"),
    ("statement-cache-capacity", "statement_cache_size"),
];

/// Accepted without effect: text is always UTF-8, and the rest address other software.
const IGNORED: &[&str] =
    &["client_encoding", "krbsrvname", "sslcompression", "supa", "uselibpqcompat", "workaround"];

pub fn is_known(key: &str) -> bool {
    canonical(key).is_some()
}

fn canonical(key: &str) -> Option<&'static str> {
    let own = FROM_ENVIRONMENT.iter().map(|(name, _)| name).chain(WITHOUT_VARIABLE).chain(IGNORED);
    let mut names = own.map(|name| (*name, *name)).chain(ALIASES.iter().copied());
    names.find(|(spelling, _)| spelling.eq_ignore_ascii_case(key)).map(|(_, name)| name)
}

/// Every parameter that has a value. An empty value hides the variable and means the default.
pub struct Parameters(BTreeMap<&'static str, Value>);

struct Value {
    bytes: Vec<u8>,
    /// The variable that supplied it.
    variable: Option<&'static str>,
}

impl Parameters {
    pub fn gather(text: &str, environment: Environment<'_>) -> Result<Self, String> {
        let mut parameters = Self(BTreeMap::new());
        parameters.fill(syntax::pairs(text)?);
        let service = parameters.text("service")?.or_else(|| environment("PGSERVICE"));
        if let Some(service) = service.filter(|service| !service.is_empty()) {
            parameters.fill(files::service(&service, environment)?);
        }
        // An address meant for another host must not redirect a string that names its own.
        let names_host = parameters.0.contains_key("host");
        for &(key, variable) in FROM_ENVIRONMENT {
            if let Some(value) = environment(variable).filter(|_| key != "hostaddr" || !names_host)
            {
                let value = Value { bytes: value.into_bytes(), variable: Some(variable) };
                parameters.0.entry(key).or_insert(value);
            }
        }
        Ok(parameters)
    }

    /// Adds the pairs whose key has no value yet. Of repeated keys, the last counts.
    fn fill(&mut self, pairs: syntax::Pairs) {
        for (key, bytes) in pairs.into_iter().rev() {
            if let Some(key) = canonical(&key) {
                self.0.entry(key).or_insert(Value { bytes, variable: None });
            }
        }
    }

    pub fn bytes(&self, key: &str) -> Option<&[u8]> {
        self.0.get(key).map(|value| &*value.bytes).filter(|bytes| !bytes.is_empty())
    }

    pub fn text(&self, key: &str) -> Result<Option<String>, String> {
        let Some(bytes) = self.bytes(key) else { return Ok(None) };
        match str::from_utf8(bytes) {
            Ok(text) if !text.contains('\0') => Ok(Some(text.to_owned())),
            _ => Err(self.invalid(key, "must be UTF-8 text without NUL")),
        }
    }

    pub fn path(&self, key: &str) -> Result<Option<PathBuf>, String> {
        Ok(self.text(key)?.map(PathBuf::from))
    }

    pub fn number<N: FromStr>(&self, key: &str) -> Result<Option<N>, String> {
        let number = self.text(key)?.map(|text| text.trim().parse());
        number.transpose().map_err(|_| self.invalid(key, "must be a whole number"))
    }

    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>, String> {
        let Some(text) = self.text(key)? else { return Ok(None) };
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
        found.map(|(_, choice)| Some(*choice)).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
            self.invalid(key, &format!("must be one of {}", names.join(", ")))
        })
    }

    pub fn flag(&self, key: &str) -> Result<Option<bool>, String> {
        self.choice(key, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    /// A message that says where the value came from, and never what it is.
    pub fn invalid(&self, key: &str, problem: &str) -> String {
        match self.0.get(key).and_then(|value| value.variable) {
            Some(variable) => format!("`{key}`, set by {variable}, {problem}"),
            None => format!("`{key}` {problem}"),
        }
    }
}
