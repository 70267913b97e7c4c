//! Asks a server about statements. It only prepares them, and reads `information_schema`.

mod call;
mod catalog;
mod columns;
mod returning;

use std::fmt;

pub use catalog::read_schema;
use siqqle_core::facts::{Facts, Question};
use siqqle_core::lexer::{Syntax, significant};
use siqqle_core::numbered::preparable;
use siqqle_lower::schema::{ResultColumn, Schema};

use crate::error::{Error, Result};
use crate::options::ConnectOptions;
use crate::refusal::Mistake;
use crate::session::{Answer, Session};
use crate::spelling::without_driver_parameters;

/// The server has parsed the statement, and runs its kind only as text.
const CANNOT_BE_PREPARED: u16 = 1295;
/// The longest that `lock_wait_timeout` can be, in seconds.
const LONGEST_LOCK_WAIT: u64 = 31_536_000;

/// A condition that, for all that inference knows, is true, false or NULL anew for each row.
pub fn unknown_condition() -> &'static str {
    siqqle_lower::unknown_condition(false)
}

/// Why there are no facts about a statement.
#[derive(Debug)]
pub enum Refusal {
    /// The statement is wrong, at bytes of [`Question::sql`]. Others can still be described.
    Statement(Mistake),
    /// The server takes it, but it would store or give a wrong value.
    WrongValue(siqqle_lower::Refusal),
    /// The connection failed, or the server did not answer in time.
    Connection(Error),
}

/// A connection that describes statements, with the schema that it found when it was opened.
pub struct Describer {
    session: Session,
    schema: Schema,
}

impl Describer {
    /// Connects. The options' connect timeout also bounds each wait for a lock, and three times
    /// that bounds each wait for an answer.
    pub async fn connect(options: &ConnectOptions) -> Result<Self> {
        Self::on(Session::open(options).await?).await
    }

    /// The same on a session that is used for nothing else afterwards.
    pub async fn on(mut session: Session) -> Result<Self> {
        // A read-only transaction refuses even to prepare a write. Nothing is committed instead.
        session.rows("SET SESSION TRANSACTION READ WRITE").await?;
        let lock_wait = (session.patience / 3).as_secs().clamp(1, LONGEST_LOCK_WAIT);
        let settings = format!(
            "SET autocommit = 0, lock_wait_timeout = {lock_wait}, sql_select_limit = {}",
            u64::MAX
        );
        session.rows(&settings).await?;
        let schema = read_schema(&mut session).await?;
        Ok(Self { session, schema })
    }

    /// The database's tables and views.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The facts about a statement, which is not run.
    pub async fn facts(&mut self, question: &Question) -> Result<Facts, Refusal> {
        let columns = self.columns(&question.sql).await?;
        siqqle_lower::facts(&self.schema, question, &columns).map_err(Refusal::WrongValue)
    }

    /// The columns of a statement's result, as the server gives them.
    pub async fn columns(&mut self, sql: &str) -> Result<Vec<ResultColumn>, Refusal> {
        let sql = preparable(sql, Syntax::MySql);
        let sent = without_driver_parameters(&sql);
        self.result_of(&sent).await?.map_err(|error| {
            let mut mistake = Mistake::new(&error, &sent, &self.schema.name);
            mistake.range = mistake.range.and_then(|range| {
                let start = same_offset(&sent, range.start, &sql)?;
                Some(start..(start + range.len()).min(sql.len()))
            });
            Refusal::Statement(mistake)
        })
    }

    /// Ends the session.
    pub async fn close(self) {
        self.session.close().await;
    }

    async fn result_of(&mut self, sql: &str) -> Result<Answer<Vec<ResultColumn>>> {
        match self.prepare(sql).await? {
            Ok(columns) if columns.is_empty() => {}
            Err(error) if error.code == CANNOT_BE_PREPARED => return Ok(Ok(Vec::new())),
            answer => return Ok(answer),
        }
        // The server says what these two return only when it runs them.
        if let Some(select) = returning::as_select(sql) {
            return self.prepare(&select).await;
        }
        match call::Call::read(sql) {
            Some(call) => call.columns(self).await,
            None => Ok(Ok(Vec::new())),
        }
    }

    async fn prepare(&mut self, sql: &str) -> Result<Answer<Vec<ResultColumn>>> {
        let described = |column| columns::describe(column, &self.schema);
        match self.session.prepare(sql).await? {
            Ok(columns) => Ok(Ok(columns.iter().map(described).collect())),
            Err(error) => Ok(Err(error)),
        }
    }
}

/// An offset of `text` in `other`, which has the same tokens with other blanks between them.
fn same_offset(text: &str, offset: usize, other: &str) -> Option<usize> {
    let mut pairs = significant(text, Syntax::MySql).zip(significant(other, Syntax::MySql));
    let (own, twin) = pairs.find(|(own, _)| offset < own.end())?;
    Some(twin.start + offset.saturating_sub(own.start))
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Connection(error)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Statement(mistake) => f.write_str(&mistake.message),
            Self::WrongValue(refusal) => f.write_str(&refusal.message),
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
