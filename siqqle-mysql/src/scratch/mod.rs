//! Private servers from the installed MariaDB or MySQL, for the build step and for tests.

mod adapt;
mod build_server;
mod database;
mod load;
mod naming;
mod programs;
mod server;

pub use build_server::BuildServer;
pub use database::Database;
pub use load::{LOADED_FILES, OWN_DATABASE};
pub use server::Server;
use siqqle_core::scratch::{Context, Result, ScratchError, on_own_thread};

use crate::{ConnectOptions, Session};

/// Connects, runs `work` and disconnects. It blocks, inside a runtime or outside one.
pub fn with_session<T: Send>(
    url: &str,
    work: impl AsyncFnOnce(&mut Session) -> Result<T> + Send,
) -> Result<T> {
    on_own_thread(|| {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        runtime.context("start a runtime")?.block_on(async {
            let options = ConnectOptions::parse(url).map_err(ScratchError::Other)?;
            let mut session = Session::open(&options).await?;
            // A statement of the schema takes as long as it takes.
            session.patience = std::time::Duration::MAX;
            let outcome = work(&mut session).await;
            session.close().await;
            outcome
        })
    })
}

impl From<crate::Error> for ScratchError {
    fn from(error: crate::Error) -> Self {
        Self::Other(format!("the scratch server failed: {error}"))
    }
}
