//! Runs statements, and finds out what they did to the transaction.

use std::time::{Duration, Instant};

use mssql_tds::connection::tds_client::TdsClient;
use mssql_tds::core::CancelHandle;

use super::error::{TRANSACTION_COUNT_CHANGED, classify, numbers};
use super::parameters::BoundStatement;
use super::results::{self, Inbox};
use super::statement;
use super::transaction::{ROLLBACK, Transaction};
use crate::driver::Control;
use crate::driver::failures::{ended_by_statement, left_open, stopped};
use crate::{CancellationToken, Error, ErrorKind, Result, Value};

/// The driver cannot tell that an idle socket has closed, so after this long the server is asked.
const RECENT: Duration = Duration::from_millis(250);

pub(super) enum Task {
    Run { statements: Vec<BoundStatement>, in_transaction: bool },
    Control(Control),
}

pub(super) struct Session {
    pub client: TdsClient,
    pub transaction: Transaction,
    inbox: Inbox,
    last_used: Instant,
}

impl Session {
    pub fn new(client: TdsClient, inbox: Inbox) -> Self {
        Self { client, transaction: Transaction::default(), inbox, last_used: Instant::now() }
    }

    pub async fn perform(&mut self, task: Task, token: CancellationToken) -> Result<u64> {
        let outcome = match task {
            // A COMMIT is never stopped, since that leaves its outcome unknown.
            Task::Control(control) => Box::pin(self.control(control)).await.map(|()| 0),
            Task::Run { statements, in_transaction } => {
                self.run_request(statements, in_transaction, token).await
            }
        };
        self.last_used = Instant::now();
        outcome
    }

    /// Runs a batch of our own, and gives the values of its rows.
    pub async fn ask(&mut self, sql: &str) -> Result<Vec<Value>> {
        let inbox = Inbox::default();
        let batch = BoundStatement::plain(sql.to_owned());
        let outcome = Box::pin(results::run(&mut self.client, batch, None, &inbox)).await;
        outcome.map_err(|error| classify(error, &mut self.client))?;
        Ok(std::mem::take(&mut inbox.lock().values))
    }

    /// Runs a batch that the next user of the connection depends on, or else gives that up.
    pub async fn tidy(&mut self, sql: &str) {
        if self.ask(sql).await.is_err() {
            self.client.mark_connection_dead();
        }
    }

    pub async fn ping(&mut self) -> Result<()> {
        self.ask("SELECT 1").await.map(drop).map_err(|error| {
            self.client.mark_connection_dead();
            error.reclassify(ErrorKind::Connection, "the connection was lost")
        })
    }

    async fn run_request(
        &mut self,
        statements: Vec<BoundStatement>,
        in_transaction: bool,
        token: CancellationToken,
    ) -> Result<u64> {
        let sets_level =
            statements.iter().any(|bound| bound.is_plain() && statement::sets_level(&bound.sql));
        let uses_rows =
            sets_level && statements.iter().any(|bound| statement::uses_rows(&bound.sql));
        let outcome = self.run_each(statements, in_transaction, token).await;
        if sets_level && !self.client.is_connection_dead() {
            Box::pin(self.limit_level(in_transaction, uses_rows)).await;
        }
        outcome
    }

    async fn run_each(
        &mut self,
        statements: Vec<BoundStatement>,
        in_transaction: bool,
        token: CancellationToken,
    ) -> Result<u64> {
        if in_transaction {
            self.transaction.check()?;
        } else if self.last_used.elapsed() > RECENT {
            self.ping().await.map_err(Error::worth_second_try)?;
        }
        let cancel = CancelHandle::from(token.clone());
        let mut affected = 0;
        for bound in statements {
            if token.is_cancelled() {
                return Err(stopped());
            }
            affected += self.run(bound, in_transaction, &cancel).await?;
        }
        Ok(affected)
    }

    async fn run(
        &mut self,
        bound: BoundStatement,
        in_transaction: bool,
        cancel: &CancelHandle,
    ) -> Result<u64> {
        let sql = bound.sql.clone();
        let may_hide_counts = bound.is_plain() && statement::sets_nocount(&sql);
        let was_open = self.client.has_active_transaction();
        let outcome = results::run(&mut self.client, bound, Some(cancel), &self.inbox).await;
        let outcome = outcome.map_err(|error| classify(error, &mut self.client));
        if self.client.is_connection_dead() {
            return outcome;
        }
        let is_open = self.client.has_active_transaction();
        if may_hide_counts {
            self.tidy("SET NOCOUNT OFF").await;
        }
        let may_be_stored = || !in_transaction && !statement::only_reads(&sql);
        let outcome = outcome.map_err(|error| match error.kind() {
            ErrorKind::Cancelled if may_be_stored() => {
                error.reclassify(ErrorKind::Cancelled, "and it may have run in whole or in part")
            }
            _ => error,
        });
        match outcome {
            outcome if was_open && !is_open => {
                self.transaction.has_ended = true;
                Err(why_it_ended(outcome.err(), &sql))
            }
            // The next user must not inherit a transaction that a procedure started.
            outcome if is_open && !in_transaction => {
                self.tidy(ROLLBACK).await;
                let cause = outcome.err().filter(|it| numbers(it) != [TRANSACTION_COUNT_CHANGED]);
                Err(cause.unwrap_or_else(left_open))
            }
            outcome => outcome,
        }
    }
}

/// The driver does not say whether a transaction ended in a commit or a rollback. After an error,
/// the server or a CATCH block has rolled back. But if the code went on from there, later
/// statements were stored one by one.
fn why_it_ended(failure: Option<Error>, sql: &str) -> Error {
    let Some(error) = failure else { return ended_by_statement(None) };
    match numbers(&error).iter().position(|number| *number == TRANSACTION_COUNT_CHANGED) {
        Some(at) if at == 0 || statement::holds_several(sql) => ended_by_statement(Some(error)),
        _ => error,
    }
}
