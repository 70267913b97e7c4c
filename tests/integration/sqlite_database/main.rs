//! SQLite as a database to ask, to load schemas into and to migrate.

mod building;
mod catalog;
mod checks;
mod describing;
mod foreign_keys;
mod loading;
mod migrating;
#[allow(dead_code, reason = "`building` uses the rest")]
#[path = "../building/package.rs"]
mod package;
mod processes;
mod scratch;
mod support;
