//! What the text of a batch says about how to run it.

use siqqle_core::lexer::{Syntax, outside_routines, significant};

const WRITES: &[&str] = &["insert", "update", "delete", "merge"];
/// These run code that is not in sight, or statements that a transaction may not hold.
const OTHER_WORK: &[&str] = &["exec", "execute", "create", "alter", "drop", "truncate", "bulk"];

fn mentions(sql: &str, names: &[&str]) -> bool {
    outside_routines(sql).any(|word| names.iter().any(|name| word.is(name)))
}

fn starts_with(sql: &str, names: &[&str]) -> bool {
    let first = significant(sql, Syntax::SqlServer).next();
    first.is_some_and(|first| names.iter().any(|name| first.is(name)))
}

/// Whether it changes rows, and would do just the same inside a transaction.
pub(super) fn is_plain_write(sql: &str) -> bool {
    let starts_plainly = starts_with(sql, WRITES) || starts_with(sql, &["with", "if", "declare"]);
    starts_plainly && mentions(sql, WRITES) && !mentions(sql, OTHER_WORK)
}

pub(super) fn only_reads(sql: &str) -> bool {
    starts_with(sql, &["select", "with", "("])
        && ![WRITES, OTHER_WORK, &["into"]].iter().any(|names| mentions(sql, names))
}

pub(super) fn sets_nocount(sql: &str) -> bool {
    mentions(sql, &["nocount"])
}

pub(super) fn sets_level(sql: &str) -> bool {
    let words = || outside_routines(sql);
    words().zip(words().skip(1)).any(|(one, next)| one.is("isolation") && next.is("level"))
}

pub(super) fn uses_rows(sql: &str) -> bool {
    mentions(sql, WRITES) || mentions(sql, &["select", "exec", "execute"])
}

pub(super) fn holds_several(sql: &str) -> bool {
    outside_routines(sql).skip_while(|word| !word.is(";")).any(|word| !word.is(";"))
}
