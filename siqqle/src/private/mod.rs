//! What only generated code and `siqqle-build` use. Nothing here is stable: both crates are
//! released together and pin each other's exact version.

pub mod build;
#[cfg(any(feature = "default", not(feature = "__build")))]
mod for_generated;
#[cfg(any(feature = "default", not(feature = "__build")))]
pub mod fuzz;

#[cfg(any(feature = "default", not(feature = "__build")))]
pub use for_generated::*;
