//! Runs requests on `tokio_postgres`.

mod bind;
mod borrowed;
mod bulk;
mod cache;
mod composites;
mod connector;
mod control;
mod direct;
mod own;
mod plans;
mod poller;
mod prepare;
mod records;
mod run;
mod settings;
mod stale;

pub(crate) use connector::PostgresConnector;
