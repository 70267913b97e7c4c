//! How much TLS is asked for, and what that means to the driver.

use std::path::PathBuf;

use mysql_async::SslOpts;

#[derive(Clone, Debug)]
pub(crate) struct Tls {
    mode: Option<TlsMode>,
    /// The program did not ask for the `rustls` feature, even if its build script did.
    is_off: bool,
    pub authorities: Option<PathBuf>,
}

/// From weakest to strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TlsMode {
    Disabled,
    Preferred,
    Required,
    VerifyCa,
    VerifyIdentity,
}

impl TlsMode {
    /// By MySQL's name for it, or by PostgreSQL's.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().replace('-', "_").as_str() {
            "disabled" | "disable" => Self::Disabled,
            "preferred" | "prefer" => Self::Preferred,
            "required" | "require" => Self::Required,
            "verify_ca" => Self::VerifyCa,
            "verify_identity" | "verify_full" => Self::VerifyIdentity,
            _ => return None,
        })
    }
}

impl Tls {
    pub fn new(has_feature: bool) -> Self {
        Self { mode: None, is_off: !(has_feature && cfg!(feature = "rustls")), authorities: None }
    }

    /// Of several requests, the strongest counts.
    pub fn ask_for(&mut self, mode: TlsMode) {
        self.mode = self.mode.max(Some(mode));
    }

    fn mode(&self) -> TlsMode {
        match (self.mode, &self.authorities) {
            (Some(TlsMode::Disabled), _) => TlsMode::Disabled,
            (Some(TlsMode::VerifyIdentity), _) => TlsMode::VerifyIdentity,
            (_, Some(_)) => TlsMode::VerifyCa,
            (mode, None) => mode.unwrap_or(TlsMode::Preferred),
        }
    }

    pub fn is_demanded(&self) -> bool {
        self.mode() >= TlsMode::Required
    }

    /// Refuses a demand that the driver would panic at or pass over.
    pub fn check(&self, is_socket: bool) -> Result<(), &'static str> {
        if self.is_demanded() && self.is_off {
            Err("it demands TLS, which needs siqqle's `rustls` feature")
        } else if self.is_demanded() && is_socket {
            Err("it demands TLS, which a Unix socket does not have; drop one of the two")
        } else {
            Ok(())
        }
    }

    /// `None` if TLS is not to be tried.
    pub fn for_driver(&self, is_socket: bool) -> Option<SslOpts> {
        let mode = self.mode();
        if is_socket || mode == TlsMode::Disabled || self.is_off {
            return None;
        }
        // The driver uses the process's provider, and panics if there is none. One that is
        // already installed stays.
        #[cfg(feature = "rustls")]
        #[allow(deprecated)]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let options = SslOpts::default()
            .with_root_certs(self.authorities.iter().map(|path| path.clone().into()).collect())
            .with_disable_built_in_roots(self.authorities.is_some())
            .with_danger_accept_invalid_certs(mode < TlsMode::VerifyCa)
            // Without `ssl-ca` the authorities are public, and only the name proves anything.
            .with_danger_skip_domain_validation(false);
        Some(options)
    }
}

#[cfg(all(test, feature = "rustls"))]
mod tests {
    use super::{Tls, TlsMode};

    /// A server cannot show this, since the driver also checks a name that it is told to skip.
    #[test]
    fn each_mode_that_verifies_asks_the_driver_for_the_name_check() {
        let own = || Some("ca.crt".into());
        for tls in [
            Tls { mode: Some(TlsMode::VerifyCa), is_off: false, authorities: None },
            Tls { mode: Some(TlsMode::VerifyCa), is_off: false, authorities: own() },
            Tls { mode: Some(TlsMode::VerifyIdentity), is_off: false, authorities: None },
            Tls { mode: None, is_off: false, authorities: own() },
        ] {
            let asked = tls.for_driver(false).unwrap();
            assert!(!asked.skip_domain_validation() && !asked.accept_invalid_certs(), "{tls:?}");
        }
    }
}
