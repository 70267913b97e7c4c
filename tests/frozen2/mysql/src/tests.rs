//! Uses what the second release added, on MySQL.

siqqle::include_generated!();

mod only_here;
#[path = "../../shared/mod.rs"]
mod shared;

use siqqle::mysql::{self as engine, MySql as Driver};
use siqqle::scratch::Engine;

const SCRATCH: Engine = Engine::MySql;
/// The functions that build JSON, up to their first argument.
const LIST_OF: &str = "json_arrayagg(";
const OBJECT: &str = "json_object(";
