//! One connection, used so that nothing outlives a transaction and every wait ends.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use bytes::BytesMut;
use postgres_types::{IsNull, ToSql, Type, to_sql_checked};
use tokio_postgres::error::{DbError, Severity};
use tokio_postgres::{AsyncMessage, Client, Row};

use crate::connect;
use crate::connect::{Connection, OpenConnection};
use crate::error::{Error, ErrorKind, Result};
use crate::oids::Oid;
use crate::options::ConnectOptions;
use crate::tree::Nodes;

/// With these, the server reports each statement's tree in a notice.
const SEND_TREES: &str = "set local client_min_messages = log; \
    set local debug_pretty_print = off; set local debug_print_rewritten = on";

/// A tree is a message of the level LOG, which the server's own log ranks above ERROR.
const SPARE_LOG: &str = "set local log_min_messages = fatal";

/// Keeps users' objects out of catalog queries, and compilation from slowing them.
const READ_CATALOG: &str = "set local search_path = pg_catalog, pg_temp; set local jit = off";

const BEGIN: &str = "begin read only";
/// What stands for that, and for its end, in the transaction that holds temporary tables.
const BEGIN_INSIDE: &str = "savepoint siqqle; set transaction read only";
const END_INSIDE: &str = "rollback to siqqle; release siqqle";

pub struct DescribeConnection {
    client: Client,
    reader: AnswerReader,
    begin_temporary: String,
    /// Whether the transaction for temporary tables is open.
    holds_temporary: bool,
    begin_prepare: String,
    begin_without_tree: String,
    begin_lookup: String,
    /// A transaction may still be open: one that is kept, or that of an abandoned exchange.
    may_be_open: bool,
    /// Whether locks are in nobody's way, so that one transaction can serve many statements.
    pub is_alone: bool,
    /// What began the transaction that is kept open for that.
    kept: Option<String>,
}

struct AnswerReader {
    connection: Connection,
    server: String,
    patience: Duration,
    /// The first tree that came during the last wait.
    tree: Option<String>,
}

pub struct Prepared {
    pub params: Vec<Type>,
    pub columns: Vec<(String, Oid)>,
    pub tree: Option<Nodes>,
}

/// What the server made of a statement.
pub type Verdict<T = Prepared> = std::result::Result<T, Box<DbError>>;

/// NULL of whatever type.
#[derive(Debug)]
struct Null;

