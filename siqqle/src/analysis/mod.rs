//! The `describe` and `infer` stages of the build.
//!
//! They live in this crate, not in `siqqle-build`, because `generated::verify` runs the same two
//! stages against a deployed database.
//!
//! | Module | Job |
//! | --- | --- |
//! | `describe` | prepares a statement on a server and reads the catalog; the only one with I/O |
//! | `tree` | reads the server's analysed tree into a small typed one |
//! | `infer` | tree and catalog in, [`facts::Facts`] out |
//! | `text`, `drift` | store facts and compare them |

mod catalog;
mod describe;
mod drift;
pub mod facts;
mod infer;
pub mod limits;
mod text;
mod tree;

pub use describe::{Describer, Question, Refusal, with_casts};
pub use drift::drift;
pub use infer::fuzz_tree;
pub use text::ParseFactsError;
