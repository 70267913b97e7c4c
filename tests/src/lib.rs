//! Support for the end-to-end tests.

mod files;
mod network;
mod pgbouncer;
mod plain;
mod proxy;

pub use files::folder_of;
pub use network::{TcpServer, free_port};
pub use pgbouncer::PgBouncer;
pub use plain::{TABLES, ask, plain_client, try_ask, wait_until};
pub use proxy::{Mishap, Proxy};
