//! Whether a URL is one for the engine that build.rs chooses.

use super::environment::Url;
use crate::context::Build;
use crate::diagnostic::Diagnostic;
use crate::engine::Engine;

/// What only PostgreSQL's `key=value` strings start with.
const POSTGRES_KEYS: [&str; 6] = ["host=", "hostaddr=", "port=", "user=", "password=", "dbname="];

/// No part of the URL is shown, since any may be a password.
pub(super) fn check(url: &Url, build: &Build<'_>) -> Result<(), Diagnostic> {
    let chosen = build.settings.engine;
    let Some(found) = engine_of(&url.value).filter(|found| *found != chosen) else { return Ok(()) };
    let title = format!(
        "{} is for {}, but the queries are for {}",
        url.source,
        found.title(),
        chosen.title()
    );
    Err(Diagnostic::error(title)
        .help(format!(
            "set SIQQLE_DATABASE_URL to a `{}://` URL, or put the schema in `migrations/` and set none",
            build.backend.wording().url_scheme
        ))
        .help(format!("or, in build.rs, call `.engine(siqqle_build::Engine::{found:?})`")))
}

fn engine_of(url: &str) -> Option<Engine> {
    let url = url.trim_start().to_ascii_lowercase();
    // Other libraries decorate the scheme: `jdbc:mysql`, `postgresql+asyncpg`.
    match url.trim_start_matches("jdbc:").split_once([':', '+']).map(|(scheme, _)| scheme) {
        Some("postgres" | "postgresql") => Some(Engine::Postgres),
        Some("mysql" | "mariadb") => Some(Engine::MySql),
        Some("sqlite" | "sqlite3" | "file") => Some(Engine::Sqlite),
        _ => POSTGRES_KEYS.iter().any(|key| url.starts_with(key)).then_some(Engine::Postgres),
    }
}
