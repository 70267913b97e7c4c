//! What siqqle's build step and its run time share about MySQL.
//!
//! This crate is a part of siqqle and has no stable API. Depend on `siqqle`
//! and `siqqle-build` instead.

pub mod collation;
mod connect;
pub mod describe;
mod error;
mod options;
mod refusal;
pub mod scratch;
pub mod script;
mod session;
mod spelling;
mod tls;

pub use connect::{Identity, connect};
pub use error::{Cause, Error, Result};
pub use options::ConnectOptions;
pub use refusal::Mistake;
pub use session::{Answer, Session};
pub use spelling::{quote_name, text_literal, without_driver_parameters};
