//! Describes the tests' queries on a scratch database. There is no lock, so that it always does.

fn main() {
    siqqle_build::Config::new().edition(2).engine(siqqle_build::Engine::MySql).generate();
}
