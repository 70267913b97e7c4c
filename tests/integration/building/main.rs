//! The build step, as a user meets it.

mod checking;
mod dependencies;
mod errors;
mod files;
mod lock;
mod lookalikes;
mod package;
mod scanning;
mod warnings;
mod with_cargo;
