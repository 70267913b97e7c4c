//! Runs one statement, and relays its result sets.

use mysql_async::prelude::{Protocol, Queryable};
use mysql_async::{Conn, Params, QueryResult, Value as MySqlValue};

use super::collation;
use super::error::classify;
use super::prepared::{KeptStatements, LastNames, Prepared};
use super::statement::{self, Count};
use super::values::decode;
use super::worker::Outbox;
use crate::relay::{self, BoundStatement, Signals};
use crate::runtime::yield_once;
use crate::{Error, ErrorKind, Result};

/// The protocol counts parameters in 16 bits.
pub(super) const MAX_PARAMETERS: usize = 65_535;
/// How many rows that nobody will read are skipped before other tasks get a turn.
const SKIPPED_AT_ONCE: u64 = 256;
const CANNOT_BE_PREPARED: u16 = 1295;
/// The warnings that a value was cut at `group_concat_max_len`, or dropped at `max_allowed_packet`
/// or at MariaDB's limit on the depth of JSON.
const TRUNCATED: [u16; 3] = [1260, 1301, 4040];

#[derive(Clone, Copy)]
pub(super) struct Run {
    /// Nothing of the request has run, so it can be tried again. Later, a part may be stored for
    /// good: by a change of schema, by a procedure, or in a table with no transactions.
    pub is_first: bool,
    pub in_transaction: bool,
    /// From a value this long on, rows wait until the server has said whether it cut one short.
    pub doubtful_length: usize,
}

/// What came back for a statement.
struct Received {
    /// `None` if there was no result set.
    rows: Option<u64>,
    is_doubtful: bool,
}

pub(super) async fn run(
    connection: &mut Conn,
    kept: &mut KeptStatements,
    signals: &Signals,
    mut bound: BoundStatement<MySqlValue>,
    run: Run,
    output: &mut Outbox,
) -> Result<u64> {
    let count = bound.values.len();
    if count > MAX_PARAMETERS {
        let message = format!(
            "the statement has {count} parameters, and MySQL takes {MAX_PARAMETERS}; split it"
        );
        return Err(Error::new(ErrorKind::Usage, message));
    }
    let received = match kept.get(&bound.sql) {
        Some(prepared) => execute(connection, prepared, &mut bound, run, signals, output).await?,
        None => return Box::pin(run_anew(connection, kept, signals, bound, run, output)).await,
    };
    conclude(connection, signals, &bound, received, output).await
}

/// Prepares the statement first, if the server can.
async fn run_anew(
    connection: &mut Conn,
    kept: &mut KeptStatements,
    signals: &Signals,
    mut bound: BoundStatement<MySqlValue>,
    run: Run,
    output: &mut Outbox,
) -> Result<u64> {
    if !bound.notes.is_used_once
        && let Some(oldest) = kept.make_room()
    {
        // If the connection is lost, the next step finds out.
        let _ = connection.close(oldest.statement).await;
    }
    let mut prepared = Prepared::new(connection, &bound).await;
    let mut own_collation = None;
    if let Err(error) = &prepared {
        own_collation = collation::yield_to_column(connection, error).await.map_err(classify)?;
    }
    if own_collation.is_some() {
        prepared = Prepared::new(connection, &bound).await;
    }
    let (received, prepared) = match prepared {
        Ok(mut prepared) => {
            let running = execute(connection, &mut prepared, &mut bound, run, signals, output);
            (running.await, Some(prepared))
        }
        Err(error) => (run_as_text(connection, error, &bound, run, signals, output).await, None),
    };
    let outcome = match received {
        Ok(received) => conclude(connection, signals, &bound, received, output).await,
        Err(error) => Err(error),
    };
    let to_close = match prepared {
        Some(prepared) if own_collation.is_none() && !bound.notes.is_used_once => {
            kept.keep(bound.sql, prepared)
        }
        prepared => prepared,
    };
    if let Some(prepared) = to_close {
        let _ = connection.close(prepared.statement).await;
    }
    if let Some(own) = own_collation {
        // The outcome stands: if the connection is lost, its next use finds out.
        let _ = collation::set(connection, &own).await;
    }
    outcome
}

/// Gives the number of rows affected, unless the server kept quiet about a failure.
async fn conclude(
    connection: &mut Conn,
    signals: &Signals,
    bound: &BoundStatement<MySqlValue>,
    Received { rows, is_doubtful }: Received,
    output: &mut Outbox,
) -> Result<u64> {
    let BoundStatement { sql, notes, .. } = bound;
    if signals.is_stopped() && statement::hides_kill(sql) {
        return Err(relay::stopped());
    }
    let count = || notes.outline.map_or_else(|| statement::count(sql), |outline| outline.count);
    let affected = rows.unwrap_or_else(|| rows_matched(connection, count));
    if let Some(outline) = notes.outline.filter(|_| notes.wants_last_id) {
        output.events.last_id(outline.inserted_id(connection)?);
    }
    let may_aggregate = || {
        notes.outline.is_some_and(|outline| outline.has_documents)
            || statement::mentions(sql, &["json_arrayagg", "json_objectagg", "group_concat"])
    };
    // The server lists only the first of many warnings.
    if connection.get_warnings() > 0
        && (is_doubtful || (may_aggregate() && has_warning(connection, &TRUNCATED).await?))
    {
        output.events.clear();
        let message = "the server cut an aggregate short; it is over `max_allowed_packet` or `group_concat_max_len`, or nests too deep";
        return Err(Error::new(ErrorKind::Database, message));
    }
    Ok(affected)
}

