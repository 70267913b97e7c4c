//! What only generated code and the fuzzers use. Nothing here is stable.

mod for_generated;
pub mod fuzz;

pub use for_generated::*;
