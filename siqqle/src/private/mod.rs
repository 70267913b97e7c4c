//! What only generated code and `siqqle-build` use. Nothing here is stable: both crates are
//! released together and pin each other's exact version.

pub mod build;
