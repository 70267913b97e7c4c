//! Finds the id of the row that an insert stored.
//!
//! SQLite's own answer stays that of an earlier insert when this one stores no row with an id. So
//! where it has not changed, that is told apart from a new row that has the same id.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rusqlite::Connection;
use rusqlite::hooks::Action;
use siqqle_core::lexer::{Syntax, Token, significant};

use super::error::classify;
use crate::Result;

/// What the text of an insert says.
pub(crate) struct Insert {
    table: String,
    /// It can be prepared only if the table has row ids.
    probe: String,
    /// It has `do update`, so a row that it counts may not be new.
    may_update: bool,
}

/// The state of the connection before the insert.
pub(super) struct Before<'a> {
    insert: &'a Insert,
    id: i64,
    has_inserted: Arc<AtomicBool>,
}

impl Insert {
    pub(super) fn find(sql: &str) -> Option<Self> {
        let tokens: Vec<_> = significant(sql, Syntax::Sqlite).collect();
        let target = &tokens[tokens.iter().position(|token| token.is("into"))? + 1..];
        let (table, rest) = siqqle_sqlite::qualified(target)?;
        let written = &sql[target[0].start..target[target.len() - rest.len() - 1].end()];
        let updates = |pair: &[Token<'_>]| pair[0].is("do") && pair[1].is("update");
        Some(Self {
            table,
            probe: format!("select _rowid_ from {written}"),
            may_update: rest.windows(2).any(updates),
        })
    }

    pub(super) fn before(&self, connection: &mut Connection) -> Result<Before<'_>> {
        let id = connection.last_insert_rowid();
        let has_inserted = Arc::new(AtomicBool::new(false));
        if self.may_update {
            let target = self.table.clone();
            let has_inserted = Arc::clone(&has_inserted);
            let hook = move |action, _: &str, table: &str, row| {
                if action == Action::SQLITE_INSERT
                    && row == id
                    && target.eq_ignore_ascii_case(table)
                {
                    has_inserted.store(true, Ordering::Relaxed);
                }
            };
            connection.update_hook(Some(hook)).map_err(classify)?;
        }
        Ok(Before { insert: self, id, has_inserted })
    }
}

impl Before<'_> {
    /// `changes` is the number of rows that the statement counted.
    pub fn inserted_id(self, connection: &mut Connection, changes: u64) -> Result<Option<i64>> {
        if self.insert.may_update {
            connection.update_hook(None::<fn(Action, &str, &str, i64)>).map_err(classify)?;
        }
        let id = connection.last_insert_rowid();
        let is_used_again = || match self.insert.may_update {
            true => self.has_inserted.load(Ordering::Relaxed),
            // The hook does not see a virtual table.
            false => connection.prepare_cached(&self.insert.probe).is_ok(),
        };
        Ok((changes > 0 && (id != self.id || is_used_again())).then_some(id))
    }
}
