//! Private PostgreSQL servers, for the build step and for tests.

mod build_server;
mod connection;
#[cfg_attr(not(feature = "embedded"), path = "no_embedded.rs")]
mod embedded;
mod history_tables;
mod load;
mod programs;
mod server;
mod shared;
mod statement;

pub use build_server::BuildServer;
pub use embedded::Embedded;
pub use load::LOADED_FILES;
pub use programs::Programs;
pub use server::Server;
pub use shared::SharedServer;
pub use siqqle_core::scratch::{MigrationError, SQLX_COLUMNS, ScratchError};

impl From<crate::error::Error> for ScratchError {
    fn from(error: crate::error::Error) -> Self {
        Self::Other(format!("the scratch server failed: {error}"))
    }
}
