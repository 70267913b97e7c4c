//! Decides whether to trust the server's certificate.

use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, CertificateRevocationListDer, ServerName, UnixTime};
use rustls::{
    CertRevocationListError, CertificateError, DigitallySignedStruct, Error, RootCertStore,
    SignatureScheme,
};

use super::certificate::{Algorithms, Certificate};
use super::chain::ChainSearch;
use super::{files, misconfigured, names};
use crate::options::{Roots, SslMode, TlsOptions};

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
    roots: Vec<CertificateDer<'static>>,
    /// The roots are from the user's own file, so libpq's older forms are accepted too.
    are_own: bool,
    revocations: Vec<CertificateRevocationListDer<'static>>,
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
        let chains =
            WebPkiServerVerifier::builder_with_provider(store.into(), Arc::clone(provider))
                .with_crls(revocations.clone())
                .enforce_revocation_expiration()
                .build()
                .map_err(|error| {
                    misconfigured(format!("sslrootcert or sslcrl is unusable: {error}"))
                })?;
        Ok(Self { chains, roots, are_own: options.roots != Some(Roots::System), revocations })
    }

    /// PostgreSQL's manual has users make two kinds of certificate that the web's rules refuse:
    /// one that is its own authority, and one of version 1 signed by the root itself.
    fn vouches_directly(
        &self,
        certificate: &Certificate<'_>,
        roots: &[Certificate<'_>],
        algorithms: Algorithms,
    ) -> bool {
        let is_issuer = |root: &Certificate<'_>| {
            certificate.names_as_issuer(root)
                && certificate.is_signed_by(root, algorithms) == Some(true)
        };
        self.are_own
            && self.revocations.is_empty()
            && (certificate.is_version_1() || roots.iter().any(|root| root.is(certificate)))
            && roots.iter().any(is_issuer)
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
        let certificate = Certificate::parse(der).ok_or(CertificateError::BadEncoding)?;
        let roots = parse_all(&trust.roots);
        let algorithms = self.algorithms.all;
        if !trust.vouches_directly(&certificate, &roots, algorithms) {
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
        let lists = trust.revocations.iter().map(|der| Ok(x509_parser::parse_x509_crl(der)?.1));
        let revocations: Result<Vec<_>, x509_parser::nom::Err<_>> = lists.collect();
        let search = ChainSearch {
            sent: &parse_all(intermediates),
            trusted: &roots,
            revocations: &revocations.map_err(|_| CertRevocationListError::ParseError)?,
            algorithms,
            now: now.as_secs().try_into().unwrap_or(i64::MAX),
        };
        search.verify(&certificate).map_err(Error::General)?;
        match &self.host {
            Some(host) if !names::is_for(&certificate, host, trust.are_own) => {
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
        let Some(certificate) = Certificate::parse(der).filter(Certificate::is_version_1) else {
            return rustls::crypto::verify_tls12_signature(message, der, signed, &self.algorithms);
        };
        let schemes = self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        schemes
            .flat_map(|(_, algorithms)| *algorithms)
            .any(|algorithm| {
                certificate.signed(*algorithm, message, signed.signature()) == Some(true)
            })
            .then(HandshakeSignatureValid::assertion)
            .ok_or(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        der: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(certificate) = Certificate::parse(der).filter(Certificate::is_version_1) else {
            return rustls::crypto::verify_tls13_signature(message, der, signed, &self.algorithms);
        };
        let key = certificate.subject_pki.raw.into();
        rustls::crypto::verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

fn parse_all<'a>(list: &'a [CertificateDer<'_>]) -> Vec<Certificate<'a>> {
    list.iter().filter_map(|der| Certificate::parse(der)).collect()
}
