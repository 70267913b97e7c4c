//! Stands in for the embedded server in a build without the `embedded` feature.

use std::path::Path;

use super::error::{Result, ScratchError};
use crate::schema::Schema;

pub enum Embedded {}

impl Embedded {
    pub fn start(_: &Schema, _: Option<&Path>) -> Result<Self> {
        let message = "SIQQLE_POSTGRES_BIN is `embedded`, but the `embedded` feature is off; turn \
                       it on or unset the variable";
        Err(ScratchError::Other(message.into()))
    }

    pub fn url(&self) -> String {
        match *self {}
    }
}
