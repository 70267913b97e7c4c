//! Generates the queries. `siqqle_build::generate()` alone would do, but for the mapped column.

fn main() {
    siqqle_build::Config::new().map_column("users.settings", "Json<Settings>").generate();
}
