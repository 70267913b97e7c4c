//! Checks the queries against `migrations/`, in an SQLite in memory, and generates their functions.

use siqqle_build::{Config, Engine};

fn main() {
    Config::new().engine(Engine::Sqlite).edition(2).generate();
}
