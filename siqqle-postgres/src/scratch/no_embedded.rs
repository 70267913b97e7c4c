//! Stands in for the embedded server in a build without the `embedded` feature.

use std::path::Path;

use siqqle_core::schema::Schema;
use siqqle_core::scratch::{Result, ScratchError};

/// No such server can exist in this build.
pub enum Embedded {}

impl Embedded {
    /// Fails, since there is no server.
    pub fn start(_: &Schema, _: Option<&Path>) -> Result<Self> {
        let message = "SIQQLE_POSTGRES_BIN is `embedded`, but the `embedded` feature is off; turn \
                       it on or unset the variable";
        Err(ScratchError::Other(message.into()))
    }

    /// Never called.
    pub fn url(&self) -> String {
        match *self {}
    }
}
