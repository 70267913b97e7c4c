//! The build step, as a user meets it.

mod checking;
mod copies;
mod dependencies;
#[cfg(any(feature = "mysql", feature = "sqlite"))]
mod engines;
mod errors;
mod expected;
mod files;
mod foreign;
mod generated;
mod guides;
mod libraries;
mod lock;
mod lock_ids;
mod lookalikes;
mod migrations;
mod package;
mod paths;
mod presence;
mod query_files;
mod rustdoc;
mod scanning;
mod temporary_tables;
mod traced_parameters;
mod varying;
mod warnings;
mod with_cargo;
mod workspaces;
