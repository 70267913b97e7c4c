//! Runs statements on a connection, and keeps track of its transaction.

use std::rc::Rc;
use std::sync::Arc;

use rusqlite::Connection;
use rusqlite::types::Value as SqliteValue;

use super::error::classify;
use super::results::{KnownStatements, starts_with};
use super::worker::Output;
use crate::driver::Control;
use crate::relay::{self, BoundStatement, Signals};
use crate::{Error, ErrorKind, Result};

const MAX_PARAMETERS: usize = 32_766;

pub(super) struct SqliteConnection {
    connection: Connection,
    signals: Arc<Signals>,
    known: KnownStatements,
    /// The transaction around a batch starts with the batch, which shows whether it will write.
    is_begin_due: bool,
    is_query_only: bool,
}

impl SqliteConnection {
    pub fn new(connection: Connection, signals: Arc<Signals>, statement_cache: usize) -> Self {
        let known = KnownStatements::new(statement_cache);
        Self { connection, signals, known, is_begin_due: false, is_query_only: false }
    }

    pub fn into_plain(mut self) -> Connection {
        let _ = self.set_query_only(false);
        self.connection
    }

    /// Says so if the wait for a lock was given up because of a time limit or a token.
    pub fn blame_stop(&self, error: Error) -> Error {
        match error.kind() {
            ErrorKind::Timeout if self.signals.is_stopped() => relay::stopped().caused_by(error),
            _ => error,
        }
    }

    fn execute(&self, sql: &str) -> Result<()> {
        self.connection.execute_batch(sql).map_err(classify)
    }

    /// A transaction that took the write lock only at its first write could fail there at once.
    fn begin(&self, may_write: bool) -> Result<()> {
        self.execute(if may_write { "BEGIN IMMEDIATE" } else { "BEGIN" })
    }

    /// An interrupt, a full disk or `OR ROLLBACK` ends the whole transaction, savepoints and all.
    fn check_transaction(&self) -> Result<()> {
        if self.connection.is_autocommit() { Err(relay::rolled_back()) } else { Ok(()) }
    }

    fn set_query_only(&mut self, wanted: bool) -> Result<()> {
        if self.is_query_only != wanted {
            self.execute(&format!("PRAGMA query_only = {wanted}"))?;
            self.is_query_only = wanted;
        }
        Ok(())
    }

    pub fn control(&mut self, control: Control) -> Result<()> {
        self.is_begin_due = matches!(control, Control::Begin(options) if options.is_for_batch);
        let sql = match control {
            Control::Begin(options) => {
                self.set_query_only(options.read_only)?;
                return if self.is_begin_due { Ok(()) } else { self.begin(!options.read_only) };
            }
            // Closing waits until the file is closed, and its locks with it.
            Control::Hold | Control::EndSession => return Ok(()),
            Control::Rollback if self.connection.is_autocommit() => return Ok(()),
            Control::Rollback => "ROLLBACK".to_owned(),
            Control::Commit => "COMMIT".to_owned(),
            Control::Savepoint(depth) => format!("SAVEPOINT siqqle_{depth}"),
            Control::Release(depth) => format!("RELEASE siqqle_{depth}"),
            Control::RollbackTo(depth) => {
                format!("ROLLBACK TO siqqle_{depth}; RELEASE siqqle_{depth}")
            }
        };
        self.check_transaction()?;
        self.execute(&sql)
    }

    pub fn run(
        &mut self,
        statements: &mut [BoundStatement<SqliteValue>],
        in_transaction: bool,
        output: &mut Output<'_, '_, '_>,
    ) -> Result<u64> {
        if !in_transaction {
            self.set_query_only(false)?;
        } else if std::mem::take(&mut self.is_begin_due) {
            self.begin(
                !statements.iter().all(|statement| starts_with(&statement.sql, &["select"])),
            )?;
        }
        let mut affected = 0;
        for statement in statements {
            if in_transaction {
                self.check_transaction()?;
            }
            let outcome = self.run_and_find_id(statement, output);
            affected += match (in_transaction, self.connection.is_autocommit()) {
                (true, true) => outcome.and(Err(relay::ended_by_statement(None))),
                (false, false) => self.undo_begin().and(outcome).and(Err(relay::left_open())),
                _ => outcome,
            }?;
        }
        Ok(affected)
    }

    /// The next user must not inherit a transaction, so if it stays the connection is given up.
    fn undo_begin(&self) -> Result<()> {
        let context = "the statement left a transaction open that could not be rolled back";
        self.execute("ROLLBACK").map_err(|error| error.reclassify(ErrorKind::Connection, context))
    }

    fn run_and_find_id(
        &mut self,
        bound: &mut BoundStatement<SqliteValue>,
        output: &mut Output<'_, '_, '_>,
    ) -> Result<u64> {
        let Some(insert) = bound.notes.insert.take() else { return self.run_one(bound, output) };
        let before = insert.before(&mut self.connection)?;
        let outcome = self.run_one(bound, output);
        output.last_id(before.inserted_id(&mut self.connection, *outcome.as_ref().unwrap_or(&0))?);
        outcome
    }

    fn run_one(
        &mut self,
        bound: &mut BoundStatement<SqliteValue>,
        output: &mut Output<'_, '_, '_>,
    ) -> Result<u64> {
        // SQLite would stop reading there, and run what comes before.
        if bound.sql.contains('\0') {
            return Err(Error::new(ErrorKind::Usage, "the statement holds a NUL character"));
        } else if bound.values.len() > MAX_PARAMETERS {
            let count = bound.values.len();
            let message = format!(
                "the statement has {count} parameters, and SQLite takes {MAX_PARAMETERS}; split it"
            );
            return Err(Error::new(ErrorKind::Usage, message));
        }
        let mut statement = self.connection.prepare_cached(&bound.sql).map_err(classify)?;
        bound.check_count(statement.parameter_count().saturating_sub(bound.notes.lists.len()))?;
        for (value, number) in bound.values.iter().zip(1_usize..) {
            statement.raw_bind_parameter(number, value).map_err(classify)?;
        }
        for (list, number) in bound.notes.lists.drain(..).zip(bound.values.len() + 1..) {
            statement.raw_bind_parameter(number, Rc::new(list)).map_err(classify)?;
        }
        self.signals.check()?;
        self.known.with(&bound.sql, |known| {
            let rows = known.pass_rows(&mut statement, &self.signals, output)?;
            let changes_rows = known.may_change_rows && !statement.readonly();
            Ok(if changes_rows { self.connection.changes() } else { rows })
        })
    }
}
