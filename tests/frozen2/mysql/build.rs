use siqqle_build::{Config, Engine};

fn main() {
    // The lock beside this file must open in every version, and so is never written again.
    std::env::set_var("SIQQLE_LOCK", "frozen");
    Config::new()
        .engine(Engine::MySql)
        .edition(2)
        .schemas(["migrations"])
        .query_paths(["queries/*.sql"])
        .map_column("users.settings", "Json<domain::Settings>")
        .generate();
}
