//! Generated code, compiled and run against MySQL.

siqqle::include_generated!();

#[path = "../../engines/mod.rs"]
mod engines;
mod labels;
mod last_id;
mod readme;
mod values;

use siqqle::mysql::MySql as Engine;

const SCHEMA: &str = include_str!("../migrations/1_tables.sql");
/// The aggregates, up to their first argument.
const LIST_OF: &str = "json_arrayagg(";
const MAP_OF: &str = "json_objectagg(";
