//! What siqqle's build step and its run time share about SQLite.
//!
//! This crate is a part of siqqle and has no stable API. Depend on `siqqle`
//! and `siqqle-build` instead.
