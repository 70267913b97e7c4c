//! The manual, a page for each topic.
//!
//! These modules hold only text, and a program cannot name them. The same pages are in the folder
//! `docs` of the package.

macro_rules! pages {
    ($($module:ident: $file:literal,)*) => {$(
        #[doc = include_str!(concat!("../../docs/", $file))]
        #[doc = concat!("\n<script>\n", include_str!("links.js"), "</script>")]
        pub mod $module {}
    )*};
}

pages! {
    architecture: "architecture.md",
    builder: "builder.md",
    copy: "copy.md",
    editions: "editions.md",
    engines: "engines.md",
    engines_running: "engines-running.md",
    listen: "listen.md",
    lock: "lock.md",
    migrating: "migrating.md",
    migrations: "migrations.md",
    nesting: "nesting.md",
    nullability: "nullability.md",
    nullability_sqlite_mysql: "nullability-sqlite-mysql.md",
    other_crates: "other-crates.md",
    performance: "performance.md",
    pool: "pool.md",
    production: "production.md",
    queries: "queries.md",
    query_files: "query-files.md",
    schemas: "schemas.md",
    sql_server: "sql-server.md",
    tls: "tls.md",
    types: "types.md",
    varying: "varying.md",
}
