//! The side of PostgreSQL that siqqle's build step and its run time both need: connecting,
//! describing statements, and scratch servers.
//!
//! This crate is a part of siqqle and has no stable API. Depend on `siqqle`
//! and `siqqle-build` instead.

mod catalog;
pub mod connect;
pub mod describe;
mod error;
mod infer;
mod oids;
mod options;
pub mod scalar;
pub mod scratch;
mod tree;

pub use error::{Error, ErrorKind, Result};
pub use infer::fuzz_tree;
pub use options::ConnectOptions;
