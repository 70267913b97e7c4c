//! A file's statements, and what they do to a transaction.

use std::ops::Range;

use siqqle_core::schema::{Fault, Migration};
use siqqle_mysql::script::{Splitter, is_one_of, starts, words};

use crate::{Error, ErrorKind, Result};

/// The settings that commit a transaction, or cannot be changed inside one.
const OUTSIDE_TRANSACTION: &str = "autocommit|binlog_format|global|gtid_next|password|persist|role|sql_log_bin|statement|transaction";

pub(super) struct Script<'a> {
    pub migration: &'a Migration,
    pub statements: Vec<Range<usize>>,
    /// How many of them, from the first, one transaction can hold.
    pub in_transaction: usize,
}

impl<'a> Script<'a> {
    pub fn new(migration: &'a Migration) -> Result<Self> {
        let text = migration.text();
        let split = Splitter::default().split(text, 0..text.len());
        let mut statements = split.map_err(|Fault { range, message, hint }| {
            let fix = hint.unwrap_or_else(|| "mend it".to_owned());
            Error::new(
                ErrorKind::Config,
                format!("{}: {message}; {fix}", migration.place(range.start)),
            )
        })?;
        if text.starts_with("-- no-transaction") {
            return Ok(Self { migration, statements, in_transaction: 0 });
        }
        let sql = |range: &Range<usize>| &text[range.clone()];
        // A `begin` and a `commit` around the whole file are our own transaction.
        if let [first, inside @ .., last] = &statements[..]
            && is_exactly(sql(first), &["begin", "begin work", "start transaction"])
            && is_exactly(sql(last), &["commit", "commit work"])
            && inside.iter().all(|range| stays_in_transaction(sql(range)))
        {
            statements = inside.to_vec();
        }
        let in_transaction =
            statements.iter().take_while(|it| stays_in_transaction(sql(it))).count();
        Ok(Self { migration, statements, in_transaction })
    }
}

fn is_exactly(sql: &str, patterns: &[&str]) -> bool {
    patterns.iter().any(|it| starts(sql, it) && words(sql).count() == it.split(' ').count())
}

fn stays_in_transaction(sql: &str) -> bool {
    starts(sql, "insert|replace|update|delete|select|with|do|use|(")
        || starts(sql, "create|drop temporary")
        || starts(sql, "set") && !words(sql).any(|word| is_one_of(&word, OUTSIDE_TRANSACTION))
}

/// Under a delimiter of the file's own, more statements may follow a routine in one text.
pub(super) fn is_single(sql: &str) -> bool {
    Splitter::default().split(sql, 0..sql.len()).is_ok_and(|all| all.len() == 1)
}

/// Whether it leaves nothing that outlasts its session.
pub(super) fn only_prepares(sql: &str) -> bool {
    let is_lasting =
        |word| is_one_of(&word, "global|password|persist|persist_only|role|statement|(");
    starts(sql, "use|lock|unlock")
        || is_exactly(sql, &["begin", "begin work", "start transaction"])
        || starts(sql, "set") && !words(sql).any(is_lasting)
}

/// Whether the server does all of it or nothing. `drop table a, b` may drop one, `create or replace`
/// drops the old object first, and a procedure commits as it goes.
pub(super) fn is_atomic(sql: &str) -> bool {
    let has = |choices| words(sql).any(|word| is_one_of(&word, choices));
    starts(sql, "create|alter")
        && !starts(sql, "create or replace table")
        && !starts(sql, "create|alter user")
        || starts(sql, "drop") && !starts(sql, "drop database|schema") && !has(",")
        || starts(sql, "rename table|tables")
}
