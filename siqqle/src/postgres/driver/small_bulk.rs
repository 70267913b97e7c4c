//! Stores a few rows by one INSERT in place of COPY, in one round trip.
//!
//! It is one statement, as COPY is, with the same table, columns and bytes. So triggers, defaults
//! and keys act as they do there. Whatever is in doubt is left to the usual way, with nothing run.

use bytes::{BufMut, BytesMut};
use postgres_protocol::message::frontend;
use postgres_types::{Format, Type};
use siqqle_core::facts::CopyTarget;

use super::bulk::{TAKES_COPY, column_list, needs_text, write_fields, written_table};
use super::direct::{self, unsendable};
use super::layout::ResultLayout;
use super::own::OwnConnection;
use super::type_check::TypeCheck;
use crate::Result;
use crate::driver::Job;
use crate::request::Bulk;
use crate::wire::WireType;

/// The server parses and plans each value, which COPY spares it.
const MAX_VALUES: usize = 256;
const MAX_BYTES: usize = 64 * 1024;

impl OwnConnection {
    /// It gives `None` if the rows have to go the usual way.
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
        let Some(insert) = Insert::of(bulk) else { return Ok(None) };
        job.stop.check()?;
        let Some(channel) = self.poller.idle_channel() else { return Ok(None) };
        channel.request(|out| insert.write(bulk.count, out))?;
        if !self.passes_type_check(0, true).await? {
            self.connector.note_failed_check(declared);
            return Ok(None);
        }
        let channel = self.poller.channel().expect("its answer is being read");
        direct::receive(channel, &ResultLayout::new(&[], None, &[])?, job.sink).await.map(Some)
    }
}

struct Insert<'a> {
    table: &'a str,
    target: CopyTarget,
    /// That of the statement as it was declared.
    declared_check: TypeCheck,
    /// That of the columns which COPY would name.
    columns_check: TypeCheck,
    values: BytesMut,
}

impl<'a> Insert<'a> {
    fn of(bulk: &'a Bulk<'_>) -> Option<Self> {
        let facts = bulk.statement.parsed_facts().ok()?.facts;
        let target = facts.copy.filter(|_| bulk.variant.is_none())?;
        let table = written_table(bulk.sql())?;
        let check = |sql| TypeCheck::new(sql, facts.params.iter().map(|param| &param.shape), &[]);
        let declared_check = check(bulk.sql())?;
        let one_row = insert_sql(table, &target, 1);
        let columns_check = check(&one_row)?;
        let values = encode(bulk, &columns_check.params)?;
        Some(Self { table, target, declared_check, columns_check, values })
    }

    fn write(&self, rows: usize, out: &mut BytesMut) -> Result<()> {
        self.declared_check.write(true, out, |out| {
            self.columns_check.write(false, out, |_| Ok(()))?;
            // In a read-only transaction, the refusal is for COPY to give.
            let fails_unless_it_takes_copy = format!(
                "select 1 / pg_catalog.count(*) from ({TAKES_COPY}) siqqle_type_check
                 where not pg_catalog.current_setting('transaction_read_only')::bool"
            );
            direct::write_unnamed(&fails_unless_it_takes_copy, &[(&self.table, Type::TEXT)], out)
        })?;
        let types = &self.columns_check.params;
        let all_types = types.iter().map(|ty| ty.oid).cycle().take(rows * types.len());
        frontend::parse("", &insert_sql(self.table, &self.target, rows), all_types, out)
            .map_err(unsendable)?;
        write_bind(rows * types.len(), &self.values, out);
        direct::write_execute(out)
    }
}

fn insert_sql(table: &str, target: &CopyTarget, rows: usize) -> String {
    let width = target.columns.len();
    let row = |index: usize| {
        let numbers: Vec<_> = (1..=width).map(|at| format!("${}", index * width + at)).collect();
        format!("({})", numbers.join(", "))
    };
    let rows: Vec<_> = (0..rows).map(row).collect();
    format!("INSERT INTO {table} ({}) VALUES {}", column_list(target), rows.join(", "))
}

/// A value that does not fit is for the usual way to report, by the types of today.
fn encode(bulk: &Bulk<'_>, types: &[WireType]) -> Option<BytesMut> {
    if needs_text(&bulk.step(0).ok()?, types) {
        return None;
    }
    let mut values = BytesMut::new();
    for index in 0..bulk.count {
        write_fields(bulk, index, types, &mut values)
            .ok()
            .filter(|()| values.len() <= MAX_BYTES)?;
    }
    Some(values)
}

/// A Bind of the unnamed statement, for `count` values that are written already.
fn write_bind(count: usize, values: &[u8], out: &mut BytesMut) {
    out.put_u8(b'B');
    // The length counts itself, two empty names and four numbers.
    out.put_u32((4 + 2 + 8 + values.len()) as u32);
    out.put_slice(b"\0\0");
    // One format holds for all values.
    out.put_i16(1);
    out.put_i16(Format::Binary as i16);
    out.put_u16(count as u16);
    out.put_slice(values);
    // There are no columns to give formats for.
    out.put_i16(0);
}
