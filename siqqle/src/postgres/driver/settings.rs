//! The session settings that siqqle counts on.
//!
//! They are not in the startup message, which a pooler in session mode would refuse.

use siqqle_core::lexer::{Syntax, significant};

/// These decide how the server writes floats, bytes and ranges of dates inside JSON. `iso` alone
/// keeps the order of day and month for input.
const FOR_JSON: [(&str, &str); 3] =
    [("extra_float_digits", "3"), ("bytea_output", "hex"), ("datestyle", "iso")];

/// Without warnings we would miss the one that says that a commit did not reach its standby.
const SEND_WARNINGS: &str = "
    select pg_catalog.set_config('client_min_messages', 'warning', false)
    where pg_catalog.current_setting('client_min_messages') = 'error'";

/// What a new connection runs.
pub(super) fn at_start() -> String {
    set(|_| true) + SEND_WARNINGS
}

/// What must follow `sql`, if that gives any of the settings back to the server's defaults.
pub(super) fn restoring(sql: &str) -> Option<String> {
    let words: Vec<_> = significant(sql, Syntax::Postgres).take(6).collect();
    let has =
        |word: &str| words.iter().any(|it| it.text.trim_matches('"').eq_ignore_ascii_case(word));
    let first = words.first()?;
    let resets = first.is("reset") || first.is("discard") || (first.is("set") && has("default"));
    Some(set(|name| resets && (has(name) || has("all")))).filter(|sql| !sql.is_empty())
}

fn set(is_wanted: impl Fn(&str) -> bool) -> String {
    let wanted = FOR_JSON.iter().filter(|(name, _)| is_wanted(name));
    wanted.map(|(name, value)| format!("set {name} = {value};")).collect()
}
