//! The thread that owns a connection.

use std::rc::Rc;
use std::sync::Arc;

use rusqlite::types::Value as SqliteValue;
use rusqlite::{Connection, Statement};
use siqqle_core::lexer::{Syntax, significant};

use super::error::classify;
use super::values::decode;
use crate::driver::Control;
use crate::relay::{self, BoundStatement, EventBuffer, Signals, Task, Worker};
use crate::wire::Columns;
use crate::{Error, ErrorKind, Result};

const MAX_PARAMETERS: usize = 32_766;

pub(super) struct SqliteConnection {
    connection: Connection,
    signals: Arc<Signals>,
    /// The transaction around a batch starts with the batch, which shows whether it will write.
    is_begin_due: bool,
    is_query_only: bool,
}

impl SqliteConnection {
    pub fn new(connection: Connection, signals: Arc<Signals>) -> Self {
        Self { connection, signals, is_begin_due: false, is_query_only: false }
    }

    pub fn serve(
        mut self,
        Worker { mut tasks, mut output }: Worker<SqliteValue>,
        then: impl FnOnce(Connection),
    ) {
        while let Some(task) = tasks.blocking_recv() {
            output.open();
            let outcome = match task {
                Task::Run { statements, in_transaction } => {
                    self.run(statements, in_transaction, &mut output)
                }
                Task::Control(control) => self.control(control).map(|()| 0),
            };
            output.done(outcome.map_err(|error| match error.kind() {
                // The wait for a lock was given up for this reason.
                ErrorKind::Timeout if self.signals.is_stopped() => {
                    relay::stopped().caused_by(error)
                }
                _ => error,
            }));
            if output.send_blocking().is_err() {
                break;
            }
        }
        // Closing the pool waits for `output` to go, and the file must be closed by then.
        let _ = self.set_query_only(false);
        then(self.connection);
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

    fn control(&mut self, control: Control) -> Result<()> {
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

    fn run(
        &mut self,
        statements: Vec<BoundStatement<SqliteValue>>,
        in_transaction: bool,
        output: &mut EventBuffer,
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
        mut bound: BoundStatement<SqliteValue>,
        output: &mut EventBuffer,
    ) -> Result<u64> {
        let Some(insert) = bound.notes.insert.take() else { return self.run_one(bound, output) };
        let before = insert.before(&mut self.connection)?;
        let outcome = self.run_one(bound, output);
        output.last_id(before.inserted_id(&mut self.connection, *outcome.as_ref().unwrap_or(&0))?);
        outcome
    }

    fn run_one(&self, bound: BoundStatement<SqliteValue>, output: &mut EventBuffer) -> Result<u64> {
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
        for (list, number) in bound.notes.lists.into_iter().zip(bound.values.len() + 1..) {
            statement.raw_bind_parameter(number, Rc::new(list)).map_err(classify)?;
        }
        self.signals.check()?;
        let only_reads = statement.readonly();
        let rows = self.relay_rows(&mut statement, only_reads, output)?;
        // After any other statement, the count is still that of an earlier one.
        let words = ["insert", "replace", "update", "delete", "with"];
        let changes_rows = !only_reads && starts_with(&bound.sql, &words);
        Ok(if changes_rows { self.connection.changes() } else { rows })
    }

    fn relay_rows(
        &self,
        statement: &mut Statement<'_>,
        only_reads: bool,
        output: &mut EventBuffer,
    ) -> Result<u64> {
        let mut count = 0;
        let mut holds_json = Vec::new();
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next().map_err(classify)? {
            // Not sooner: after a change of schema, the first step prepares the statement anew.
            if count == 0 {
                holds_json = start_result(row.as_ref(), output);
            }
            count += 1;
            let cell = |(at, is_json): (usize, &bool)| Ok(decode(row.get_ref(at)?, *is_json));
            let values = holds_json.iter().enumerate().map(cell).collect::<rusqlite::Result<_>>();
            output.row(values.map_err(classify)?);
            if output.is_due() {
                output.send_blocking()?;
                if only_reads && self.signals.is_abandoned() {
                    return Ok(count);
                }
            }
        }
        drop(rows);
        if count == 0 {
            start_result(statement, output);
        }
        output.end();
        Ok(count)
    }
}

/// Opens a result set if the statement has columns, and says which are declared as JSON.
fn start_result(statement: &Statement<'_>, output: &mut EventBuffer) -> Vec<bool> {
    if statement.column_count() > 0 {
        output.start(Columns::named(statement.column_names()));
    }
    let is_json = |name: &str| ["json", "jsonb"].iter().any(|json| name.eq_ignore_ascii_case(json));
    statement.columns().map(|column| column.decl_type().is_some_and(is_json)).collect()
}

fn starts_with(sql: &str, words: &[&str]) -> bool {
    let first = significant(sql, Syntax::Sqlite).next();
    first.is_some_and(|first| words.iter().any(|word| first.is(word)))
}
