//! Runs the statements of one file, in one transaction.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::{Connection, ErrorCode};
use siqqle_core::lexer::{Lexer, Lookalike, Syntax, significant};
use siqqle_core::schema::{Fault, SchemaFile};
use siqqle_core::scratch::{Context, ScratchError};

use super::remedies;
use crate::Refusal;
use crate::running::{accept_old_strings, run_statement, set_keys, without_cascading_drop};
use crate::script::Action;

/// Those that bear on what later statements do, or on what the database holds. The others tune a
/// connection, a file or the whole process.
const PRAGMAS_THAT_RUN: [&str; 10] = [
    "application_id",
    "case_sensitive_like",
    "defer_foreign_keys",
    "foreign_keys",
    "ignore_check_constraints",
    "legacy_alter_table",
    "recursive_triggers",
    "trusted_schema",
    "user_version",
    "writable_schema",
];

/// A statement gets so many rounds of SQLite's steps, enough to make some millions of rows. The
/// time is for one whose steps are slow.
const STEPS_IN_ROUND: i32 = 1000;
const MOST_ROUNDS: u32 = 100_000;
const LONGEST_STATEMENT: Duration = Duration::from_secs(60);

/// The statement at this range failed.
struct Failure(Range<usize>, rusqlite::Error);

/// Foreign keys are on, as in `generated::migrate`. The shell and most tools leave them off, so a
/// file that fails gets a second try that way.
pub(super) fn run(
    open: &dyn Fn() -> rusqlite::Result<Connection>,
    file: &SchemaFile,
    statements: &[Range<usize>],
) -> Result<(), ScratchError> {
    let text = &file.text;
    let mut has_keys = true;
    loop {
        let attempt = open().and_then(|connection| Attempt::begin(connection, has_keys));
        let mut attempt = attempt.context("open a database in memory")?;
        match attempt.run(file, statements) {
            Ok(()) => return Ok(()),
            Err(Failure(range, error)) if !has_keys || is_endless(&error) => {
                return Err(ScratchError::in_file(file, attempt.explain(&error, text, range)));
            }
            Err(_) => has_keys = false,
        }
    }
}

fn is_endless(error: &rusqlite::Error) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::OperationInterrupted | ErrorCode::DiskFull))
}

/// Dropping it rolls back what it has not committed.
struct Attempt {
    connection: Connection,
    /// When the running statement began, and how many rounds it has had.
    spent: Arc<Mutex<(Instant, u32)>>,
    /// A savepoint stands for the file's own transaction.
    is_in_own_transaction: bool,
    has_attached: bool,
}

impl Attempt {
    fn begin(mut connection: Connection, has_keys: bool) -> rusqlite::Result<Self> {
        let spent = Arc::new(Mutex::new((Instant::now(), 0)));
        let shared = Arc::clone(&spent);
        let is_over = move || {
            let (began, rounds) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
            *rounds += 1;
            *rounds > MOST_ROUNDS || began.elapsed() > LONGEST_STATEMENT
        };
        connection.progress_handler(STEPS_IN_ROUND, Some(is_over))?;
        connection.authorizer(Some(deny_files))?;
        accept_old_strings(&connection)?;
        set_keys(&connection, has_keys)?;
        connection.execute_batch("begin")?;
        Ok(Self { connection, spent, is_in_own_transaction: false, has_attached: false })
    }

    fn run(&mut self, file: &SchemaFile, statements: &[Range<usize>]) -> Result<(), Failure> {
        for range in statements {
            let sql = &file.text[range.clone()];
            let action = Action::of(sql);
            *self.spent.lock().unwrap_or_else(PoisonError::into_inner) = (Instant::now(), 0);
            self.run_one(&action, sql, file).map_err(|error| Failure(range.clone(), error))?;
        }
        // A deferred constraint fails here, for which the last statement stands.
        let last = statements.last().cloned().unwrap_or_default();
        self.connection.execute_batch("commit").map_err(|error| Failure(last, error))
    }

