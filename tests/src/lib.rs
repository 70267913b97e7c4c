//! Support for the end-to-end tests.

mod every_driver;
mod files;
#[cfg(feature = "mysql")]
mod mariadb;
mod migrations;
mod network;
mod pgbouncer;
mod plain;
mod proxy;

pub use every_driver::{Tested, TestedDriver};
pub use files::folder_of;
#[cfg(feature = "mysql")]
pub use mariadb::MariaDb;
pub use migrations::migrations_in;
pub use network::{TcpServer, free_port};
pub use pgbouncer::PgBouncer;
pub use plain::{TABLES, ask, plain_client, try_ask, wait_until};
pub use proxy::{Mishap, Proxy};

/// The pages whose examples need no build script. `tests/integration/building` compiles the others.
#[cfg(doctest)]
#[doc = include_str!("../../docs/builder.md")]
#[doc = include_str!("../../docs/pool.md")]
#[doc = include_str!("../../docs/production.md")]
#[doc = include_str!("../../docs/schemas.md")]
struct Manual;
