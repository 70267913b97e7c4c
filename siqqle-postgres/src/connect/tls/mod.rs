//! TLS by rustls, with libpq's meaning of `sslmode` and of the certificate files.

mod certificate;
mod chain;
mod files;
mod names;
mod rules;
mod verifier;

use std::sync::Arc;

use certificate::Certificate;
use rustls::pki_types::ServerName;
use rustls::sign::SingleCertAndKey;
use rustls::version::{TLS12, TLS13};
use rustls::{CertificateError, ClientConfig};
use tokio_rustls::TlsConnector;
use verifier::Verifier;

use super::failure;
use super::stream::Stream;
use crate::error::{Error, ErrorKind, Result};
use crate::options::{SslMode, TlsOptions};

#[derive(Clone)]
pub struct Connector {
    config: Arc<ClientConfig>,
    name: ServerName<'static>,
}

impl Connector {
    /// `None` if TLS is turned off. The files are read anew, so that they can be rotated.
    pub fn new(options: &TlsOptions, host: &str) -> Result<Option<Self>> {
        if options.mode == SslMode::Disable {
            return Ok(None);
        }
        // rustls would rather we used aws-lc, whose build takes far longer.
        #[allow(deprecated)]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier = Verifier::new(options, host, &provider)?;
        let identity = files::identity(options, &provider)?;
        let versions = [(options.allow_tls12, &TLS12), (options.allow_tls13, &TLS13)];
        let versions: Vec<_> = versions.iter().filter(|(on, _)| *on).map(|(_, v)| *v).collect();
        let builder = ClientConfig::builder_with_provider(provider)
            .with_protocol_versions(&versions)
            .map_err(|error| misconfigured(format!("TLS cannot be set up: {error}")))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let mut config = match identity {
            Some(key) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(key))),
            None => builder.with_no_client_auth(),
        };
        config.alpn_protocols = vec![b"postgresql".to_vec()];
        config.resumption = rustls::client::Resumption::disabled();

        // The verifier has the host's own spelling. This name is only announced to the server.
        let name = ServerName::try_from(host.to_owned()).ok().filter(|_| options.send_server_name);
        let unannounced = ServerName::from(std::net::Ipv4Addr::UNSPECIFIED);
        Ok(Some(Self { config: Arc::new(config), name: name.unwrap_or(unannounced) }))
    }

    pub async fn handshake(&self, stream: Stream) -> Result<Stream> {
        let connector = TlsConnector::from(Arc::clone(&self.config));
        let stream = connector.connect(self.name.clone(), stream).await.map_err(explain)?;
        let presented = stream.get_ref().1.peer_certificates().and_then(|chain| chain.first());
        let end_point = presented.and_then(|der| Certificate::parse(der)?.end_point_hash());
        Ok(Stream::encrypted(stream, end_point))
    }
}

fn explain(error: std::io::Error) -> Error {
    let cause = match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer)) => {
            "the server's certificate has an unknown issuer; name the right authority in sslrootcert"
                .to_owned()
        }
        Some(rustls::Error::General(cause)) => cause.clone(),
        _ => error.to_string(),
    };
    failure(format!("TLS handshake failed: {cause}")).with_source(error)
}

fn misconfigured(message: String) -> Error {
    Error::new(ErrorKind::Config, message)
}
