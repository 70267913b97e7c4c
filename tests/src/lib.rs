//! Support for the end-to-end tests.

mod files;
mod plain;

pub use files::folder_of;
pub use plain::{TABLES, ask, plain_client, try_ask, wait_until};
