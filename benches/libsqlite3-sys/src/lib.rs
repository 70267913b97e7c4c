//! A program links one SQLite, so Cargo refuses two versions of the real crate.

pub use linked::*;
