//! One declared statement for many rows: by binary COPY where that is the same, else pipelined.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use bytes::{BufMut, Bytes, BytesMut};
use futures_util::SinkExt;
use futures_util::future::join;
use siqqle_core::facts::{CopyTarget, quote_name};
use siqqle_core::lexer::{Syntax, significant};
use tokio_postgres::{Client, CopyInSink, Statement};

use super::composites;
use super::prepare::Prepared;
use super::run::Runner;
use crate::driver::{Health, Stop};
use crate::request::{Bulk, Sink, Step};
use crate::wire::{self, WireType};
use crate::{Error, ErrorKind, Result};

/// The signature, the flags and the length of the header's extension.
const HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
/// Small, so that the server starts early and the buffers on the way stay in the processor's cache.
const PIECE: usize = 8 * 1024;

/// The table may have changed since the build. COPY would pass its rules by in silence.
pub(super) const TAKES_COPY: &str = "
    select from pg_catalog.pg_class where oid = pg_catalog.to_regclass($1)
    and relkind in ('r', 'p') and not relhasrules and not relrowsecurity";

pub(super) enum BulkProgress {
    /// With the number of rows affected.
    Done(u64),
    NeedsCopy(Arc<BulkCopy>),
}

/// The COPY that stands for a bulk write.
pub(super) struct BulkCopy {
    pub step: Step,
    /// Those of its columns.
    pub types: Vec<WireType>,
}

impl Runner<'_> {
    pub async fn run_bulk(
        &mut self,
        bulk: &Bulk<'_>,
        sink: &mut Sink<'_>,
        stop: &Stop,
    ) -> Result<u64> {
        match self.run_bulk_unless_copy(bulk, sink, stop).await? {
            BulkProgress::Done(affected) => Ok(affected),
            BulkProgress::NeedsCopy(copy) => self.copy(&copy, bulk, stop).await,
        }
    }

    pub async fn run_bulk_unless_copy(
        &mut self,
        bulk: &Bulk<'_>,
        sink: &mut Sink<'_>,
        stop: &Stop,
    ) -> Result<BulkProgress> {
        if bulk.count == 0 {
            return Ok(BulkProgress::Done(0));
        }
        let first = bulk.step(0)?;
        // Binary COPY names no types, so a cached idea of them could store wrong values. The lock
        // that preparing takes keeps them as they are until the transaction ends.
        let table = written_table(bulk.sql());
        let check = match table {
            Some(_) => Some(self.prepared(&Step::text(TAKES_COPY.to_owned(), Vec::new())).await?),
            None => None,
        };
        let checking = takes_copy(self.client, check.as_deref(), table);
        let preparing = self.prepare(&first.sql, &[]);
        let (prepared, takes_copy) = join(preparing, checking).await;
        self.retire_if_look_ups_are_gone(&prepared);
        // When one fails, the other may fail only because the transaction has.
        let (prepared, takes_copy) = match (prepared, takes_copy) {
            (Err(echo), Err(cause)) if echo.kind() == ErrorKind::TransactionAborted => {
                return Err(cause);
            }
            (prepared, takes_copy) => (prepared?, takes_copy?),
        };
        match (&prepared.copy, table) {
            (Some(target), Some(table)) if takes_copy && !needs_text(&first, &prepared.params) => {
                // Its Close goes with the start of COPY, and so costs no turn of its own.
                drop(prepared.handle);
                let sql =
                    format!("COPY {table} ({}) FROM STDIN (FORMAT binary)", column_list(target));
                let step = Step::text(sql, Vec::new());
                let copy = Arc::new(BulkCopy { step, types: prepared.params });
                if !composites::has_any(&prepared.signature) {
                    self.cache.insert_copy(bulk, Arc::clone(&copy));
                }
                Ok(BulkProgress::NeedsCopy(copy))
            }
            _ => {
                let prepared = Arc::new(prepared.used_at_once());
                let steps =
                    (0..bulk.count).map(|index| Ok((Arc::clone(&prepared), bulk.step(index)?)));
                self.pipeline(steps, sink, stop).await.map(BulkProgress::Done)
            }
        }
    }

    async fn copy(&mut self, copy: &BulkCopy, bulk: &Bulk<'_>, stop: &Stop) -> Result<u64> {
        let prepared = self.prepared(&copy.step).await?;
        let mut input = pin!(self.start_copy_in(prepared.statement()).await?);
        for piece in copy_data(bulk, &copy.types) {
            stop.check()?;
            input.send(piece?).await.map_err(Error::postgres)?;
        }
        input.finish().await.map_err(Error::postgres)
    }

    pub async fn start_copy_in(&mut self, copy: &Statement) -> Result<CopyInSink<Bytes>> {
        // If COPY is refused at its start, the driver sends one Sync too many. It would take the
        // spare answer for that of the next statement, and so on up to a COMMIT.
        let health = std::mem::replace(self.health, Health::Lost);
        let started = self.client.copy_in(copy).await;
        match started {
            Ok(_) => *self.health = health,
            Err(_) => self.wait_until_closed().await,
        }
        started.map_err(Error::postgres)
    }

    /// An answer that nobody waits for makes the driver close the connection.
    async fn wait_until_closed(&self) {
        let closed = async {
            while !self.client.is_closed() {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        };
        let _ = tokio::time::timeout(Duration::from_secs(2), closed).await;
    }
}

