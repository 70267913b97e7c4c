//! The manual, a page for each topic.
//!
//! Begin with [Getting started](getting_started), and go on to [Recipes](recipes). The rest is for
//! look-up.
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
    getting_started: "getting-started.md",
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
    recipes: "recipes.md",
    schemas: "schemas.md",
    sql_server: "sql-server.md",
    support: "support.md",
    tls: "tls.md",
    types: "types.md",
    varying: "varying.md",
}
