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
mod layout;
mod migrating;
mod own;
mod plans;
mod poller;
mod prepare;
mod records;
mod run;
mod settings;
mod stale;

pub(crate) use connector::PostgresConnector;
