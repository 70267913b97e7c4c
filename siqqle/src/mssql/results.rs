//! Sends one batch, and reads its answer.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mssql_tds::connection::tds_client::{ExecuteOptions, ResultSet, StatementResult, TdsClient};
use mssql_tds::core::{CancelHandle, TdsResult};
use mssql_tds::datatypes::sqldatatypes::TdsDataType;
use mssql_tds::query::metadata::ColumnMetadata;

use super::parameters::BoundStatement;
use super::values::RowReader;
use crate::Value;
use crate::runtime::yield_once;
use crate::wire::Columns;

/// The reader gets its turn after so many rows, or so many bytes of text.
const ROWS_AT_ONCE: usize = 256;
const BYTES_AT_ONCE: usize = 256 << 10;
/// The names of the column in which `FOR JSON` and `FOR XML` send a document, a piece in each row.
const DOCUMENT_COLUMNS: [&str; 2] =
    ["JSON_F52E2B61-18A1-11d1-B105-00805F49916B", "XML_F52E2B61-18A1-11d1-B105-00805F49916B"];

pub(super) enum Event {
    Start(Columns),
    /// Where its values are.
    Row(Range<usize>),
    End,
}

#[derive(Default)]
pub(super) struct Arrived {
    pub events: Vec<Event>,
    pub values: Vec<Value>,
    bytes: usize,
}

/// Where the work leaves its rows for whoever polls it.
#[derive(Clone, Default)]
pub(super) struct Inbox(Arc<Mutex<Arrived>>);

impl Arrived {
    pub fn clear(&mut self) {
        self.events.clear();
        self.values.clear();
        self.bytes = 0;
    }
}

impl Inbox {
    pub fn lock(&self) -> MutexGuard<'_, Arrived> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the row that was read, and says whether it is time to pass the rows on.
    fn add_row(&self, reader: &mut RowReader) -> bool {
        let mut arrived = self.lock();
        let start = arrived.values.len();
        arrived.events.push(Event::Row(start..start + reader.row.len()));
        arrived.values.append(&mut reader.row);
        arrived.bytes += std::mem::take(&mut reader.bytes);
        arrived.events.len() >= ROWS_AT_ONCE || arrived.bytes >= BYTES_AT_ONCE
    }
}

/// Gives the number of rows that were read or changed.
pub(super) async fn run(
    client: &mut TdsClient,
    bound: BoundStatement,
    cancel: Option<&CancelHandle>,
    inbox: &Inbox,
) -> TdsResult<u64> {
    let options = ExecuteOptions { cancel, ..ExecuteOptions::default() };
    // What `sp_executesql` sets or creates for the session goes when it returns.
    let mut result = if bound.is_plain() {
        client.execute(bound.sql, options).await?
    } else {
        let (text, values) = bound.into_arguments();
        let procedure = "sp_executesql".to_owned();
        client.execute_stored_procedure(procedure, Some(text), Some(values), options).await?
    };
    let mut affected = 0_u64;
    loop {
        affected = affected.saturating_add(match result {
            StatementResult::Rows => read_set(client, inbox).await?,
            StatementResult::NoRows { rows_affected } => rows_affected.unwrap_or(0),
            StatementResult::End => return Ok(affected),
        });
        // They would pile up for as long as a procedure prints.
        client.take_info_messages();
        client.take_dml_result_counts();
        result = client.advance().await?;
    }
}

fn holds_pieces(column: &ColumnMetadata) -> bool {
    matches!(column.data_type, TdsDataType::NVarChar | TdsDataType::NText)
        && DOCUMENT_COLUMNS.contains(&&*column.column_name)
}

async fn read_set(client: &mut TdsClient, inbox: &Inbox) -> TdsResult<u64> {
    let metadata = client.get_metadata();
    let is_document = matches!(&metadata[..], [only] if holds_pieces(only));
    let columns = Columns::named(metadata.iter().map(|column| &column.column_name));
    inbox.lock().events.push(Event::Start(columns));
    let mut reader = RowReader::new(is_document);
    let mut rows = 0;
    while client.next_row_into(&mut reader).await? {
        rows += 1;
        let is_due =
            if is_document { rows % ROWS_AT_ONCE == 0 } else { inbox.add_row(&mut reader) };
        if is_due {
            yield_once().await;
        }
    }
    if is_document {
        rows = 1;
        reader.end_document();
        inbox.add_row(&mut reader);
    }
    inbox.lock().events.push(Event::End);
    Ok(rows as u64)
}
