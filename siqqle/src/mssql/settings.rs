//! What the keywords of a connection string mean.

use std::time::Duration;

use mssql_tds::connection::client_context::ClientContext;
use mssql_tds::core::{EncryptionOptions, EncryptionSetting};
use mssql_tds::message::login_options::ApplicationIntent;
use siqqle_core::pool_limits::PoolLimits;

use super::address::Address;

/// A login has room for so many characters in each name and in the password.
const MAX_LOGIN_TEXT: usize = 128;

#[derive(Clone)]
pub(super) struct Settings {
    pub address: Address,
    pub database: String,
    pub user: String,
    pub password: String,
    pub encryption: EncryptionOptions,
    pub connect_timeout: Duration,
    pub pool: PoolLimits,
    application: String,
    workstation: Option<String>,
    is_read_only: bool,
    tries_all_subnets: Option<bool>,
    packet_size: Option<u16>,
}

pub(super) fn folded(keyword: &str) -> String {
    keyword.to_ascii_lowercase().replace([' ', '_', '-'], "")
}

pub(super) fn is_password(keyword: &str) -> bool {
    matches!(folded(keyword).as_str(), "password" | "pwd")
}

impl Settings {
    pub fn new() -> Self {
        Self {
            address: Address::default(),
            database: String::new(),
            user: String::new(),
            password: String::new(),
            encryption: EncryptionOptions { mode: EncryptionSetting::On, ..Default::default() },
            connect_timeout: Duration::from_secs(15),
            pool: PoolLimits::default(),
            application: "siqqle".to_owned(),
            workstation: None,
            is_read_only: false,
            tries_all_subnets: None,
            packet_size: None,
        }
    }

