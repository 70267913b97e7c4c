//! Runs the tasks of a connection, and keeps track of its transaction.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use mysql_async::consts::StatusFlags;
use mysql_async::prelude::Queryable;
use mysql_async::{Conn, Value as MySqlValue};

use super::connector::{Identity, MySqlBackend};
use super::declared::Session;
use super::endings::{self, Ending, StateBefore};
use super::error::classify;
use super::prepared::KeptStatements;
use super::worker::Outbox;
use super::{results, statement};
use crate::driver::Control;
use crate::relay::{self, BoundStatement, Statements, Task};
use crate::{Error, ErrorKind, Result};

/// The driver cannot tell that an idle socket has closed, so after this long the server is asked.
const RECENT: Duration = Duration::from_millis(250);

/// These mean the same under any `completion_type`.
const COMMIT: &str = "COMMIT AND NO CHAIN NO RELEASE";
const ROLLBACK: &str = "ROLLBACK AND NO CHAIN NO RELEASE";

pub(super) struct MySqlConnection {
    connection: Conn,
    identity: Arc<Identity>,
    backend: Arc<MySqlBackend>,
    session: Session,
    kept: KeptStatements,
    last_used: Instant,
    /// The open transaction was begun for one batch, and not by the caller.
    is_for_batch: bool,
    /// A statement of the current task has been sent.
    has_run: bool,
    /// The current task is inside a transaction.
    in_transaction: bool,
    /// It takes no further task.
    is_spent: bool,
}

impl MySqlConnection {
    pub async fn open(backend: Arc<MySqlBackend>) -> Result<Self> {
        let (connection, identity) = backend.open().await?;
        let identity = Arc::new(identity);
        Ok(Self {
            connection,
            identity,
            kept: KeptStatements::new(backend.statement_cache()),
            backend,
            session: Session::default(),
            last_used: Instant::now(),
            is_for_batch: false,
            has_run: false,
            in_transaction: false,
            is_spent: false,
        })
    }

    pub async fn serve(mut self, mut output: Outbox) {
        while let Some(task) = output.next_task().await {
            self.has_run = false;
            self.in_transaction = matches!(task, Task::Run { in_transaction: true, .. });
            let outcome = self.perform(task, &mut output).await;
            // The outcome stands, but the next user must not inherit the setting.
            self.is_spent |= self.session.leave(&mut self.connection).await.is_err();
            self.last_used = Instant::now();
            if self.is_spent {
                output.refuse_tasks();
            }
            output.finish(outcome);
        }
        let _ = self.connection.disconnect().await;
    }

    async fn perform(&mut self, task: Task<MySqlValue>, output: &mut Outbox) -> Result<u64> {
        if self.backend.was_killed.swap(false, Ordering::SeqCst) {
            // This takes the KILL if it is still pending.
            let _ = self.execute("DO 1").await;
        }
        match task {
            Task::Control(control) => self.control(control).await.map(|()| 0),
            Task::Run { statements, in_transaction: true, .. } if self.is_for_batch => {
                self.run_batch(statements, output).await
            }
            Task::Run { statements, in_transaction: true, .. } => {
                self.run_in_transaction(statements, output).await
            }
            Task::Run { statements, in_transaction: false, .. } => {
                self.check_after_idling().await?;
                self.restore_autocommit().await.map_err(Error::worth_second_try)?;
                let mut affected = 0;
                for statement in statements {
                    affected += self.run_alone(statement, output).await?;
                }
                Ok(affected)
            }
        }
    }

    /// The server may have closed the connection while it was idle. Only the pool may open another,
    /// since a new session needs `after_connect` and has none of a held one's locks.
    async fn check_after_idling(&mut self) -> Result<()> {
        if self.last_used.elapsed() > RECENT {
            self.ping().await.map_err(Error::worth_second_try)?;
        }
        Ok(())
    }

    async fn ping(&mut self) -> Result<()> {
        self.connection.ping().await.map_err(|error| {
            classify(error).reclassify(ErrorKind::Connection, "the connection was lost")
        })
    }

    async fn execute(&mut self, sql: &str) -> Result<()> {
        self.connection.query_drop(sql).await.map_err(classify)
    }