impl ToSql for Null {
    fn to_sql(
        &self,
        _: &Type,
        _: &mut BytesMut,
    ) -> Result<IsNull, Box<dyn std::error::Error + Send + Sync>> {
        Ok(IsNull::Yes)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl DescribeConnection {
    pub async fn open(options: &ConnectOptions) -> Result<Self> {
        // Unnamed statements leave nothing behind, whether or not there is a pooler.
        let link = connect::open(&options.clone().transaction_pooler(true)).await?;
        Self::on(link, options).await
    }

    pub async fn on(link: OpenConnection, options: &ConnectOptions) -> Result<Self> {
        let limit = options.connect_timeout.min(Duration::from_secs(3600));
        let spare_log = match link.connection.parameter("is_superuser") {
            Some("on") => SPARE_LOG.to_owned(),
            // Only a try shows whether a hosted server allows it. A caught refusal is not logged.
            _ => format!(
                "do 'begin {SPARE_LOG}; exception when insufficient_privilege then null; end'"
            ),
        };
        let mut connection = Self {
            client: link.client,
            reader: AnswerReader {
                connection: link.connection,
                server: format!("{}:{}", link.host, link.port),
                patience: limit * 3,
                tree: None,
            },
            begin_temporary: String::new(),
            holds_temporary: false,
            begin_prepare: String::new(),
            begin_without_tree: String::new(),
            begin_lookup: String::new(),
            may_be_open: false,
            is_alone: false,
            kept: None,
        };
        let milliseconds = limit.as_millis().max(1);
        let timeouts = format!(
            "set local lock_timeout = {milliseconds}; set local statement_timeout = {}",
            milliseconds * 2
        );
        let begin = connection.extend(BEGIN, &timeouts).await?;
        connection.begin_temporary = begin.replacen(BEGIN, "begin read write", 1);
        let begin_unlogged = connection.extend(&begin, &spare_log).await?;
        connection.begin_prepare = connection.extend(&begin_unlogged, SEND_TREES).await?;
        connection.begin_lookup = connection.extend(&begin, READ_CATALOG).await?;
        connection.begin_without_tree = begin_unlogged;
        Ok(connection)
    }

    /// `begin` followed by `settings`, if the server accepts those.
    async fn extend(&mut self, begin: &str, settings: &str) -> Result<String> {
        let extended = format!("{begin}; {settings}");
        let accepted = self.reader.wait(self.client.batch_execute(&extended)).await?.is_ok();
        self.end().await?;
        Ok(if accepted { extended } else { begin.to_owned() })
    }

    pub async fn prepare(&mut self, sql: &str) -> Result<Verdict> {
        self.prepare_after(self.begin_prepare.clone(), sql).await
    }

    /// Printing the tree is most of what a statement costs the server.
    pub async fn prepare_without_tree(&mut self, sql: &str) -> Result<Verdict> {
        self.prepare_after(self.begin_without_tree.clone(), sql).await
    }

    async fn prepare_after(&mut self, begin: String, sql: &str) -> Result<Verdict> {
        if self.kept.take().as_ref() != Some(&begin) {
            self.begin(begin.clone()).await?;
        }
        let answer = self.reader.wait(self.client.prepare(sql)).await?;
        let tree = self.reader.tree.take();
        let verdict = match answer {
            Ok(statement) => {
                let columns = statement.columns().iter();
                Ok(Ok(Prepared {
                    params: statement.params().to_vec(),
                    columns: columns.map(|it| (it.name().to_owned(), it.type_().oid())).collect(),
                    tree: tree.as_deref().and_then(Nodes::from_notice),
                }))
            }
            Err(error) => self.blame(error).map(Err),
        };
        if self.is_alone && !self.holds_temporary && matches!(verdict, Ok(Ok(_))) {
            self.kept = Some(begin);
            return verdict;
        }
        let ended = self.end().await;
        verdict.and_then(|verdict| ended.map(|()| verdict))
    }

    /// The error as the fault of the statement, unless it is the server's.
    fn blame(&self, error: tokio_postgres::Error) -> Result<Box<DbError>> {
        let is_fault = |report: &&DbError| {
            let is_fatal =
                matches!(report.parsed_severity(), Some(Severity::Fatal | Severity::Panic));
            // The connection, a deadlock, resources, an operator, the system; then a lock timeout.
            let classes = ["08", "40", "53", "57", "58", "55P03"];
            !is_fatal && !classes.iter().any(|class| report.code().code().starts_with(class))
        };
        if let Some(report) = error.as_db_error().filter(is_fault) {
            return Ok(Box::new(report.clone()));
        }
        let error = Error::postgres(error);
        let server = &self.reader.server;
        Err(match error.code() {
            Some("55P03") => error.reclassify(
                ErrorKind::Timeout,
                &format!(
                    "a table on {server} stays locked; try again when its migration has ended"
                ),
            ),
            _ => self.reader.failed(error),
        })
    }

    /// Runs queries on the catalog, each with a list of OIDs for `$1`. An empty list finds no rows.
    pub async fn look_up<const N: usize>(
        &mut self,
        queries: [(&str, &[Oid]); N],
    ) -> Result<[Vec<Row>; N]> {
        self.begin(self.begin_lookup.clone()).await?;
        let mut answers = [const { Vec::new() }; N];
        for ((sql, oids), answer) in queries.into_iter().zip(&mut answers) {
            if !oids.is_empty() {
                let rows = self
                    .reader
                    .run(self.client.query_typed(sql, &[(&oids, Type::OID_ARRAY)]))
                    .await;
                match rows {
                    Ok(rows) => *answer = rows,
                    Err(error) if error.code().is_some() => {
                        return self.end().await.and(Err(error));
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        self.end().await?;
        Ok(answers)
    }

    /// Runs one query on the catalog that takes no parameter.
    pub async fn list(&mut self, sql: &str) -> Result<Vec<Row>> {
        self.begin(self.begin_lookup.clone()).await?;
        let rows = self.reader.run(self.client.query_typed(sql, &[])).await?;
        self.end().await.map(|()| rows)
    }

    /// Opens a transaction that may write, and that all else happens inside until `end_temporary`.
    pub async fn begin_temporary(&mut self) -> Result<Verdict<()>> {
        self.end_open().await?;
        self.holds_temporary = true;
        let begun = self.reader.wait(self.client.batch_execute(&self.begin_temporary)).await?;
        let Err(error) = begun else { return Ok(Ok(())) };
        self.end_temporary().await?;
        self.blame(error).map(Err)
    }

    /// Runs the definition of a temporary table, with NULL for any parameters.
    pub async fn make_temporary(&mut self, sql: &str) -> Result<Verdict<()>> {
        self.reader.run(self.client.batch_execute("savepoint siqqle")).await?;
        let making = async {
            let statement = self.client.prepare(sql).await?;
            self.client.execute_raw(&statement, statement.params().iter().map(|_| Null)).await?;
            self.client.batch_execute("release siqqle").await
        };
        let Err(error) = self.reader.wait(making).await? else { return Ok(Ok(())) };
        let report = self.blame(error)?;
        self.end().await.map(|()| Err(report))
    }

    /// Rolls the temporary tables back, if there are any.
    pub async fn end_temporary(&mut self) -> Result<()> {
        if self.holds_temporary {
            self.reader.run(self.client.batch_execute("rollback")).await?;
            self.holds_temporary = false;
            self.may_be_open = false;
        }
        Ok(())
    }

    async fn begin(&mut self, mut sql: String) -> Result<()> {
        self.end_open().await?;
        self.may_be_open = true;
        if self.holds_temporary {
            sql = sql.replacen(BEGIN, BEGIN_INSIDE, 1);
        }
        self.reader.run(self.client.batch_execute(&sql)).await
    }

    /// Ends a transaction that was kept or abandoned, and with it its locks.
    pub async fn end_open(&mut self) -> Result<()> {
        self.kept = None;
        if self.may_be_open { self.end().await } else { Ok(()) }
    }

    async fn end(&mut self) -> Result<()> {
        let sql = if self.holds_temporary { END_INSIDE } else { "rollback" };
        self.reader.run(self.client.batch_execute(sql)).await?;
        self.may_be_open = false;
        Ok(())
    }
}

impl AnswerReader {
    async fn run<T>(
        &mut self,
        work: impl Future<Output = std::result::Result<T, tokio_postgres::Error>>,
    ) -> Result<T> {
        self.wait(work).await?.map_err(|error| self.failed(Error::postgres(error)))
    }

    /// Drives the connection until `work` is done or patience runs out.
    async fn wait<T>(&mut self, work: impl Future<Output = T>) -> Result<T> {
        self.tree = None;
        let mut work = pin!(work);
        let patience = self.patience;
        let driven = poll_fn(|context| {
            loop {
                if let Poll::Ready(output) = work.as_mut().poll(context) {
                    return Poll::Ready(Ok(output));
                }
                let error = match std::task::ready!(self.connection.poll_message(context)) {
                    Some(Ok(AsyncMessage::Notice(notice))) => {
                        self.note(&notice);
                        continue;
                    }
                    Some(Ok(_)) => continue,
                    Some(Err(error)) => Error::postgres(error),
                    None => Error::new(ErrorKind::Connection, "the connection is closed"),
                };
                return Poll::Ready(Err(self.failed(error)));
            }
        });
        tokio::time::timeout(patience, driven).await.unwrap_or_else(|_| {
            let message = format!("{} gave no answer within {patience:?}", self.server);
            Err(Error::new(ErrorKind::Timeout, message))
        })
    }

    /// Later trees are of the driver's look-ups, and one with a context is of a domain's check.
    fn note(&mut self, notice: &DbError) {
        let is_tree = |detail: &&str| detail.starts_with("({QUERY") || detail.trim() == "<>";
        if self.tree.is_none() && notice.where_().is_none() {
            self.tree = notice.detail().filter(is_tree).map(str::to_owned);
        }
    }

    fn failed(&self, error: Error) -> Error {
        let kind = error.kind;
        error.reclassify(kind, &format!("could not describe a statement on {}", self.server))
    }
}
