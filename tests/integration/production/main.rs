//! What a service meets in production, against real servers.

mod answers;
mod beginning;
#[cfg(feature = "rustls")]
mod beside_psql;
mod blocking;
mod cancellation;
#[cfg(feature = "rustls")]
mod certificates;
mod connecting;
mod copy_in;
mod copy_out;
mod errors;
mod failover;
mod faults;
mod first_calls;
mod hooks;
mod joined;
mod listen;
mod listen_faults;
mod lost_connections;
mod migrations;
mod pool;
#[cfg(feature = "pgbouncer")]
mod pooler;
mod preparing;
mod replication;
mod round_trips;
mod sessions;
mod settings;
mod silent_hosts;
mod small_bulk;
mod spans;
mod support;
#[cfg(feature = "rustls")]
mod tls;
mod transactions;