    /// What the server says. An error carries no status, so after one it is asked.
    async fn has_status(&mut self, flag: StatusFlags) -> Result<bool> {
        if self.connection.last_ok_packet().is_none() {
            self.connection.ping().await.map_err(classify)?;
        }
        let status = self.connection.last_ok_packet().map(|packet| packet.status_flags());
        Ok(status.is_some_and(|status| status.contains(flag)))
    }

    async fn is_in_transaction(&mut self) -> Result<bool> {
        self.has_status(StatusFlags::SERVER_STATUS_IN_TRANS).await
    }

    /// A procedure may turn it off, and no later write on the pool would be committed.
    async fn restore_autocommit(&mut self) -> Result<()> {
        if !self.has_status(StatusFlags::SERVER_STATUS_AUTOCOMMIT).await? {
            self.execute("SET autocommit = 1").await?;
        }
        Ok(())
    }

    /// A deadlock ends the whole transaction, and a COMMIT after it would report success.
    async fn check_transaction(&mut self) -> Result<()> {
        if self.is_in_transaction().await? { Ok(()) } else { Err(relay::rolled_back()) }
    }

    async fn control(&mut self, control: Control) -> Result<()> {
        let sql = match control {
            Control::Begin(options) => {
                self.check_after_idling().await?;
                self.is_for_batch = options.is_for_batch;
                let level = options.isolation.map(|level| level.as_sql());
                let level = level.map(|level| format!("SET TRANSACTION ISOLATION LEVEL {level}; "));
                let access = if options.read_only { " READ ONLY" } else { "" };
                format!("{}START TRANSACTION{access}", level.unwrap_or_default())
            }
            Control::Hold => return self.ping().await,
            Control::EndSession => {
                self.kept.forget();
                return self.connection.reset().await.map(drop).map_err(classify);
            }
            Control::Rollback => ROLLBACK.to_owned(),
            Control::Commit => COMMIT.to_owned(),
            Control::Savepoint(depth) => format!("SAVEPOINT siqqle_{depth}"),
            Control::Release(depth) => format!("RELEASE SAVEPOINT siqqle_{depth}"),
            Control::RollbackTo(depth) => {
                format!("ROLLBACK TO siqqle_{depth}; RELEASE SAVEPOINT siqqle_{depth}")
            }
        };
        if !matches!(control, Control::Begin(_) | Control::Rollback) {
            self.check_transaction().await?;
        }
        // Each answer is read, since the driver can lose an error that follows the first.
        for statement in sql.split("; ") {
            self.execute(statement).await?;
        }
        Ok(())
    }

    async fn run(&mut self, bound: BoundStatement<MySqlValue>, output: &mut Outbox) -> Result<u64> {
        let is_first = !std::mem::replace(&mut self.has_run, true);
        self.session.enter(&mut self.connection, &bound).await.map_err(|error| {
            let is_lost = is_first && error.kind() == ErrorKind::Connection;
            if is_lost { error.worth_second_try() } else { error }
        })?;
        let doubtful_length = self.session.doubtful_length(bound.notes);
        let run = results::Run { is_first, in_transaction: self.in_transaction, doubtful_length };
        self.backend.set_running(Some(Arc::clone(&self.identity)));
        let outcome = results::run(
            &mut self.connection,
            &mut self.kept,
            &self.backend.signals,
            bound,
            run,
            output,
        )
        .await;
        self.backend.set_running(None);
        match outcome {
            Err(error)
                if error.is_retryable() && endings::kept_writes(&mut self.connection).await? =>
            {
                let context = "writes to a table that has no transactions stay stored";
                Err(error.reclassify(ErrorKind::OutcomeUnknown, context))
            }
            outcome => outcome,
        }
    }

    /// A procedure may start a transaction and not end it. The next user must not inherit that.
    async fn run_alone(
        &mut self,
        bound: BoundStatement<MySqlValue>,
        output: &mut Outbox,
    ) -> Result<u64> {
        let outcome = self.run(bound, output).await;
        if is_lost(&outcome) || !self.is_in_transaction().await? {
            return outcome;
        }
        // ROLLBACK is refused in an XA transaction, which ends with its connection.
        if self.execute(ROLLBACK).await.is_err() {
            self.is_spent = true;
        }
        outcome.and(Err(relay::left_open()))
    }