/// Whether a value has no binary form, going by the `first` row.
pub(super) fn needs_text(first: &Step, types: &[WireType]) -> bool {
    types.iter().any(WireType::is_parsed_by_server)
        || first.values.iter().zip(types).any(|(value, ty)| wire::needs_text(value, ty))
}

fn column_list(target: &CopyTarget) -> String {
    target.columns.iter().map(|name| quote_name(name)).collect::<Vec<_>>().join(", ")
}

async fn takes_copy(
    client: &Client,
    check: Option<&Prepared>,
    table: Option<&str>,
) -> Result<bool> {
    let Some(check) = check else { return Ok(false) };
    Ok(client.execute(check.statement(), &[&table]).await.map_err(Error::postgres)? > 0)
}

/// The rows in COPY's binary format, a piece at a time.
pub(super) fn copy_data(
    bulk: &Bulk<'_>,
    types: &[WireType],
) -> impl Iterator<Item = Result<Bytes>> + Send {
    let mut next_row = Some(0);
    std::iter::from_fn(move || {
        let first = next_row.take()?;
        let mut out = BytesMut::with_capacity(PIECE + PIECE / 4);
        if first == 0 {
            out.extend_from_slice(HEADER);
        }
        for index in first..bulk.count {
            out.extend_from_slice(&(types.len() as u16).to_be_bytes());
            if let Err(error) = write_fields(bulk, index, types, &mut out) {
                return Some(Err(error));
            }
            if out.len() >= PIECE {
                next_row = Some(index + 1);
                return Some(Ok(out.freeze()));
            }
        }
        out.put_i16(-1);
        Some(Ok(out.freeze()))
    })
}

/// Writes each value of a row after its length.
fn write_fields(
    bulk: &Bulk<'_>,
    index: usize,
    types: &[WireType],
    out: &mut BytesMut,
) -> Result<()> {
    let unfit = |at, error| {
        Error::unfit_parameter(&format!("[{index}].{}", bulk.statement.param_name(at)), error)
    };
    let mut types = types.iter().enumerate();
    (bulk.fields_of)(index, &mut |fields| {
        for (field, (at, ty)) in fields.iter().zip(&mut types) {
            wire::encode_field(*field, ty, out).map_err(|error| unfit(at, error))?;
        }
        Ok(())
    })?;
    for (value, (at, ty)) in bulk.shared.iter().zip(types) {
        wire::encode_sized(value, ty, out).map_err(|error| unfit(at, error))?;
    }
    Ok(())
}

/// The table of an insert as its text names it, so that `search_path` leads COPY to the same one.
pub(super) fn written_table(sql: &str) -> Option<&str> {
    let mut tokens = significant(sql, Syntax::Postgres);
    let is_insert = tokens.next()?.is("insert") && tokens.next()?.is("into");
    let first = tokens.next()?;
    let mut end = first.end();
    while tokens.next()?.is(".") {
        end = tokens.next()?.end();
    }
    Some(&sql[first.start..end])
        .filter(|name| is_insert && !name.contains("/*") && !name.contains("--"))
}
