//! What the private servers of PostgreSQL and MySQL share: folders, processes, caches and errors.

mod cache;
mod error;
mod folder;
mod history_tables;
mod process;
mod system;

pub use cache::{Cache, program_identity};
pub use error::{Context, MigrationError, Result, ScratchError};
pub use folder::{Folder, copy_tree};
pub use history_tables::{SQLX_COLUMNS, history_table};
pub use process::{Process, Supervision, failure_with_log, on_own_thread};
pub use system::{Account, give, make_private};
