//! Runs requests on `tokio_postgres`.

mod batch;
mod bind;
mod borrowed;
mod borrowed_copy;
mod bulk;
mod cache;
mod checking;
mod composites;
mod connector;
mod control;
mod direct;
mod direct_copy;
mod effects;
mod enums;
mod first_call;
mod joined;
mod layout;
mod migrating;
mod own;
mod own_statement;
mod plans;
mod poller;
mod prepare;
mod records;
mod run;
mod session_changes;
mod settings;
mod signature;
mod small_bulk;
mod stale;
mod step;
mod type_check;

pub(crate) use connector::PostgresConnector;
