//! Steps through a statement's rows, and remembers what need not be found out again.

use std::panic::{AssertUnwindSafe, catch_unwind};

use foldhash::HashMap;
use rusqlite::{Statement, StatementStatus};
use siqqle_core::lexer::{Syntax, significant};

use super::error::classify;
use super::values::decode;
use super::worker::Output;
use crate::relay::Signals;
use crate::wire::Columns;
use crate::{Error, ErrorKind, Result};

/// By their trimmed texts, as the driver keeps the prepared statements themselves.
pub(super) struct KnownStatements {
    by_text: HashMap<Box<str>, KnownStatement>,
    capacity: usize,
}

pub(super) struct KnownStatement {
    /// After any other statement, SQLite's count of changes is still that of an earlier one.
    pub may_change_rows: bool,
    result: Option<ResultColumns>,
}

struct ResultColumns {
    names: Columns,
    /// Which are declared as JSON.
    holds_json: Vec<bool>,
}

impl KnownStatements {
    pub fn new(capacity: usize) -> Self {
        Self { by_text: HashMap::default(), capacity }
    }

    pub fn with<T>(&mut self, sql: &str, work: impl FnOnce(&mut KnownStatement) -> T) -> T {
        if let Some(known) = self.by_text.get_mut(sql.trim()) {
            return work(known);
        }
        if self.by_text.len() / 2 >= self.capacity {
            self.by_text.clear();
        }
        let words = ["insert", "replace", "update", "delete", "with"];
        let new = KnownStatement { may_change_rows: starts_with(sql, &words), result: None };
        work(self.by_text.entry(sql.trim().into()).or_insert(new))
    }
}

impl KnownStatement {
    /// Runs the statement, which has its values, and gives the number of its rows.
    pub fn pass_rows(
        &mut self,
        statement: &mut Statement<'_>,
        signals: &Signals,
        output: &mut Output<'_, '_, '_>,
    ) -> Result<u64> {
        // It was prepared just now, perhaps for another schema.
        if statement.get_status(StatementStatus::Run) == 0 {
            self.result = None;
        }
        let only_reads = statement.readonly();
        let mut rows = statement.raw_query();
        let Some(mut row) = rows.next().map_err(classify)? else {
            drop(rows);
            self.start_result(statement, output)?;
            output.end();
            return Ok(0);
        };
        let holds_json = self.start_result(row.as_ref(), output)?;
        let mut count = 0;
        loop {
            count += 1;
            output.row(holds_json.len(), |at| decode(row.get_ref_unwrap(at), holds_json[at]))?;
            if only_reads && signals.is_abandoned() {
                return Ok(count);
            }
            match rows.next().map_err(classify)? {
                Some(next) => row = next,
                None => break,
            }
        }
        output.end();
        Ok(count)
    }

    /// Opens a result set if the statement has columns, and says which are declared as JSON.
    ///
    /// It must come after the first step, which prepares the statement anew if the schema changed.
    fn start_result(
        &mut self,
        statement: &Statement<'_>,
        output: &mut Output<'_, '_, '_>,
    ) -> Result<&[bool]> {
        let width = statement.column_count();
        let is_prepared_anew = statement.reset_status(StatementStatus::RePrepare) != 0;
        self.result.take_if(|result| is_prepared_anew || result.holds_json.len() != width);
        let result = match &mut self.result {
            Some(known) => known,
            unknown => unknown.insert(ResultColumns::of(statement)?),
        };
        if width > 0 {
            output.start(&result.names);
        }
        Ok(&result.holds_json)
    }
}

impl ResultColumns {
    fn of(statement: &Statement<'_>) -> Result<Self> {
        let is_json = |name: &str| ["json", "jsonb"].iter().any(|it| name.eq_ignore_ascii_case(it));
        let read = || Self {
            names: Columns::named(statement.column_names()),
            holds_json: statement.columns().map(|it| it.decl_type().is_some_and(is_json)).collect(),
        };
        // The driver has no other way to tell.
        catch_unwind(AssertUnwindSafe(read)).map_err(|_| {
            let message = "the name or the type of a column is not UTF-8; leave that column out";
            Error::new(ErrorKind::Decode, message)
        })
    }
}

pub(super) fn starts_with(sql: &str, words: &[&str]) -> bool {
    let first = significant(sql, Syntax::Sqlite).next();
    first.is_some_and(|first| words.iter().any(|word| first.is(word)))
}
