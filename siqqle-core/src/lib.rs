//! What siqqle's build step and its run time share. It knows no driver and no async runtime.
//!
//! This crate is a part of siqqle and has no stable API. Depend on `siqqle`
//! and `siqqle-build` instead.

pub mod arrange;
pub mod blocking;
pub mod facts;
pub mod lexer;
pub mod names;
pub mod numbered;
pub mod order;
pub mod parts;
pub mod path_glob;
pub mod pool_limits;
pub mod schema;
pub mod scratch;
pub mod text_file;
pub mod url;
pub mod workspace;
