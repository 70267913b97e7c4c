//! Generated code, compiled and run against SQLite.

siqqle::include_generated!();

mod affinity;
#[path = "../../engines/mod.rs"]
mod engines;
mod last_id;
mod readme;
mod values;

use siqqle::sqlite::Sqlite as Engine;

const SCHEMA: &str = include_str!("../migrations/1_tables.sql");
/// The aggregates, up to their first argument.
const LIST_OF: &str = "json_group_array(";
const MAP_OF: &str = "json_group_object(";
