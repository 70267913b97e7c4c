//! Stands in for TLS in a build without the `rustls` feature.

use super::stream::Stream;
use crate::error::{Error, ErrorKind, Result};
use crate::options::{SslMode, TlsOptions};

#[derive(Clone)]
pub enum Connector {}

impl Connector {
    /// `None` where TLS is optional, and an error where it is demanded.
    pub fn new(options: &TlsOptions, host: &str) -> Result<Option<Self>> {
        if options.mode < SslMode::Require {
            return Ok(None);
        }
        let message = format!(
            "the connection to {host} demands TLS, which this build lacks; turn on the `rustls` \
             feature of siqqle, and of siqqle-build if the build step connects"
        );
        Err(Error::new(ErrorKind::Config, message))
    }

    pub async fn handshake(&self, _: Stream) -> Result<Stream> {
        match *self {}
    }
}