    /// Says whether the keyword is known.
    pub fn set(&mut self, keyword: &str, value: String) -> Result<bool, String> {
        let refused = |wanted: &str| format!("`{keyword}` must be {wanted}");
        let word = folded(&value);
        let truth = || match word.as_str() {
            "true" | "yes" => Ok(true),
            "false" | "no" => Ok(false),
            _ => Err(refused("`true` or `false`")),
        };
        let number = || value.parse::<u32>().map_err(|_| refused("a whole number"));
        let seconds = || number().map(|it| (it > 0).then(|| Duration::from_secs(it.into())));
        let encryption = &mut self.encryption;
        match folded(keyword).as_str() {
            "server" | "datasource" | "address" | "addr" | "networkaddress" => {
                self.address = Address::parse(&value)?;
            }
            "database" | "initialcatalog" => self.database = value,
            "userid" | "uid" | "user" => self.user = value,
            _ if is_password(keyword) => self.password = value,
            "encrypt" => {
                encryption.mode = match word.as_str() {
                    "true" | "yes" | "mandatory" => EncryptionSetting::On,
                    "false" | "no" | "optional" => EncryptionSetting::PreferOff,
                    "strict" => EncryptionSetting::Strict,
                    _ => return Err(refused("`true`, `false` or `strict`")),
                };
            }
            "trustservercertificate" => encryption.trust_server_certificate = truth()?,
            "hostnameincertificate" => {
                encryption.host_name_in_cert = Some(value).filter(|name| !name.is_empty());
            }
            "servercertificate" => {
                encryption.server_certificate = (!value.is_empty()).then(|| value.into());
            }
            "connecttimeout" | "connectiontimeout" | "timeout" => {
                self.connect_timeout = seconds()?.unwrap_or(Duration::MAX);
            }
            "commandtimeout" if seconds()?.is_none() => {}
            "commandtimeout" => {
                return Err(refused("0 or left out; give each call its limit with `timeout`"));
            }
            "applicationname" | "app" | "appname" => self.application = value,
            "workstationid" | "wsid" => self.workstation = Some(value),
            "applicationintent" => {
                self.is_read_only = match word.as_str() {
                    "readonly" => true,
                    "readwrite" => false,
                    _ => return Err(refused("`ReadOnly` or `ReadWrite`")),
                };
            }
            "multisubnetfailover" => self.tries_all_subnets = Some(truth()?),
            "packetsize" => {
                let size = value.parse().ok().filter(|size| (512..=32_768).contains(size));
                self.packet_size = Some(size.ok_or_else(|| refused("from 512 to 32768"))?);
            }
            "maxpoolsize" => self.pool.max_size = number()? as usize,
            "minpoolsize" => self.pool.min_size = number()? as usize,
            "connectionlifetime" | "loadbalancetimeout" => self.pool.max_lifetime = seconds()?,
            "integratedsecurity" | "trustedconnection" if truth() == Ok(false) => {}
            "authentication" if word == "sqlpassword" => {}
            "integratedsecurity" | "trustedconnection" | "authentication" => {
                return Err(format!(
                    "`{keyword}` asks for a login that siqqle does not have; give `User ID` and `Password`"
                ));
            }
            // They tune ADO.NET itself.
            "persistsecurityinfo" | "multipleactiveresultsets" | "pooling" | "enlist" => {
                _ = truth()?
            }
            "connectretrycount" | "connectretryinterval" => _ = number()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn check(&self) -> Result<(), String> {
        if self.address.host.is_empty() {
            return Err("it names no server; add `Server=host`".into());
        }
        if self.user.is_empty() {
            return Err("it names no user; add `User ID=user`, or `user@` to a URL".into());
        }
        if let Some(path) = &self.encryption.server_certificate {
            if self.encryption.host_name_in_cert.is_some() {
                return Err("give `ServerCertificate` or `HostNameInCertificate`, not both".into());
            }
            let unreadable =
                |error| format!("`ServerCertificate` names {}: {error}", path.display());
            std::fs::File::open(path).map_err(unreadable)?;
        }
        self.context(None).map(drop)
    }

    /// What the driver logs in with.
    pub fn context(&self, password: Option<String>) -> Result<ClientContext, String> {
        let mut context = ClientContext::with_data_source(&self.address.to_string());
        context.database.clone_from(&self.database);
        context.user_name.clone_from(&self.user);
        context.password = password.unwrap_or_else(|| self.password.clone());
        context.application_name.clone_from(&self.application);
        context.encryption_options = self.encryption.clone();
        // The driver replaces this machine's name, its default workstation, with `localhost`, and
        // would look for that in the certificate.
        let host = &self.address.host;
        if host.eq_ignore_ascii_case(&context.workstation_id)
            && self.encryption.server_certificate.is_none()
        {
            context.encryption_options.host_name_in_cert.get_or_insert_with(|| host.clone());
        }
        context.multi_subnet_failover = self.tries_all_subnets;
        context.packet_size = self.packet_size.unwrap_or(context.packet_size);
        if let Some(workstation) = &self.workstation {
            context.workstation_id.clone_from(workstation);
        }
        if self.is_read_only {
            context.application_intent = ApplicationIntent::ReadOnly;
        }
        // Only the pool may replace a connection, and the connector keeps the time.
        context.connect_retry_count = 0;
        context.login_timeout = Some(0);
        context.connect_timeout = self.connect_timeout.as_secs().min(86_400) as u32 + 1;
        for (what, text) in [
            ("database", &context.database),
            ("user", &context.user_name),
            ("password", &context.password),
            ("application name", &context.application_name),
            ("workstation", &context.workstation_id),
        ] {
            if text.encode_utf16().count() > MAX_LOGIN_TEXT {
                return Err(format!("the {what} is longer than {MAX_LOGIN_TEXT} characters"));
            }
        }
        Ok(context)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_certificate_of_this_machine_has_the_name_that_was_given() {
        let expected_name = |host: &str| {
            let mut settings = Settings::new();
            settings.address.host = host.to_owned();
            settings.context(None).unwrap().encryption_options.host_name_in_cert
        };
        let own = ClientContext::with_data_source("").workstation_id;
        assert_eq!(expected_name(&format!("not-{own}")), None);
        assert_eq!(expected_name(&own), Some(own));
    }
}
