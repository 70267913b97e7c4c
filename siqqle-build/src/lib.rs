//! The build step of `siqqle`.
//!
//! One line in `build.rs` scans the package for `siqqle::queries!`, `queries/**/*.sql` and
//! `Json<T>`, asks the database what each statement takes and returns, and writes typed functions
//! and decoders for `siqqle::include_generated!()` to bring in.
//!
//! ```no_run
//! // In `fn main` of build.rs:
//! siqqle_build::Config::new().edition(2).generate()
//! ```
//!
//! [`Config`] chooses the [`Engine`], maps types, adds derives and moves folders. The manual
//! is in the documentation of `siqqle`, as `siqqle::manual`.
//!
//! | Variable | Effect |
//! | --- | --- |
//! | `SIQQLE_LOCK=update` | describes every statement and writes `siqqle.lock` |
//! | `SIQQLE_LOCK=frozen` | builds from the lock alone, and fails rather than contact a server |
//! | `SIQQLE_LOCK=verify` | fails if the lock disagrees with the server |
//! | `SIQQLE_DATABASE_URL` | the server to ask, in place of a scratch server |
//! | `DATABASE_URL` | the server to ask when there are no schema files |
//!
//! | Feature | Effect |
//! | --- | --- |
//! | `embedded` | a scratch server on a machine with no PostgreSQL |
//! | `mysql`, `sqlite` | those engines; `siqqle` needs the same feature |
//! | `rustls` | TLS to the server that is asked |

mod backend;
mod backends;
mod cache;
mod check;
mod config;
mod context;
mod describe;
mod diagnostic;
mod edition;
mod emit;
mod engine;
mod files;
mod fingerprint;
mod leaf;
mod library;
#[cfg(any(feature = "mysql", feature = "sqlite"))]
mod lowered;
mod naming;
mod pipeline;
mod postgres;
mod rerun;
mod scan;
mod settings;

pub use config::Config;
#[doc(hidden)]
pub use describe::fuzz_lock;
pub use engine::Engine;
pub use library::Library;

/// Generates the code with the default [`Config`], which is edition 1. A new project should pick
/// [edition 2](Config::edition).
///
/// On a mistake it prints every error that it found and ends the build script.
pub fn generate() {
    Config::new().generate();
}
