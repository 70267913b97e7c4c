//! Runs one file and records it. The session holds the lock.
//!
//! The file's entry is written first, as unfinished, in a transaction with the statements that one
//! can hold. Whatever commits any of the file commits that entry too, so no file runs twice.

use std::ops::Range;
use std::time::Instant;

use mysql_async::ServerError;
use siqqle_mysql::Mistake;

use super::super::error::classify;
use super::history;
use super::script::{Script, is_atomic, is_single, only_prepares};
use super::session::Session;
use crate::driver::History;
use crate::{Error, ErrorKind, Result};

/// A rollback left changes in a table that has no transactions.
const INCOMPLETE_ROLLBACK: &str = "1196";
const SYNTAX: u16 = 1064;
/// A table, a column, an index, a routine or a trigger of that name exists.
const EXISTS: [u16; 5] = [1050, 1060, 1061, 1304, 1359];

const TABLES_WITHOUT_TRANSACTIONS: &str = "
    SELECT 1 FROM information_schema.tables t JOIN information_schema.engines e USING (engine)
    WHERE t.table_schema = DATABASE() AND e.transactions <> 'YES' LIMIT 1";

pub(super) async fn run(session: &mut Session, script: &Script<'_>) -> Result<()> {
    history::create(session).await?;
    // No rollback undoes a write to such a table, so a killed process must leave its entry.
    let commits_entry = !session.rows::<1>(TABLES_WITHOUT_TRANSACTIONS).await?.is_empty();
    let entry = history::insert(&session.table, &[script.migration], false);
    let opening = match commits_entry {
        true => [&entry, "START TRANSACTION"],
        false => ["START TRANSACTION", &entry],
    };
    for sql in opening {
        session.run(sql).await?;
    }
    Attempt { session, script, is_entry_committed: commits_entry, has_stored: false }.run().await
}

struct Attempt<'a> {
    session: &'a mut Session,
    script: &'a Script<'a>,
    is_entry_committed: bool,
    /// Something of the file may be committed.
    has_stored: bool,
}

impl Attempt<'_> {
    async fn run(mut self) -> Result<()> {
        let Script { migration, statements, in_transaction } = self.script;
        let sql = |range: &Range<usize>| &migration.text()[range.clone()];
        let began = Instant::now();
        for (index, statement) in statements.iter().enumerate() {
            let is_outside = index >= *in_transaction;
            if index == *in_transaction {
                self.is_entry_committed = true;
                self.has_stored = !statements[..index].iter().all(|it| only_prepares(sql(it)));
                let committed = self.session.run("COMMIT").await;
                committed
                    .map_err(|error| self.cut_off(error, &migration.place(statement.start)))?;
            }
            match self.session.attempt(sql(statement)).await {
                Ok(Ok(())) => self.has_stored |= is_outside && !only_prepares(sql(statement)),
                Ok(Err(error)) => return Err(self.give_up(error, statement, is_outside).await),
                Err(error) => return Err(self.cut_off(error, &migration.place(statement.start))),
            }
        }
        // The file may have left tables locked, or a transaction open.
        let nanoseconds = i64::try_from(began.elapsed().as_nanos()).unwrap_or(i64::MAX);
        let finish = format!(
            "UNLOCK TABLES; SET NAMES utf8mb4; UPDATE {} SET success = TRUE, execution_time = \
             {nanoseconds} WHERE version = {}; COMMIT AND NO CHAIN NO RELEASE",
            self.session.table, migration.version
        );
        let finished = self.session.run(&finish).await;
        finished.map_err(|error| self.cut_off(error, &format!("{}, at its end", migration.file)))
    }

    /// After the server has refused a statement.
    async fn give_up(
        mut self,
        error: ServerError,
        statement: &Range<usize>,
        is_outside: bool,
    ) -> Error {
        let migration = self.script.migration;
        let sql = &migration.text()[statement.clone()];
        let Mistake { range, code, .. } = Mistake::new(&error, sql, &self.session.database);
        let place = migration.place(statement.start + range.map_or(0, |range| range.start));
        let is_undone = is_single(sql) && (code == SYNTAX || is_atomic(sql) || only_prepares(sql));
        self.has_stored |= is_outside && !is_undone;
        let error = classify(mysql_async::Error::Server(error));
        if self.roll_back().await.is_err() {
            return self.cut_off(error, &place);
        }
        if self.has_stored {
            return self.half_applied(error, &place);
        }
        let fix = match EXISTS.contains(&code) {
            true => format!(
                "mend it, or if it was run by other means, record it in {}",
                self.session.table
            ),
            false => "mend the cause and migrate again".to_owned(),
        };
        explain(error, &place, None, &format!("nothing of the file is applied; {fix}"))
    }

    /// Leaves the entry only if something of the file is stored.
    async fn roll_back(&mut self) -> Result<()> {
        let migration = self.script.migration;
        // After a deadlock, the server has already rolled back.
        self.has_stored |= self.kept_writes().await?;
        self.session.run("ROLLBACK AND NO CHAIN NO RELEASE").await?;
        self.has_stored |= self.kept_writes().await?;
        let table = &self.session.table;
        let correction = match (self.has_stored, self.is_entry_committed) {
            (true, false) => history::insert(table, &[migration], false),
            (false, true) => format!("DELETE FROM {table} WHERE version = {}", migration.version),
            _ => return Ok(()),
        };
        self.is_entry_committed = true;
        self.session.run(&format!("UNLOCK TABLES; SET NAMES utf8mb4; {correction}; COMMIT")).await
    }

    async fn kept_writes(&mut self) -> Result<bool> {
        let warnings = self.session.rows("SHOW WARNINGS").await?;
        Ok(warnings.iter().any(|[_, code]| code == INCOMPLETE_ROLLBACK))
    }

    /// After a failure that leaves no way to correct the entry.
    fn cut_off(&self, error: Error, place: &str) -> Error {
        if self.is_entry_committed {
            return self.half_applied(error, place);
        }
        let fix = "the file ran in one transaction, and the history says whether that was \
                   committed, so migrate again";
        explain(error, place, None, fix)
    }

    fn half_applied(&self, error: Error, place: &str) -> Error {
        let fix = format!(
            "MySQL cannot roll back what the file did before, so it is half applied; {}",
            History::repair_advice(&self.session.table, self.script.migration.version)
        );
        explain(error, place, Some(ErrorKind::OutcomeUnknown), &fix)
    }
}

fn explain(error: Error, place: &str, kind: Option<ErrorKind>, fix: &str) -> Error {
    let message = format!("{place}: {error}; {fix}");
    Error::new(kind.unwrap_or(error.kind()), message).caused_by(error)
}