/// A statement of a kind that cannot be prepared runs all the same, if it has no values.
async fn run_as_text(
    connection: &mut Conn,
    refusal: mysql_async::Error,
    bound: &BoundStatement<MySqlValue>,
    run: Run,
    signals: &Signals,
    output: &mut Outbox,
) -> Result<Received> {
    let is_unpreparable =
        matches!(&refusal, mysql_async::Error::Server(it) if it.code == CANNOT_BE_PREPARED);
    if !is_unpreparable || !bound.values.is_empty() {
        let error = classify(refusal);
        let is_lost = run.is_first && error.kind() == ErrorKind::Connection;
        return Err(if is_lost { error.worth_second_try() } else { error });
    }
    signals.check()?;
    let results = connection.query_iter(&*bound.sql).await;
    receive(results, &mut LastNames::default(), run, signals, output).await
}

async fn execute(
    connection: &mut Conn,
    prepared: &mut Prepared,
    bound: &mut BoundStatement<MySqlValue>,
    run: Run,
    signals: &Signals,
    output: &mut Outbox,
) -> Result<Received> {
    bound.check_count(prepared.statement.num_params().into())?;
    signals.check()?;
    // Its caller is gone, perhaps for long, and it must not overwrite what was stored since.
    if signals.is_abandoned() && !run.in_transaction {
        return Ok(Received { rows: Some(0), is_doubtful: false });
    }
    let values = match std::mem::take(&mut bound.values) {
        none if none.is_empty() => Params::Empty,
        values => Params::Positional(values),
    };
    let results = connection.exec_iter(&prepared.statement, values).await;
    receive(results, &mut prepared.names, run, signals, output).await
}

async fn receive(
    results: mysql_async::Result<QueryResult<'_, '_, impl Protocol>>,
    names: &mut LastNames,
    run: Run,
    signals: &Signals,
    output: &mut Outbox,
) -> Result<Received> {
    let mut results = results.map_err(classify)?;
    let mut rows = None;
    let mut is_doubtful = false;
    while let Some(columns) = results.columns() {
        if !columns.is_empty() {
            output.events.start(names.of(&columns));
            rows.get_or_insert(0);
        }
        while let Some(row) = results.next().await.map_err(classify)? {
            rows = rows.map(|rows| rows + 1);
            if !signals.is_abandoned() {
                let value_at = |at| row.as_ref(at).unwrap_or(&MySqlValue::NULL);
                let is_long = |at| matches!(value_at(at), MySqlValue::Bytes(it) if it.len() >= run.doubtful_length);
                is_doubtful |= run.doubtful_length < usize::MAX && (0..columns.len()).any(is_long);
                output.events.row(columns.len(), |at| decode(value_at(at), &columns[at]));
                if output.events.is_due() && !is_doubtful {
                    output.send().await;
                }
            } else if rows.is_some_and(|rows| rows % SKIPPED_AT_ONCE == 0) {
                // The KILL that ends these rows may have to be sent from this same thread.
                yield_once().await;
            }
        }
        output.events.end();
    }
    // An error in place of a later result set shows only when one more row is asked for.
    results.next().await.map_err(classify)?;
    Ok(Received { rows, is_doubtful })
}

/// The server counts the rows that changed, and tells the rest in a line of text. Asking it to
/// count matched rows would make a skipped insert look like one that was made.
fn rows_matched(connection: &Conn, count: impl FnOnce() -> Count) -> u64 {
    let info = connection.info();
    let number_after = |label| info.strip_prefix(label)?.split(' ').next()?.parse().ok();
    number_after("Rows matched: ").unwrap_or_else(|| match count() {
        Count::Offered => number_after("Records: ").unwrap_or(1),
        Count::Reported => connection.affected_rows(),
    })
}

/// Whether the last statement gave one of these warnings.
pub(super) async fn has_warning(connection: &mut Conn, codes: &[u16]) -> Result<bool> {
    let warnings: Vec<mysql_async::Row> =
        connection.query("SHOW WARNINGS").await.map_err(classify)?;
    let code = |row: &mysql_async::Row| row.get_opt::<u16, _>(1)?.ok();
    Ok(warnings.iter().filter_map(code).any(|code| codes.contains(&code)))
}
