//! One declared statement for many rows: by binary COPY where that is the same, else pipelined.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use bytes::{BufMut, Bytes, BytesMut};
use futures_util::SinkExt;
use futures_util::future::join;
use postgres_types::Type;

use super::prepare::prepare;
use super::run::Session;
use crate::analysis::facts::quote_name;
use crate::command::{Bulk, Sink, Sql, Step};
use crate::driver::{Health, Stop};
use crate::lexer::{Syntax, significant};
use crate::wire::{self, WireType};
use crate::{Error, Result};

/// The signature, the flags and the length of the header's extension.
const HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
/// Small enough that the server works on one piece while the next is written.
const PIECE: usize = 16 * 1024;

impl Session<'_> {
    pub async fn run_bulk(
        &mut self,
        bulk: &Bulk<'_>,
        sink: &mut Sink<'_>,
        stop: &Stop,
    ) -> Result<u64> {
        if bulk.count == 0 {
            return Ok(0);
        }
        let step_for = |index| -> Result<Step> {
            let mut values = Vec::with_capacity(bulk.statement.params.len());
            (bulk.values_of)(index, &mut values)?;
            Ok(Step { sql: Sql::Declared(bulk.statement), values, names: Vec::new() })
        };
        let first = step_for(0)?;
        // Binary COPY names no types, so a cached idea of them could store wrong values. The lock
        // that preparing takes keeps them as they are until the transaction ends.
        let table = written_table(bulk.statement.sql);
        let preparing = prepare(self.client, &first.sql, &[], false);
        let (prepared, takes_copy) = join(preparing, self.takes_copy(table)).await;
        let prepared = Arc::new(prepared?);
        let needs_text = prepared.params.iter().any(WireType::is_parsed_by_server)
            || first
                .values
                .iter()
                .zip(&prepared.params)
                .any(|(value, ty)| wire::needs_text(value, ty));
        match (&prepared.copy, table) {
            (Some(target), Some(table)) if takes_copy? && !needs_text => {
                self.copy(table, &target.columns, &prepared.params, bulk, stop).await
            }
            _ => {
                let steps =
                    (0..bulk.count).map(|index| Ok((Arc::clone(&prepared), step_for(index)?)));
                self.pipeline(steps, sink, stop).await
            }
        }
    }

    /// The table may have changed since the build. COPY would pass its rules by in silence.
    async fn takes_copy(&self, table: Option<&str>) -> Result<bool> {
        let sql = "select from pg_catalog.pg_class where oid = pg_catalog.to_regclass($1)
                   and relkind in ('r', 'p') and not relhasrules and not relrowsecurity";
        let Some(table) = table else { return Ok(false) };
        let found = self.client.query_typed(sql, &[(&table, Type::TEXT)]).await;
        Ok(!found.map_err(Error::postgres)?.is_empty())
    }

    async fn copy(
        &mut self,
        table: &str,
        columns: &[String],
        types: &[WireType],
        bulk: &Bulk<'_>,
        stop: &Stop,
    ) -> Result<u64> {
        let columns = columns.iter().map(|name| quote_name(name)).collect::<Vec<_>>().join(", ");
        let copy = self
            .prepared(&Step::text(
                format!("COPY {table} ({columns}) FROM STDIN (FORMAT binary)"),
                Vec::new(),
            ))
            .await?;

        // If COPY is refused at its start, the driver sends one Sync too many. It would take the
        // spare answer for that of the next statement, and so on up to a COMMIT.
        let health = std::mem::replace(self.health, Health::Lost);
        let mut input = pin!(match self.client.copy_in::<_, Bytes>(&copy.statement).await {
            Ok(input) => input,
            Err(error) => {
                self.wait_until_closed().await;
                return Err(Error::postgres(error));
            }
        });
        *self.health = health;

        let mut out = BytesMut::from(HEADER);
        let mut values = Vec::with_capacity(types.len());
        for index in 0..bulk.count {
            values.clear();
            (bulk.values_of)(index, &mut values)?;
            out.put_u16(values.len() as u16);
            for (at, (value, ty)) in values.iter().zip(types).enumerate() {
                wire::encode_sized(value, ty, &mut out).map_err(|error| {
                    Error::unfit_parameter(
                        &format!("[{index}].{}", bulk.statement.param_name(at)),
                        error,
                    )
                })?;
            }
            if out.len() >= PIECE {
                stop.check()?;
                let piece = std::mem::replace(&mut out, BytesMut::with_capacity(2 * PIECE));
                input.send(piece.freeze()).await.map_err(Error::postgres)?;
            }
        }
        out.put_i16(-1);
        input.send(out.freeze()).await.map_err(Error::postgres)?;
        input.finish().await.map_err(Error::postgres)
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

/// The table of an insert as its text names it, so that `search_path` leads COPY to the same one.
fn written_table(sql: &str) -> Option<&str> {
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
