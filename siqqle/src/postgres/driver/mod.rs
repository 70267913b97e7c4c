//! Runs requests on `tokio_postgres`.

mod bind;
mod borrowed;
mod bulk;
mod cache;
mod control;
mod direct;
mod own;
mod prepare;
mod pump;
mod run;
mod stale;
