//! Uses what the second release added, on SQLite.

siqqle::include_generated!();

mod only_here;
#[path = "../../shared/mod.rs"]
mod shared;

use siqqle::scratch::Engine;
use siqqle::sqlite::{self as engine, Sqlite as Driver};

const SCRATCH: Engine = Engine::Sqlite;
/// The functions that build JSON, up to their first argument.
const LIST_OF: &str = "json_group_array(";
const OBJECT: &str = "json_object(";
