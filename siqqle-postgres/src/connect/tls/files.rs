//! Reads the certificates and keys that the options name, or libpq's default files.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, CertificateRevocationListDer, PrivateKeyDer};
use rustls::sign::CertifiedKey;

use super::misconfigured;
use crate::error::Result;
use crate::options::{Roots, SslMode, TlsOptions};

/// The authorities to verify against. As in libpq, any mode verifies once there is a root file.
pub fn roots(options: &TlsOptions) -> Result<Option<Vec<CertificateDer<'static>>>> {
    let file = match &options.roots {
        Some(Roots::System) => return system_roots().map(Some),
        Some(Roots::File(path)) => Some(path.clone()),
        None => default_file(options, "root.crt"),
    };
    match file {
        Some(file) => read_all("sslrootcert", &file).map(Some),
        None if options.mode < SslMode::VerifyCa => Ok(None),
        None => Err(misconfigured(
            "sslmode asks to verify the server, but ~/.postgresql/root.crt does not exist; add \
             sslrootcert=<file>, or sslrootcert=system with sslmode=verify-full"
                .into(),
        )),
    }
}

pub fn revocations(options: &TlsOptions) -> Result<Vec<CertificateRevocationListDer<'static>>> {
    let file = options.revocations.clone().or_else(|| default_file(options, "root.crl"));
    file.map_or(Ok(Vec::new()), |file| read_all("sslcrl", &file))
}

/// The client's certificate and key.
pub fn identity(options: &TlsOptions, provider: &CryptoProvider) -> Result<Option<CertifiedKey>> {
    let file = options.certificate.clone().or_else(|| default_file(options, "postgresql.crt"));
    let Some(file) = file else { return Ok(None) };
    let chain = read_all("sslcert", &file)?;
    let key_file = options.key.clone().or_else(|| default_file(options, "postgresql.key"));
    let key_file = key_file.unwrap_or(file);
    let unusable = |cause: String| {
        let file = key_file.display();
        misconfigured(format!("sslkey {file} is not an unencrypted PEM private key: {cause}"))
    };
    let key = PrivateKeyDer::from_pem_file(&key_file).map_err(|e| unusable(e.to_string()))?;
    let key = provider.key_provider.load_private_key(key).map_err(|e| unusable(e.to_string()))?;
    Ok(Some(CertifiedKey::new(chain, key)))
}

fn system_roots() -> Result<Vec<CertificateDer<'static>>> {
    static ROOTS: OnceLock<Vec<CertificateDer<'static>>> = OnceLock::new();
    let roots = ROOTS.get_or_init(|| rustls_native_certs::load_native_certs().certs);
    if roots.is_empty() {
        let message = "sslrootcert=system, but this system has no certificates; install \
                       ca-certificates or name a file";
        return Err(misconfigured(message.into()));
    }
    Ok(roots.clone())
}

fn default_file(options: &TlsOptions, name: &str) -> Option<PathBuf> {
    Some(options.default_folder.as_ref()?.join(name)).filter(|path| path.exists())
}

fn read_all<T: PemObject>(parameter: &str, file: &Path) -> Result<Vec<T>> {
    let items = T::pem_file_iter(file).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let cause = match items {
        Ok(items) if !items.is_empty() => return Ok(items),
        Ok(_) => "it holds nothing of that kind in PEM form".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(misconfigured(format!("cannot read {parameter} {}: {cause}", file.display())))
}
