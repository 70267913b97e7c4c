//! Decides whether to trust the server's certificate.

use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{CertificateError, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};

use super::certificate::Certificate;
use super::{files, misconfigured};
use crate::postgres::options::{Roots, SslMode, TlsOptions};

#[derive(Debug)]
pub struct Verifier {
    /// `None` accepts any certificate whose key the server holds.
    trust: Option<Trust>,
    /// The name that the certificate must be for.
    host: Option<String>,
    algorithms: WebPkiSupportedAlgorithms,
}

#[derive(Debug)]
struct Trust {
    chains: Arc<WebPkiServerVerifier>,
    /// The authorities of the user's own file, for which libpq's older forms are accepted too.
    own_roots: Vec<CertificateDer<'static>>,
    checks_revocation: bool,
}

impl Verifier {
    pub fn new(
        options: &TlsOptions,
        host: &str,
        provider: &Arc<CryptoProvider>,
    ) -> crate::Result<Self> {
        let trust = files::roots(options)?.map(|roots| Trust::new(options, roots, provider));
        Ok(Self {
            trust: trust.transpose()?,
            host: (options.mode == SslMode::VerifyFull).then(|| host.to_owned()),
            algorithms: provider.signature_verification_algorithms,
        })
    }
}

impl Trust {
    fn new(
        options: &TlsOptions,
        roots: Vec<CertificateDer<'static>>,
        provider: &Arc<CryptoProvider>,
    ) -> crate::Result<Self> {
        let mut store = RootCertStore::empty();
        store.add_parsable_certificates(roots.iter().cloned());
        let revocations = files::revocations(options)?;
        let checks_revocation = !revocations.is_empty();
        let chains =
            WebPkiServerVerifier::builder_with_provider(store.into(), Arc::clone(provider))
                .with_crls(revocations)
                .enforce_revocation_expiration()
                .build()
                .map_err(|error| {
                    misconfigured(format!("sslrootcert or sslcrl is unusable: {error}"))
                })?;
        let own_roots = if options.roots == Some(Roots::System) { Vec::new() } else { roots };
        Ok(Self { chains, own_roots, checks_revocation })
    }

    /// PostgreSQL's manual has users make two kinds of certificate that the web's rules refuse:
    /// one that is its own authority, and one of version 1 signed by the root itself.
    fn vouches_directly(
        &self,
        der: &CertificateDer<'_>,
        certificate: &Certificate<'_>,
        algorithms: &WebPkiSupportedAlgorithms,
    ) -> bool {
        let mut roots = self.own_roots.iter().filter_map(|root| Certificate::parse(root));
        !self.checks_revocation
            && (certificate.is_version_1 || self.own_roots.contains(der))
            && roots.any(|root| certificate.is_issued_by(&root, algorithms.all))
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        der: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        announced: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let Some(trust) = &self.trust else { return Ok(ServerCertVerified::assertion()) };
        let certificate = parse(der)?;
        if trust.vouches_directly(der, &certificate, &self.algorithms) {
            if !certificate.is_valid_at(now) {
                return Err(CertificateError::Expired.into());
            }
        } else {
            // rustls comes to the name only after the chain has passed. Names are judged below.
            match trust.chains.verify_server_cert(der, intermediates, announced, ocsp, now) {
                Ok(_)
                | Err(Error::InvalidCertificate(
                    CertificateError::NotValidForName
                    | CertificateError::NotValidForNameContext { .. },
                )) => {}
                Err(error) => return Err(error),
            }
        }
        match &self.host {
            Some(host) if !certificate.is_for(host, !trust.own_roots.is_empty()) => {
                Err(Error::General(format!("the server's certificate is not for the name {host}")))
            }
            _ => Ok(ServerCertVerified::assertion()),
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        der: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let certificate = parse(der)?;
        if !certificate.is_version_1 {
            return rustls::crypto::verify_tls12_signature(message, der, signed, &self.algorithms);
        }
        let schemes = self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        schemes
            .flat_map(|(_, algorithms)| *algorithms)
            .any(|algorithm| certificate.signed(*algorithm, message, signed.signature()))
            .then(HandshakeSignatureValid::assertion)
            .ok_or(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        der: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let certificate = parse(der)?;
        if !certificate.is_version_1 {
            return rustls::crypto::verify_tls13_signature(message, der, signed, &self.algorithms);
        }
        let key = certificate.public_key.whole.into();
        rustls::crypto::verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

fn parse<'a>(der: &'a CertificateDer<'_>) -> Result<Certificate<'a>, Error> {
    Certificate::parse(der).ok_or(CertificateError::BadEncoding.into())
}
