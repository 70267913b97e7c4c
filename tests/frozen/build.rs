use siqqle_build::{Config, Library};

fn main() {
    // The lock beside this file must open in every version, and so is never written again.
    std::env::set_var("SIQQLE_LOCK", "frozen");
    let mut config = Config::new()
        .schema("migrations")
        .queries("queries")
        .map_column("users.settings", "Json<Settings>")
        .map_type("user_id", "UserId")
        .derive("serde::Serialize");
    if std::env::var_os("CARGO_FEATURE_LIBRARIES").is_some() {
        for library in
            [Library::Jiff, Library::Time, Library::Chrono, Library::Uuid, Library::RustDecimal]
        {
            config = config.infer_with(library);
        }
    }
    config.generate();
}
