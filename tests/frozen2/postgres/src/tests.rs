//! Uses what the second release added, on PostgreSQL.

siqqle::include_generated!();

mod only_here;
#[path = "../../shared/mod.rs"]
mod shared;
mod sql_server;

use siqqle::postgres::{self as engine, Postgres as Driver};
use siqqle::scratch::Engine;

const SCRATCH: Engine = Engine::Postgres;
/// The functions that build JSON, up to their first argument.
const LIST_OF: &str = "json_agg(";
const OBJECT: &str = "json_build_object(";
