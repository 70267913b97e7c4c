//! Runs one file and records it. It starts inside the transaction that holds the lock.

use std::time::Instant;

use rusqlite::Connection;
use siqqle_sqlite::Refusal;
use siqqle_sqlite::running::{
    accept_old_strings, needs_keys_off, run_statement, without_cascading_drop,
};
use siqqle_sqlite::script::Action;

use super::super::error::classify;
use super::history;
use super::references::Orphans;
use super::running::Running;
use super::script::{Script, Statement};
use crate::driver::History;
use crate::relay::Signals;
use crate::{Error, ErrorKind, Result};

pub(super) struct Attempt<'a> {
    pub connection: &'a Connection,
    pub running: &'a Running,
    pub signals: &'a Signals,
    pub script: &'a Script,
}

struct Failure {
    error: Error,
    /// In the migration's text. `None` if it failed after its last statement.
    offset: Option<usize>,
}

impl Failure {
    fn at(statement: &Statement, error: rusqlite::Error) -> Self {
        let offset = Refusal::new(&error, statement.sql).offset.unwrap_or(0);
        Self { error: history::classify_write(error), offset: Some(statement.start + offset) }
    }

    fn at_end(error: rusqlite::Error) -> Self {
        Self { error: history::classify_write(error), offset: None }
    }
}

impl Attempt<'_> {
    pub fn run(&self) -> Result<()> {
        accept_old_strings(self.connection).map_err(classify)?;
        history::create(self.connection).map_err(history::explain)?;
        if self.script.runs_one_by_one {
            self.run_one_by_one()
        } else {
            self.run_in_transaction().map_err(|failure| self.undone(failure))
        }
    }

    /// Closing the connection rolls back whatever this does not commit.
    fn run_in_transaction(&self) -> Result<(), Failure> {
        let connection = self.connection;
        let began = Instant::now();
        let mut orphans = None;
        // Ours stand in for the file's `begin` and `commit`.
        let is_sent = |it: &&Statement| !matches!(it.action, Action::Begin | Action::Commit);
        for statement in self.script.statements.iter().filter(is_sent) {
            let failed = |error| Failure::at(statement, error);
            if orphans.is_none() && needs_keys_off(connection, &statement.action).map_err(failed)? {
                orphans = Some(Orphans::count(connection).map_err(failed)?);
            }
            self.send(statement)?;
        }
        orphans.map_or(Ok(()), |before| self.check_references(&before))?;
        history::insert(connection, &self.script.migration, true, Some(began.elapsed()))
            .and_then(|()| connection.execute_batch("commit"))
            .map_err(Failure::at_end)
    }

    fn check_references(&self, before: &Orphans) -> Result<(), Failure> {
        let after = Orphans::count(self.connection).map_err(Failure::at_end)?;
        let Some((table, count)) = after.added_since(before) else { return Ok(()) };
        let message = format!(
            "it would leave rows of `{table}` that refer to no row ({count} in all). Nothing \
             cascades from `drop table` or while foreign keys are off, so it must delete or change \
             those rows itself"
        );
        Err(Failure { error: Error::new(ErrorKind::ForeignKeyViolation, message), offset: None })
    }

    /// The entry comes first, as unfinished, so that the file cannot run twice whatever happens.
    fn run_one_by_one(&self) -> Result<()> {
        let Self { connection, script: Script { migration, statements, .. }, .. } = *self;
        let _running = self.running.start(migration.version).map_err(|error| {
            let message = format!(
                "{} runs outside a transaction, and no lock file can be made beside the database: \
                 {error}; migrate as a user who may write that folder",
                migration.file
            );
            Error::new(ErrorKind::Config, message)
        })?;
        history::insert(connection, migration, false, None)
            .and_then(|()| connection.execute_batch("commit"))
            .map_err(history::explain)?;
        let began = Instant::now();
        let mut has_stored = false;
        let mut has_work_in_transaction = false;
        for statement in statements {
            let changes = connection.total_changes();
            let was_in_transaction = !connection.is_autocommit();
            if let Err(failure) = self.send_alone(statement) {
                // `or fail` keeps the rows before the one at fault.
                let is_partial = !was_in_transaction && connection.total_changes() > changes;
                return Err(self.give_up(failure, has_stored || is_partial));
            }
            has_work_in_transaction |= statement.is_work();
            if connection.is_autocommit() {
                let has_work = std::mem::take(&mut has_work_in_transaction);
                has_stored |= has_work && statement.action != Action::Rollback;
            }
        }
        self.commit_any()
            .and_then(|()| history::finish(connection, migration.version, began.elapsed()))
            .map_err(|error| self.give_up(Failure::at_end(error), true))
    }

    fn send_alone(&self, statement: &Statement) -> Result<(), Failure> {
        let failed = |error| Failure::at(statement, error);
        match &statement.action {
            // A file that was written for sqlx starts by ending the transaction that sqlx opens.
            Action::Commit => self.commit_any().map_err(failed),
            // A transaction that took the write lock only at its first write could fail there.
            Action::Begin => self.connection.execute_batch("begin immediate").map_err(failed),
            _ => self.send(statement),
        }
    }

    fn send(&self, statement: &Statement) -> Result<(), Failure> {
        self.signals.check().map_err(|error| Failure { error, offset: Some(statement.start) })?;
        let run = || run_statement(self.connection, statement.sql);
        without_cascading_drop(self.connection, &statement.action, run)
            .map_err(|error| Failure::at(statement, error))
    }

    fn commit_any(&self) -> rusqlite::Result<()> {
        if self.connection.is_autocommit() {
            Ok(())
        } else {
            self.connection.execute_batch("commit")
        }
    }

    /// Takes the unfinished entry back if the file has left nothing.
    fn give_up(&self, failure: Failure, has_stored: bool) -> Error {
        let version = self.script.migration.version;
        // It fails only where no transaction is open.
        let _ = self.connection.execute_batch("rollback");
        if !has_stored && history::delete(self.connection, version).is_ok() {
            return self.undone(failure);
        }
        let fix = format!(
            "the file ran outside a transaction and is half applied; {}",
            History::repair_advice(history::NAME, version)
        );
        self.explain(failure, ErrorKind::OutcomeUnknown, &fix)
    }

    fn undone(&self, failure: Failure) -> Error {
        let fix = match failure.error.to_string().ends_with("already exists") {
            true => {
                &format!("mend it, or if it was run by other means, record it in {}", history::NAME)
            }
            false => "mend the cause and migrate again",
        };
        let kind = failure.error.kind();
        self.explain(failure, kind, &format!("nothing of the file is applied; {fix}"))
    }

    /// A migration has no parameters to keep out of `Debug`, which is what `main` prints.
    fn explain(&self, Failure { error, offset }: Failure, kind: ErrorKind, fix: &str) -> Error {
        let migration = &self.script.migration;
        let place = match offset {
            Some(offset) => migration.place(offset),
            None => format!("{}, at its end", migration.file),
        };
        Error::new(kind, format!("{place}: {error}; {fix}")).caused_by(error)
    }
}