    fn run_one(&mut self, action: &Action, sql: &str, file: &SchemaFile) -> rusqlite::Result<()> {
        let run = |sql| self.connection.execute_batch(sql);
        match action {
            Action::Begin => {
                self.is_in_own_transaction = true;
                run("savepoint siqqle_file")
            }
            Action::Commit | Action::Rollback => {
                match std::mem::take(&mut self.is_in_own_transaction) {
                    true if *action == Action::Rollback => run("rollback to siqqle_file"),
                    _ => Ok(()),
                }
            }
            // A dump writes virtual tables straight into the schema, which must then be read anew.
            Action::Pragma { name, .. } if name == "writable_schema" => {
                run("pragma writable_schema = reset")?;
                run_statement(&self.connection, sql)
            }
            Action::Pragma { name, .. } if !PRAGMAS_THAT_RUN.contains(&&**name) => Ok(()),
            // Preparing them checks their syntax, and does nothing more.
            Action::Vacuum | Action::Detach => self.connection.prepare(sql).map(drop),
            Action::Attach => self.attach(sql),
            _ => without_cascading_drop(&self.connection, action, || {
                remedies::run(&self.connection, sql, file)
            }),
        }
    }

    /// An empty database takes the place of the file.
    fn attach(&mut self, sql: &str) -> rusqlite::Result<()> {
        self.has_attached = true;
        let Some(word) = significant(sql, Syntax::Sqlite).find(|token| token.is("as")) else {
            return run_statement(&self.connection, sql);
        };
        let in_memory = format!("{:<1$}{2}", "attach ''", word.start, &sql[word.start..]);
        match run_statement(&self.connection, &in_memory) {
            Err(error) if error.to_string().ends_with("is already in use") => Ok(()),
            outcome => outcome,
        }
    }

    fn explain(&self, error: &rusqlite::Error, text: &str, statement: Range<usize>) -> Fault {
        let fault = |message: &str, hint: &str| Fault {
            range: statement.clone(),
            message: message.to_owned(),
            hint: Some(hint.to_owned()),
        };
        if is_endless(error) {
            return fault(
                "the statement does not end, or makes more rows than a scratch database takes",
                "give any recursion an end, and keep bulk data out of the schema",
            );
        } else if let rusqlite::Error::InvalidParameterCount(..) = error {
            return fault("a statement of the schema has a parameter", "write the value itself");
        }
        let sql = &text[statement.clone()];
        let refusal = Refusal::new(error, sql);
        let lookalike = Lookalike::near(sql, Syntax::Sqlite, refusal.offset.unwrap_or(0));
        let hint = match lookalike {
            Some(lookalike) => &lookalike.in_text(text, statement.start),
            None if self.has_attached && refusal.missing_table().is_some() => {
                "an attached database is empty here; check the spelling, or build from a dump"
            }
            None => refusal.usual_fix,
        };
        let token = refusal.offset.and_then(|offset| {
            let length =
                Lexer::new(&sql[offset..], Syntax::Sqlite).next()?.map_or(1, |it| it.end());
            Some(statement.start + offset..statement.start + offset + length)
        });
        Fault { range: token.unwrap_or(statement.clone()), ..fault(&refusal.message, hint) }
    }
}

/// Whatever the reading of a statement's words has missed, SQLite itself is kept from files.
fn deny_files(context: AuthContext<'_>) -> Authorization {
    match context.action {
        AuthAction::Attach { filename: "" } => Authorization::Allow,
        AuthAction::Attach { .. }
        | AuthAction::Unknown { code: rusqlite::ffi::SQLITE_ATTACH, .. } => Authorization::Deny,
        AuthAction::Pragma { pragma_name, pragma_value: Some(_) }
            if ["_directory", "_heap_limit"]
                .iter()
                .any(|end| pragma_name.to_lowercase().ends_with(end)) =>
        {
            Authorization::Ignore
        }
        _ => Authorization::Allow,
    }
}
