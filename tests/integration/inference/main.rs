//! The `describe` and `infer` stages, against real servers: the installed one, or with the
//! `versions` feature each supported version.

mod bench;
mod builtins;
mod cases;
mod decoding;
mod differential;
mod generator;
mod limits;
#[cfg(all(feature = "mysql", feature = "sqlite"))]
mod lowered;
mod notation;
mod observe;
mod parameters;
mod patterns;
mod presence;
mod server_log;
mod session;
mod traced;
mod varying;
