//! Runs a schema's files on an empty scratch database.

use std::ops::Range;
use std::pin::pin;

use bytes::Bytes;
use futures_util::SinkExt;
use siqqle_core::lexer::{Lexer, Lookalike, Syntax};
use siqqle_core::schema::{Fault, Schema, SchemaFile, Step};
use siqqle_core::scratch::{Result, ScratchError};
use tokio_postgres::error::{ErrorPosition, SqlState};
use tokio_postgres::{Client, Error as DriverError};

use super::statement::{Remedy, SchemaStatement};
use super::{connection, history_tables};
use crate::error::Error;

/// A setting of the database that lists the digests of its files, so that `generated::migrate` does
/// not run them again. A history table would show up among the user's own.
pub const LOADED_FILES: &str = "siqqle.loaded_files";

const DUMP_HEADER: &str = "-- PostgreSQL database dump";
const COPY_CHUNK: usize = 64 * 1024;

/// What a statement raises that has to run outside a transaction, or in a later one.
const NEEDS_OWN_TRANSACTION: [SqlState; 4] = [
    SqlState::ACTIVE_SQL_TRANSACTION,
    SqlState::UNSAFE_NEW_ENUM_VALUE_USAGE,
    SqlState::INVALID_TRANSACTION_TERMINATION,
    SqlState::OBJECT_IN_USE,
];

/// Gives each file the session that it would find if it were the only one to run.
const FRESH_SESSION: &str = "
    reset role; reset all; discard plans;
    set client_min_messages = error;
    select pg_catalog.set_config(split_part(setting, '=', 1),
                                 substr(setting, strpos(setting, '=') + 1), false)
    from pg_catalog.pg_db_role_setting, unnest(setconfig) as setting
    where setrole = 0
      and setdatabase = (select oid from pg_catalog.pg_database where datname = current_database())";

/// Whether a later file would find the same in a new session as in this one. The defaults of roles
/// and databases, and `alter system`, apply only to a new one; the rest is left only in this one.
const IS_LIKE_NEW_SESSION: &str = "
    select session_user = 'postgres' and pg_my_temp_schema() = 0
       and not exists (select from pg_prepared_statements where from_sql)
       and not exists (select from pg_cursors where is_holdable)
       and not exists (select from pg_event_trigger where evtevent = 'login')
       and not exists (select from pg_file_settings where sourcefile like '%.auto.conf')
       and not exists (select from pg_db_role_setting, unnest(setconfig) as setting
                       where split_part(setting, '=', 1) <> $1)";

pub fn load(url: &str, schema: &Schema) -> Result<()> {
    connection::with_client(url, async |client| run_files(client, schema, 0).await)
}

/// Loads a schema into a database that has its first `loaded` files. Tells whether files that are
/// added later can be run on it in the same way.
pub fn load_rest(url: &str, schema: &Schema, loaded: usize) -> Result<bool> {
    connection::with_client(url, async |client| {
        run_files(client, schema, loaded).await?;
        client.batch_execute("set search_path = pg_catalog").await.map_err(Error::postgres)?;
        let row = client.query_one(IS_LIKE_NEW_SESSION, &[&LOADED_FILES]).await;
        let sets_custom = schema.files().iter().any(|file| may_set_custom_setting(&file.text));
        Ok(!sets_custom && row.and_then(|row| row.try_get(0)).unwrap_or(false))
    })
}

/// Such a setting is empty after `reset all`, and NULL in a new session. The server does not list
/// them, so the text is searched, strings and bodies too.
fn may_set_custom_setting(sql: &str) -> bool {
    let sql = sql.to_ascii_lowercase();
    let is_between_words = |it: char| it.is_whitespace() || ";'$".contains(it);
    let words: Vec<_> = sql.split(is_between_words).filter(|word| !word.is_empty()).collect();
    let sets = |pair: &[&str]| {
        ["set", "reset", "local", "session"].contains(&pair[0]) && pair[1].contains('.')
    };
    words.windows(2).any(sets)
        || sql.split("set_config").skip(1).any(|rest| !rest.starts_with("('search_path'"))
}

