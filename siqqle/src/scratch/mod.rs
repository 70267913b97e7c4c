//! Throwaway PostgreSQL databases, for tests and examples.
//!
//! ```no_run
//! let database = siqqle::scratch::Database::new()?;
//! println!("connect to {}", database.url());
//! # Ok::<(), siqqle::Error>(())
//! ```

mod build_server;
mod cache;
mod database;
#[cfg_attr(not(feature = "embedded"), path = "no_embedded.rs")]
mod embedded;
mod error;
mod folder;
mod load;
mod process;
mod programs;
mod server;
mod session;
mod shared;
mod statement;
mod system;

pub use database::Database;

/// What the build step and our own tests use.
pub(crate) mod private {
    pub use super::build_server::BuildServer;
    pub use super::error::{MigrationError, ScratchError};
    pub use super::server::Server;
}