    /// Runs a statement in a transaction, and says whether it ended that, even if it failed.
    ///
    /// Finding that out resets `ROW_COUNT()`, so a statement that reads it runs before.
    async fn run_and_find_ending(
        &mut self,
        bound: BoundStatement<MySqlValue>,
        count_reader: Option<BoundStatement<MySqlValue>>,
        output: &mut Outbox,
    ) -> Result<(Result<u64>, Ending)> {
        let before = match statement::runs_others(&bound.sql) {
            true => Some(StateBefore::record(&mut self.connection).await?),
            false => None,
        };
        let outcome = match (self.run(bound, output).await, count_reader) {
            (Ok(affected), Some(reader)) => self.run(reader, output).await.map(|it| affected + it),
            (outcome, _) => outcome,
        };
        let ending = match before {
            Some(before) if !is_lost(&outcome) => before.ending(&mut self.connection).await?,
            None if outcome.is_ok() && !self.is_in_transaction().await? => Ending::Committed,
            _ => Ending::StillOpen,
        };
        Ok((outcome, ending))
    }

    async fn run_in_transaction(
        &mut self,
        statements: Statements<MySqlValue>,
        output: &mut Outbox,
    ) -> Result<u64> {
        if statements.iter().any(|bound| statement::commits(&bound.sql)) {
            let message = "MySQL would commit the transaction before a statement of this kind; run it on the pool";
            return Err(Error::new(ErrorKind::Usage, message));
        }
        self.check_transaction().await?;
        let mut affected = 0;
        for bound in statements {
            affected += match self.run_and_find_ending(bound, None, output).await? {
                (outcome, Ending::StillOpen) | (outcome @ Err(_), Ending::RolledBack) => outcome?,
                (outcome, _) => return Err(relay::ended_by_statement(outcome.err())),
            };
        }
        Ok(affected)
    }

    /// A batch may change the schema, though MySQL then commits what came before.
    async fn run_batch(
        &mut self,
        statements: Statements<MySqlValue>,
        output: &mut Outbox,
    ) -> Result<u64> {
        let mut stored = 0;
        let outcome = self.run_each_of_batch(statements, &mut stored, output).await;
        outcome.map_err(|error| {
            if stored == 0 {
                return error;
            }
            // A conflict would say that nothing was stored, and invite another try.
            let kind = if error.is_retryable() { ErrorKind::Database } else { error.kind() };
            let context = format!("after MySQL committed the batch up to statement {stored}");
            error.reclassify(kind, &context)
        })
    }

    /// Keeps the number of statements that are committed in `stored`.
    async fn run_each_of_batch(
        &mut self,
        statements: Statements<MySqlValue>,
        stored: &mut usize,
        output: &mut Outbox,
    ) -> Result<u64> {
        let mut affected = 0;
        let mut has_pending_writes = false;
        let mut statements = statements.into_iter().enumerate().peekable();
        while let Some((index, bound)) = statements.next() {
            if statement::commits(&bound.sql) {
                // Done here, since otherwise it depends on how far the statement gets.
                self.execute(COMMIT).await?;
                *stored = index;
                has_pending_writes = false;
            }
            let may_write = statement::may_write(&bound.sql);
            let count_reader = statements.next_if(|(_, next)| {
                statement::runs_others(&bound.sql) && statement::reads_row_count(&next.sql)
            });
            let count_reader = count_reader.map(|(_, reader)| reader);
            let (outcome, ending) = self.run_and_find_ending(bound, count_reader, output).await?;
            affected += match (outcome, ending) {
                (outcome, Ending::StillOpen) | (outcome @ Err(_), Ending::RolledBack) => outcome?,
                (outcome, Ending::RolledBack | Ending::Either) if has_pending_writes => {
                    return Err(relay::ended_by_statement(outcome.err()));
                }
                (Err(error), _) if error.is_retryable() => {
                    return Err(relay::ended_by_statement(Some(error)));
                }
                (outcome, _) => {
                    *stored = index;
                    outcome?
                }
            };
            has_pending_writes |= may_write;
            if !self.is_in_transaction().await? {
                *stored = index + 1;
                has_pending_writes = false;
                self.execute("START TRANSACTION").await?;
            }
        }
        Ok(affected)
    }
}

fn is_lost(outcome: &Result<u64>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Connection)
}
