//! Begins and ends transactions. These are plain batches: inside `sp_executesql`, the server takes
//! a change of `@@TRANCOUNT` for an error, and forgets an isolation level.

use super::session::Session;
use crate::driver::Control;
use crate::driver::failures::{ended_by_statement, rolled_back};
use crate::{Error, ErrorKind, Isolation, Result, TransactionOptions, Value};

pub(super) const ROLLBACK: &str = "IF @@TRANCOUNT = 0 RETURN; ROLLBACK TRANSACTION";
const TRANSACTION_ID: &str = "CURRENT_TRANSACTION_ID()";
const DEFAULT_LEVEL: &str = "READ COMMITTED";
const OWN_LEVEL: &str =
    "SELECT transaction_isolation_level FROM sys.dm_exec_sessions WHERE session_id = @@SPID";

/// What is known of a session's transaction.
#[derive(Default)]
pub(super) struct Transaction {
    /// The server has said that it is over, and the caller does not know yet.
    pub has_ended: bool,
    id: i128,
    /// How to ask for `id`, once that is known. Before 2016 there is no way.
    id_expression: Option<&'static str>,
    is_for_batch: bool,
    /// A level lasts as long as the session, unless it is set back.
    has_changed_level: bool,
    /// The level to go back to, if the caller has chosen one for the session.
    session_level: Option<&'static str>,
}

impl Transaction {
    pub fn check(&self) -> Result<()> {
        if self.has_ended { Err(rolled_back()) } else { Ok(()) }
    }
}

fn integer(values: &[Value], index: usize) -> Option<i128> {
    values.get(index)?.as_integer()
}

impl Session {
    pub async fn control(&mut self, control: Control) -> Result<()> {
        match control {
            Control::Begin(options) => self.begin(options).await,
            Control::Commit => self.commit().await,
            Control::Rollback => {
                self.ask(ROLLBACK).await?;
                self.restore_level().await;
                Ok(())
            }
            Control::Savepoint(depth) => {
                self.inside(&format!("SAVE TRANSACTION siqqle_{depth}")).await
            }
            // A savepoint cannot be released. A later one of the same name hides it.
            Control::Release(_) => self.transaction.check(),
            Control::RollbackTo(depth) => {
                self.inside(&format!("ROLLBACK TRANSACTION siqqle_{depth}")).await
            }
            Control::Hold => self.ping().await,
            Control::EndSession => {
                self.client.prepare_reset_connection(false);
                // A session that cannot be reset loses its locks when it is closed, which is next.
                self.tidy("SELECT 1").await;
                Ok(())
            }
        }
    }

    async fn inside(&mut self, sql: &str) -> Result<()> {
        self.transaction.check()?;
        self.ask(sql).await.map(drop)
    }

    async fn begin(&mut self, options: TransactionOptions) -> Result<()> {
        if options.read_only {
            let message =
                "SQL Server has no read-only transactions; use a login that may only read";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let id = self.id_expression().await?;
        self.transaction.is_for_batch = options.is_for_batch;
        let mut sql = String::new();
        if let Some(level) = options.isolation {
            self.transaction.has_changed_level = true;
            let level = if level == Isolation::Snapshot { "SNAPSHOT" } else { level.as_sql() };
            sql = format!("SET TRANSACTION ISOLATION LEVEL {level}; ");
        }
        let answer = self.ask(&format!("{sql}BEGIN TRANSACTION; SELECT {id}")).await?;
        self.transaction.id = integer(&answer, 0).unwrap_or_default();
        self.transaction.has_ended = false;
        Ok(())
    }

    async fn id_expression(&mut self) -> Result<&'static str> {
        if let Some(known) = self.transaction.id_expression {
            return Ok(known);
        }
        let expression = match self.ask(&format!("SELECT {TRANSACTION_ID}")).await {
            Ok(_) => TRANSACTION_ID,
            Err(error) if error.kind() == ErrorKind::Database => "0",
            Err(error) => return Err(error),
        };
        Ok(self.transaction.id_expression.insert(expression))
    }

    async fn own_level(&mut self) -> Result<&'static str> {
        Ok(match integer(&self.ask(OWN_LEVEL).await?, 0) {
            Some(1) => "READ UNCOMMITTED",
            Some(3) => "REPEATABLE READ",
            Some(4) => "SERIALIZABLE",
            Some(5) => "SNAPSHOT",
            _ => DEFAULT_LEVEL,
        })
    }

    /// After a text that set a level. It is meant for the session unless the caller's transaction
    /// or the same text has a use for it.
    pub async fn limit_level(&mut self, in_transaction: bool, uses_rows: bool) {
        if uses_rows || (in_transaction && !self.transaction.is_for_batch) {
            self.transaction.has_changed_level = true;
            if !in_transaction {
                self.restore_level().await;
            }
            return;
        }
        match self.own_level().await {
            Ok(level) => self.transaction.session_level = Some(level),
            Err(_) => self.client.mark_connection_dead(),
        }
    }

    async fn restore_level(&mut self) {
        if std::mem::take(&mut self.transaction.has_changed_level) {
            let level = self.transaction.session_level.unwrap_or(DEFAULT_LEVEL);
            self.tidy(&format!("SET TRANSACTION ISOLATION LEVEL {level}")).await;
        }
    }

    /// A bare COMMIT would succeed on a nested transaction, which stores nothing, and on another
    /// that a procedure or a trigger has begun in place of ours.
    async fn commit(&mut self) -> Result<()> {
        self.transaction.check()?;
        let id = self.id_expression().await?;
        let ours = self.transaction.id;
        let sql = format!(
            "SELECT @@TRANCOUNT, {id}; IF @@TRANCOUNT <> 1 OR {id} <> {ours} RETURN; COMMIT TRANSACTION"
        );
        let before = self.ask(&sql).await?;
        match (integer(&before, 0), integer(&before, 1) == Some(ours)) {
            (Some(1), true) => {
                self.restore_level().await;
                Ok(())
            }
            (Some(0), _) => Err(rolled_back()),
            (Some(_), true) => {
                let message = "a procedure left a transaction of its own open inside this one, so nothing is stored";
                Err(Error::new(ErrorKind::TransactionAborted, message))
            }
            _ => Err(ended_by_statement(None)),
        }
    }
}
