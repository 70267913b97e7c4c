//! What the text of a statement says about how to run it.

use siqqle_core::lexer::{Syntax, Token, significant};
pub(super) use siqqle_mysql::without_driver_parameters;

use crate::sql::KEEPS_ROW;

/// The first words of the statements that commit the transaction they are in.
pub(super) const COMMITS: &[&str] = &[
    "alter",
    "cache",
    "change",
    "check",
    "create",
    "drop",
    "flush",
    "grant",
    "install",
    "lock",
    "optimize",
    "rename",
    "repair",
    "reset",
    "revoke",
    "start",
    "stop",
    "truncate",
    "uninstall",
];

/// The first words of the statements that hold or call others.
const RUNS_OTHERS: &[&str] =
    &["begin", "call", "case", "declare", "execute", "for", "if", "loop", "repeat", "while"];

/// How the number of rows that a statement matched is found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Count {
    /// The server's own count is right.
    Reported,
    /// The server counts a row that an upsert or REPLACE changes as 2, and one that it leaves as 0.
    Offered,
}

fn words(sql: &str) -> impl Iterator<Item = Token<'_>> {
    significant(sql, Syntax::MySql)
}

pub(super) fn mentions(sql: &str, names: &[&str]) -> bool {
    words(sql).any(|word| names.iter().any(|name| word.is(name)))
}

pub(super) fn commits(sql: &str) -> bool {
    let words: Vec<_> = words(sql).take(4).collect();
    let is = |at: usize, names: &[&str]| {
        words.get(at).is_some_and(|word| names.iter().any(|name| word.is(name)))
    };
    let is_temporary =
        is(1, &["temporary", "prepare"]) || (is(1, &["or"]) && is(3, &["temporary"]));
    (is(0, COMMITS) && !is_temporary)
        || (is(0, &["analyze"]) && is(1, &["table", "local", "no_write_to_binlog"]))
        || (is(0, &["load"]) && is(1, &["index"]))
        || (is(0, &["set"]) && is(1, &["password"]))
}

/// Whether it runs statements that are not in sight, which may end a transaction and start another.
pub(super) fn runs_others(sql: &str) -> bool {
    let words: Vec<_> = words(sql).take(2).collect();
    let is_executable_comment = |word: &Token<'_>| word.text.starts_with("/*");
    match &words[..] {
        [first, ..] if RUNS_OTHERS.iter().any(|word| first.is(word)) => true,
        [first, second] if first.is("set") => {
            second.is("statement") || is_executable_comment(second)
        }
        // The colon ends the label of a block.
        [first, second] => is_executable_comment(first) || second.text.starts_with(':'),
        words => words.iter().any(is_executable_comment),
    }
}

/// Whether a rollback could take back something that it did.
pub(super) fn may_write(sql: &str) -> bool {
    let reads = |first: Token<'_>| ["select", "set", "show"].iter().any(|word| first.is(word));
    !words(sql).next().is_some_and(reads) || runs_others(sql) || mentions(sql, &["("])
}

/// Whether it is a `select` or a `set` that asks how many rows the statement before it changed.
pub(super) fn reads_row_count(sql: &str) -> bool {
    let reads = |first: Token<'_>| first.is("select") || first.is("set");
    words(sql).next().is_some_and(reads) && !runs_others(sql) && mentions(sql, &["row_count"])
}

pub(super) fn count(sql: &str) -> Count {
    let mut words = words(sql);
    let is_offered = words.next().is_some_and(|first| {
        let mut upserts =
            || words.any(|word| word.is("duplicate")) && words.any(|word| word.is("update"));
        first.is("replace") || (first.is("insert") && !sql.ends_with(KEEPS_ROW) && upserts())
    });
    if is_offered { Count::Offered } else { Count::Reported }
}

/// Whether it only reads, and calls a function that a KILL ends without an error.
pub(super) fn hides_kill(sql: &str) -> bool {
    let reads = |first: Token<'_>| ["select", "do", "("].iter().any(|word| first.is(word));
    words(sql).next().is_some_and(reads) && mentions(sql, &["sleep", "benchmark", "get_lock"])
}
