//! Tells the tests whether there is a real SQL Server, so that those which need one can be ignored.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(has_sql_server)");
    println!("cargo::rerun-if-env-changed=SIQQLE_TEST_MSSQL_URL");
    if std::env::var_os("SIQQLE_TEST_MSSQL_URL").is_some_and(|url| !url.is_empty()) {
        println!("cargo::rustc-cfg=has_sql_server");
    }
}
