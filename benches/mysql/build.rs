use siqqle_build::{Config, Engine};

fn main() {
    Config::new().engine(Engine::MySql).edition(2).generate();
}
