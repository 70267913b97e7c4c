//! The build step, as a user meets it.

mod checking;
mod errors;
mod files;
mod lock;
mod package;
mod scanning;
mod with_cargo;
