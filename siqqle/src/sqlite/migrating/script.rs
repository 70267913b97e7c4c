//! What the words of a migration say of how it can run.

use siqqle_core::schema::Migration;
use siqqle_sqlite::script::{Action, statements};

use crate::{Error, ErrorKind, Result};

const NO_TRANSACTION: &str = "-- no-transaction";

/// Inside a transaction, setting one of these is an error or does nothing.
const SET_OUTSIDE_TRANSACTION: [&str; 3] = ["journal_mode", "synchronous", "temp_store"];

pub(super) struct Script {
    pub migration: Migration,
    pub statements: Vec<Statement>,
    /// It does not fit in one transaction, so it runs statement by statement.
    pub runs_one_by_one: bool,
}

pub(super) struct Statement {
    /// In the migration's text.
    pub start: usize,
    pub sql: &'static str,
    pub action: Action,
}

impl Script {
    pub fn new(migration: Migration) -> Result<Self> {
        let text = migration.text();
        let statement = |range: std::ops::Range<usize>| {
            let sql = &text[range.clone()];
            Statement { start: range.start, sql, action: Action::of(sql) }
        };
        let statements: Vec<_> = statements(text).map(statement).collect();
        if let Some(command) = statements.iter().find(|it| it.sql.starts_with(['.', '#'])) {
            let message = format!(
                "{}: only the sqlite3 shell can run this, and a migration goes to SQLite as it is \
                 written; remove the shell's commands",
                migration.place(command.start)
            );
            return Err(Error::new(ErrorKind::Config, message));
        }
        let mut script = Self { migration, statements, runs_one_by_one: false };
        script.runs_one_by_one = text.starts_with(NO_TRANSACTION)
            || script.commits_in_its_middle()
            || script.statements.iter().any(Statement::refuses_transaction);
        Ok(script)
    }

    /// Pragmas do not count, since they often stand around a file's `begin` and `commit`.
    fn commits_in_its_middle(&self) -> bool {
        let from_first_work = self.statements.iter().skip_while(|it| !it.is_work());
        from_first_work.skip_while(|it| it.action != Action::Commit).any(Statement::is_work)
    }
}

impl Statement {
    /// Whether it may store something, and does not only prepare the session.
    pub fn is_work(&self) -> bool {
        matches!(self.action, Action::DropTable(_) | Action::Other)
    }

    fn refuses_transaction(&self) -> bool {
        match &self.action {
            Action::Rollback | Action::Vacuum | Action::Detach => true,
            Action::Pragma { name, value } => {
                name == "wal_checkpoint"
                    || (value.is_some() && SET_OUTSIDE_TRANSACTION.contains(&&**name))
            }
            _ => false,
        }
    }
}
