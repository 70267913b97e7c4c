fn main() -> Result<(), bsql_build::BuildError> {
    // sqlx's macros read .sqlx/, unless `cargo sqlx prepare` is writing it.
    println!("cargo::rerun-if-env-changed=SQLX_OFFLINE");
    if std::env::var_os("SQLX_OFFLINE").is_none() {
        println!("cargo::rustc-env=SQLX_OFFLINE=true");
    }
    siqqle_build::Config::new().schemas(["schema.sql", "items/schema.sql"]).generate();
    bsql_build::emit_catalog("items")
}
