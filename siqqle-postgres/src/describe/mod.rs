//! Asks a server about statements. It only prepares them, inside read-only transactions.
//! Where that is allowed, it makes the temporary tables that they name, and rolls those back.

mod casts;
mod connection;
mod lookup;
mod parameters;
mod statement;
mod temporary;

use std::fmt;

pub use casts::with_casts;
use connection::DescribeConnection;
use siqqle_core::facts::{Facts, Name, Question};
use statement::Statement;

use crate::catalog::Catalog;
use crate::connect::OpenConnection;
use crate::error::{Error, Result};
use crate::infer;
use crate::options::ConnectOptions;
use crate::tree::Mentions;

/// How many trees are held while the catalog is read for them.
const STATEMENTS_AT_ONCE: usize = 64;

/// A condition that, for all that inference knows, is true, false or NULL anew for each row.
pub const UNKNOWN_CONDITION: &str = "nullif(pg_catalog.random() < 0.5, pg_catalog.random() < 0.5)";

/// Why there are no facts about a statement.
#[derive(Debug)]
pub enum Refusal {
    /// The statement is wrong. Others can still be described.
    Statement {
        /// What is wrong.
        message: String,
        /// How to fix it.
        hint: Option<String>,
        /// Where, as a byte offset into [`Question::sql`].
        offset: Option<usize>,
        /// The server's code, if it was the server that refused.
        sqlstate: Option<String>,
    },
    /// The connection failed, or the server did not answer in time.
    Connection(Error),
}

/// A connection that describes statements, and remembers what it has read of the catalog.
pub struct Describer {
    connection: DescribeConnection,
    catalog: Catalog,
    may_make_tables: bool,
}

impl Describer {
    /// Connects. The options' connect timeout also bounds each wait for a lock, and three times
    /// that bounds each wait for an answer.
    pub async fn connect(options: &ConnectOptions) -> Result<Self> {
        Ok(Self {
            connection: DescribeConnection::open(options).await?,
            catalog: Catalog::new(),
            may_make_tables: options.describes_temporary_tables,
        })
    }

    /// The same on a connection that was opened with `options`.
    pub async fn on(opened: OpenConnection, options: &ConnectOptions) -> Result<Self> {
        let connection = DescribeConnection::on(opened, options).await?;
        let may_make_tables = options.describes_temporary_tables;
        Ok(Self { connection, catalog: Catalog::new(), may_make_tables })
    }

    /// Says that nobody else uses the database, so that locks need not be given up after each
    /// statement.
    pub fn assume_alone(&mut self) {
        self.connection.is_alone = true;
    }

    /// The enums, domains and composite types that are the user's own and not an extension's.
    pub async fn user_types(&mut self) -> Result<Vec<Name>> {
        lookup::user_types(&mut self.connection).await
    }

    /// The user's own tables and materialized views, without partitions.
    pub async fn user_tables(&mut self) -> Result<Vec<Name>> {
        lookup::user_tables(&mut self.connection).await
    }

    /// Adds to `answers` what [`facts`](Self::facts) gives for each question, until the connection
    /// fails. It reads the catalog once for many statements, which spares the server much work.
    pub async fn facts_of_each(
        &mut self,
        questions: &[&Question],
        answers: &mut Vec<Result<Facts, Refusal>>,
    ) -> Result<()> {
        let is_plain = |question: &Question| question.temporary_tables.is_empty();
        for run in questions.chunk_by(|a, b| is_plain(a) && is_plain(b)) {
            if !is_plain(run[0]) {
                answers.push(unless_lost(self.facts(run[0]).await)?);
                continue;
            }
            self.connection.end_temporary().await?;
            for group in run.chunks(STATEMENTS_AT_ONCE) {
                self.facts_of_group(group, answers).await?;
                // The server has room for only so many locks.
                self.connection.end_open().await?;
            }
        }
        Ok(())
    }

    /// The facts, with the tables that the connection sees.
    async fn facts_as_it_stands(&mut self, question: &Question) -> Result<Facts, Refusal> {
        let mut answers = Vec::new();
        self.facts_of_group(&[question], &mut answers).await?;
        answers.remove(0)
    }

    async fn facts_of_group(
        &mut self,
        questions: &[&Question],
        answers: &mut Vec<Result<Facts, Refusal>>,
    ) -> Result<()> {
        let mut statements = Vec::new();
        let mut outcome = Ok(());
        for question in questions {
            match unless_lost(Statement::prepare(&mut self.connection, question).await) {
                Ok(statement) => statements.push(statement),
                // The server still answers, as after a wait for a lock, so the earlier ones can end.
                Err(error) if error.code().is_some() => {
                    outcome = Err(error);
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        let finished = self.finish(statements, answers).await;
        outcome.and(finished)
    }

    async fn finish(
        &mut self,
        statements: Vec<Result<Statement<'_>, Refusal>>,
        answers: &mut Vec<Result<Facts, Refusal>>,
    ) -> Result<()> {
        let mut mentions = Mentions::default();
        let mut inputs = Vec::new();
        for statement in statements.iter().flatten() {
            statement.add_mentions(&mut mentions);
            inputs.push(statement.input());
        }
        lookup::complete(&mut self.connection, &mut self.catalog, mentions).await?;
        let mut all_facts = infer::facts(&self.catalog, &inputs).into_iter();
        for statement in statements {
            answers.push(match statement {
                Ok(statement) => {
                    let facts = all_facts.next().unwrap_or_default();
                    unless_lost(statement.confirm(&mut self.connection, facts).await)?
                }
                Err(refusal) => Err(refusal),
            });
        }
        Ok(())
    }
}

/// Tells a failure of the connection from an answer.
fn unless_lost<T>(answer: Result<T, Refusal>) -> Result<Result<T, Refusal>> {
    match answer {
        Err(Refusal::Connection(error)) => Err(error),
        answer => Ok(answer),
    }
}

impl Refusal {
    fn own(message: String, hint: &str, offset: Option<usize>) -> Self {
        Self::Statement { message, hint: Some(hint.to_owned()), offset, sqlstate: None }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Connection(error)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Statement { message, .. } => f.write_str(message),
            Self::Connection(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Refusal {}

impl fmt::Debug for Describer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Describer").finish_non_exhaustive()
    }
}
