use siqqle_build::{Config, Engine};

fn main() {
    Config::new().engine(Engine::Sqlite).edition(2).generate();
}
