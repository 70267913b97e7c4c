//! Sends the COPY of a few rows whole, without waiting to hear that it may start.
//!
//! The rows are written for the types that the connection's last such call had. The request starts
//! with a check of all that the usual way asks first. If that fails, the server skips the rest, data
//! included, and the rows go the usual way.

use bytes::{Bytes, BytesMut};
use postgres_protocol::message::backend::COPY_IN_RESPONSE_TAG;
use postgres_protocol::message::frontend::{self, CopyData};
use postgres_types::Type;

use super::bulk::{BulkCopy, TAKES_COPY, copy_data, needs_text, written_table};
use super::direct::{self, unsendable};
use super::layout::ResultLayout;
use super::own::OwnConnection;
use super::type_check::write_check;
use crate::Result;
use crate::driver::Job;
use crate::request::Bulk;
use crate::wire::WireType;

/// With more, it pays to have the server store the first rows while the rest are being written.
const MAX_VALUES: usize = 1024;
const MAX_BYTES: usize = 64 * 1024;

impl OwnConnection {
    /// It gives `None`, with nothing run, if the rows have to go the usual way.
    pub async fn run_small_bulk(
        &mut self,
        bulk: &Bulk<'_>,
        job: &mut Job<'_, '_>,
    ) -> Result<Option<u64>> {
        let declared = bulk.statement;
        let is_small = (1..=MAX_VALUES).contains(&bulk.count.saturating_mul(declared.params.len()));
        if !is_small || self.is_pooled() || self.connector.has_failed_check(declared) {
            return Ok(None);
        }
        let Some(copy) = self.cache.copy_for(bulk) else { return Ok(None) };
        let Some(data) = encode(bulk, &copy.types) else { return Ok(None) };
        job.stop.check()?;
        let Some(channel) = self.poller.idle_channel() else { return Ok(None) };
        let statement = self.statements.next(channel);
        channel.request(|out| {
            self.statements.close_dropped(out).map_err(unsendable)?;
            write_check(true, out, |out| write_conditions(bulk, &copy, &statement.name, out))?;
            direct::write_unnamed(copy.step.sql.as_str(), &[], out)?;
            for piece in data {
                CopyData::new(piece).map_err(unsendable)?.write(out);
            }
            frontend::copy_done(out);
            Ok::<_, crate::Error>(())
        })?;
        if !self.passes_type_check(0, true).await? {
            self.connector.note_failed_check(declared);
            return Ok(None);
        }
        let channel = self.poller.channel().expect("its answer is being read");
        direct::read_until(channel, |tag, _| (tag == COPY_IN_RESPONSE_TAG).then_some(())).await?;
        direct::receive(channel, &ResultLayout::new(&[], None, &[])?, job.sink).await.map(Some)
    }
}

/// Prepares the insert as `name`, which locks its table, and fails unless `copy` still stands for it.
fn write_conditions(
    bulk: &Bulk<'_>,
    copy: &BulkCopy,
    name: &str,
    out: &mut BytesMut,
) -> Result<()> {
    frontend::parse(name, bulk.sql(), [], out).map_err(unsendable)?;
    let sql = format!(
        "select 1 / pg_catalog.count(*)
         from ({TAKES_COPY}) siqqle_type_check, pg_catalog.pg_prepared_statements
         where name = $2 and parameter_types::pg_catalog.oid[] = $3"
    );
    let table = written_table(bulk.sql());
    let types: Vec<_> = copy.types.iter().map(|ty| ty.oid).collect();
    let params =
        [(&table as _, Type::TEXT), (&name as _, Type::TEXT), (&types as _, Type::OID_ARRAY)];
    direct::write_unnamed(&sql, &params, out)
}

/// A value that does not fit is for the usual way to report, by the types of today.
fn encode(bulk: &Bulk<'_>, types: &[WireType]) -> Option<Vec<Bytes>> {
    if needs_text(&bulk.step(0).ok()?, types) {
        return None;
    }
    let mut size = 0;
    let mut fits = |piece: &Bytes| {
        size += piece.len();
        size <= MAX_BYTES
    };
    copy_data(bulk, types).map(|piece| piece.ok().filter(&mut fits)).collect()
}