async fn run_files(client: &Client, schema: &Schema, skipped: usize) -> Result<()> {
    let row = client.query_one("select quote_ident(current_database())", &[]).await;
    let database: String = row.and_then(|row| row.try_get(0)).map_err(Error::postgres)?;
    for file in &schema.files()[skipped..] {
        Loader { client, database: &database, file }.run().await?;
    }
    let digests: Vec<_> = schema.files().iter().map(SchemaFile::digest).collect();
    let digests = digests.join(" ");
    let note = format!("alter database {database} set {LOADED_FILES} = '{digests}'");
    // The last file may have left a role, or a default that forbids writing.
    let note = format!("begin read write; reset role; {note}; commit");
    Ok(client.batch_execute(&note).await.map_err(Error::postgres)?)
}

struct Loader<'a> {
    client: &'a Client,
    /// The database's name, quoted.
    database: &'a str,
    file: &'a SchemaFile,
}

struct Failure {
    error: DriverError,
    /// The statement, unless it was one of ours.
    sql: Option<Range<usize>>,
}

impl Loader<'_> {
    /// Runs the file in one transaction as migration tools do, or else statement by statement.
    async fn run(&self) -> Result<()> {
        let steps = self.file.steps().map_err(|fault| self.error(fault))?;
        let has_own = steps.iter().any(|step| {
            SchemaStatement::new(&self.file.text[step.sql.clone()])
                .leaves_transaction_open()
                .is_some()
        });
        let mut outcome = self.run_steps(&steps, !has_own).await;
        let code = outcome.as_ref().err().and_then(|failure| failure.error.code());
        if !has_own && code.is_some_and(|code| NEEDS_OWN_TRANSACTION.contains(code)) {
            self.client.batch_execute("rollback").await.map_err(Error::postgres)?;
            outcome = self.run_steps(&steps, false).await;
        }
        // A deferred constraint fails at our COMMIT, for which the last statement stands.
        let last = steps.last().map_or(0..0, |step| step.sql.clone());
        outcome.map_err(|Failure { error, sql }| self.explain(error, sql.unwrap_or(last)))
    }

    async fn run_steps(&self, steps: &[Step], wrapped: bool) -> std::result::Result<(), Failure> {
        let own = async |sql| {
            self.client.batch_execute(sql).await.map_err(|error| Failure { error, sql: None })
        };
        own(FRESH_SESSION).await?;
        if wrapped {
            own("begin").await?;
        }
        let mut in_transaction = wrapped;
        // `pg_dump --clean` starts by dropping what an empty database does not have.
        let mut cleaning = self.file.text.lines().take(5).any(|line| line == DUMP_HEADER);
        for step in steps {
            let statement = SchemaStatement::new(&self.file.text[step.sql.clone()]);
            cleaning &= !statement.starts("create");
            let drops = cleaning && statement.starts("drop|alter");
            let outcome = if let Some(data) = &step.data {
                if let Some(table) = statement.copied_table() {
                    // This makes a tool's table. Any other failure comes again from the COPY.
                    let probe = format!("select from {table} limit 0");
                    let _ = self.execute(&SchemaStatement::new(&probe), in_transaction, true).await;
                }
                self.copy(statement.sql, &self.file.text[data.clone()]).await
            } else if let Some(setting) = statement.default_setting() {
                let sql = format!("alter database {} {setting}", self.database);
                self.client.batch_execute(&sql).await
            } else if statement.is_skipped() {
                Ok(())
            } else {
                let guarded = in_transaction && !statement.controls_transaction();
                self.execute(&statement, guarded, !drops).await
            };
            if let Err(error) = outcome
                && !(drops && names_something_absent(&error))
            {
                return Err(Failure { error, sql: Some(step.sql.clone()) });
            }
            in_transaction = statement.leaves_transaction_open().unwrap_or(in_transaction);
        }
        if in_transaction { own("commit").await } else { Ok(()) }
    }

    /// Runs a statement, making up for what this server lacks. If `guarded`, a savepoint keeps
    /// the transaction usable after a failure.
    async fn execute(
        &self,
        statement: &SchemaStatement<'_>,
        guarded: bool,
        makes_history_table: bool,
    ) -> std::result::Result<(), DriverError> {
        let mut tried = Vec::new();
        loop {
            let Err(error) = self.attempt(statement.sql, guarded).await else { return Ok(()) };
            let remedy = error.as_db_error().and_then(|reported| {
                let table = history_tables::creation(reported.message(), self.file);
                let table = table.filter(|_| makes_history_table).map(Remedy::First);
                table.or_else(|| statement.remedy(reported))
            });
            match remedy {
                Some(Remedy::Ignore) => return Ok(()),
                Some(Remedy::First(sql)) if !tried.contains(&sql) => {
                    // If this fails, the statement's own error comes again and says more.
                    let _ = self.attempt(&sql, guarded).await;
                    tried.push(sql);
                }
                _ => return Err(error),
            }
        }
    }

    async fn attempt(&self, sql: &str, guarded: bool) -> std::result::Result<(), DriverError> {
        if !guarded {
            return self.client.batch_execute(sql).await;
        }
        self.client.batch_execute("savepoint siqqle").await?;
        let outcome = self.client.batch_execute(sql).await;
        let end = if outcome.is_ok() { "release siqqle" } else { "rollback to siqqle" };
        outcome.and(self.client.batch_execute(end).await)
    }

    async fn copy(&self, sql: &str, data: &str) -> std::result::Result<(), DriverError> {
        let mut sink = pin!(self.client.copy_in::<_, Bytes>(sql).await?);
        for chunk in data.as_bytes().chunks(COPY_CHUNK) {
            sink.send(Bytes::copy_from_slice(chunk)).await?;
        }
        sink.finish().await.map(drop)
    }

    fn explain(&self, error: DriverError, statement: Range<usize>) -> ScratchError {
        let Some(reported) = error.as_db_error() else {
            let message = Error::postgres(error).to_string();
            return self.error(Fault { range: statement, message, hint: None });
        };
        let sql = &self.file.text[statement.clone()];
        let token = match reported.position() {
            Some(ErrorPosition::Original(position)) => token_at(sql, *position),
            _ => None,
        };
        let range = token.map(|at| statement.start + at.start..statement.start + at.end);
        let hint = SchemaStatement::new(sql).advice(reported).or(reported.hint());
        let near = range.as_ref().map_or(0, |range| range.start - statement.start);
        let lookalike = Lookalike::near(sql, Syntax::Postgres, near)
            .map(|it| it.in_text(&self.file.text, statement.start));
        let notes: Vec<_> = [lookalike.as_deref(), reported.detail(), hint, reported.where_()]
            .into_iter()
            .flatten()
            .collect();
        self.error(Fault {
            range: range.unwrap_or(statement),
            message: reported.message().to_owned(),
            hint: (!notes.is_empty()).then(|| notes.join("\n")),
        })
    }

    fn error(&self, fault: Fault) -> ScratchError {
        ScratchError::in_file(self.file, fault)
    }
}

/// The token at a position that counts characters from 1, or the last one if that is the end.
fn token_at(sql: &str, position: u32) -> Option<Range<usize>> {
    let index = usize::try_from(position.checked_sub(1)?).ok()?;
    let (start, _) = sql.char_indices().nth(index).or_else(|| sql.char_indices().next_back())?;
    let token = Lexer::new(&sql[start..], Syntax::Postgres).next()?.ok()?;
    Some(start..start + token.end())
}

fn names_something_absent(error: &DriverError) -> bool {
    error.as_db_error().is_some_and(|reported| reported.message().ends_with("does not exist"))
}
