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
#[cfg(feature = "mssql")]
mod sql_server;
#[cfg(feature = "mssql")]
pub mod tds;

pub use every_driver::{Tested, TestedDriver, duplicate_key, is_emulated, spelled};
pub use files::folder_of;
#[cfg(feature = "mysql")]
pub use mariadb::MariaDb;
pub use migrations::migrations_in;
pub use network::{TcpServer, free_port};
pub use pgbouncer::PgBouncer;
pub use plain::{TABLES, ask, plain_client, try_ask, wait_until};
pub use proxy::{Mishap, Proxy};
#[cfg(feature = "mssql")]
pub use sql_server::Emulator;

/// The pages whose examples need no build script. `tests/integration/building` compiles the others.
#[cfg(doctest)]
#[doc = include_str!("../../docs/builder.md")]
#[doc = include_str!("../../docs/pool.md")]
#[doc = include_str!("../../docs/production.md")]
#[doc = include_str!("../../docs/schemas.md")]
struct Manual;

#[cfg(all(doctest, feature = "mssql"))]
#[doc = include_str!("../../docs/sql-server.md")]
struct SqlServerManual;
