//! The `describe` and `infer` stages of the build.
//!
//! They live in this crate, not in `siqqle-build`, because `generated::verify` runs the same two
//! stages against a deployed database.

pub mod facts;
