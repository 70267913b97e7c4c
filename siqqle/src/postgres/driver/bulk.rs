//! One declared statement for many rows: by binary COPY where that is the same, else pipelined.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use bytes::{BufMut, Bytes, BytesMut};
use futures_util::SinkExt;

use super::prepare::prepare;
use super::run::Session;
use crate::analysis::facts::{CopyTarget, quote_name};
use crate::command::{Bulk, Sink, Sql, Step};
use crate::driver::{Health, Stop};
use crate::wire::{self, WireType};
use crate::{Error, Result};

/// The signature, the flags and the length of the header's extension.
const HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
/// Small enough that the server works on one piece while the next is written.
const PIECE: usize = 32 * 1024;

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
        let prepared = Arc::new(prepare(self.client, &first.sql, &[], false).await?);
        let needs_text = prepared.params.iter().any(WireType::is_parsed_by_server)
            || first
                .values
                .iter()
                .zip(&prepared.params)
                .any(|(value, ty)| wire::needs_text(value, ty));
        match &prepared.copy {
            Some(target) if !needs_text => self.copy(target, &prepared.params, bulk, stop).await,
            _ => {
                let steps =
                    (0..bulk.count).map(|index| Ok((Arc::clone(&prepared), step_for(index)?)));
                self.pipeline(steps, sink, stop).await
            }
        }
    }

    async fn copy(
        &mut self,
        target: &CopyTarget,
        types: &[WireType],
        bulk: &Bulk<'_>,
        stop: &Stop,
    ) -> Result<u64> {
        let columns =
            target.columns.iter().map(|name| quote_name(name)).collect::<Vec<_>>().join(", ");
        let table = target.table.to_sql();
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
