//! Sends statements and passes their rows on.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::{Stream, StreamExt};
use postgres_types::{FromSql, Type};
use siqqle_postgres::connect::Channel;
use tokio_postgres::{Client, Row, RowStream};

use super::bind;
use super::cache::Cache;
use super::layout::ResultLayout;
use super::plans::has_borrowed_columns;
use super::prepare::Prepared;
use super::stale::is_statement_gone;
use crate::driver::{Health, Job};
use crate::request::{Request, Sink, Step};
use crate::wire::{CellList, Cells, Source};
use crate::{BoxError, Cell, Error, ErrorKind, Result};

pub(super) struct Runner<'a> {
    pub client: &'a Client,
    pub cache: &'a mut Cache,
    pub health: &'a mut Health,
    /// Behind a transaction pooler, where the server keeps no statement of ours.
    pub is_pooled: bool,
    pub may_use_savepoints: bool,
    /// `None` on a client of the caller's.
    pub channel: Option<Channel>,
}

impl Runner<'_> {
    pub async fn run(&mut self, job: &mut Job<'_, '_>) -> Result<u64> {
        match job.request {
            Request::One(step) => {
                let prepared = self.prepared(step).await?;
                job.stop.check()?;
                self.execute(&prepared, step, job.sink).await
            }
            Request::Batch(steps) => self.run_batch(steps, job.sink, job.stop).await,
            Request::Bulk(bulk) => self.run_bulk(bulk, job.sink, job.stop).await,
            Request::Copy(copy) => self.run_copy(copy, job.stop).await,
        }
    }

    pub async fn execute(
        &mut self,
        prepared: &Prepared,
        step: &Step,
        sink: &mut Sink<'_>,
    ) -> Result<u64> {
        let channel = self.channel.as_ref();
        channel.inspect(|channel| channel.set_precondition(prepared.precondition.as_deref()));
        let sent = self.send(prepared, step).await;
        channel.inspect(|channel| channel.set_precondition(None));
        let affected = self.receive(prepared, sent?, sink).await?;
        self.restore_settings(prepared).await.map(|()| affected)
    }

    /// Only a session of our own has them.
    async fn restore_settings(&mut self, prepared: &Prepared) -> Result<()> {
        let is_ours = self.channel.is_some() && !self.is_pooled;
        let Some(sql) = prepared.restoring.as_ref().filter(|_| is_ours) else { return Ok(()) };
        let health = std::mem::replace(self.health, Health::Spent);
        self.client.batch_execute(sql).await.map_err(Error::postgres)?;
        *self.health = health;
        Ok(())
    }

    /// Whether to send the step's text again, instead of the name that it was prepared under.
    ///
    /// Where no channel hides a type that is new to the driver, it would look that up behind the
    /// rows, and hang. So this is done only for results that have no such type.
    pub fn sends_text(&self, prepared: &Prepared, step: &Step) -> bool {
        if self.channel.is_none() && !self.may_use_savepoints {
            // The driver's names are the same in every process. Should there be a pooler, the next
            // transaction could find another program's statement under ours.
            return !prepared.returns_user_types();
        }
        self.is_pooled || (prepared.result.types.is_empty() && prepared.must_be_parsed_again(step))
    }

    pub async fn send(&self, prepared: &Prepared, step: &Step) -> Result<RowStream> {
        send(self.client, self.sends_text(prepared, step), prepared, step).await
    }

    /// The step as the driver can run it.
    pub async fn prepared(&mut self, step: &Step) -> Result<Arc<Prepared>> {
        if let Some(prepared) = self.cache.get(step).filter(|it| it.is_known_to_driver()) {
            return Ok(prepared);
        }
        let hints: Vec<_> = bind::hints(step).collect();
        // If this is dropped half way, the server keeps a statement that nobody can close.
        let health = std::mem::replace(self.health, Health::Spent);
        let channel = self.channel.clone().filter(|_| !self.is_pooled);
        let preparing = Box::pin(self.prepare(&step.sql, &hints));
        let (prepared, name) = match channel {
            Some(channel) => channel.naming(step.sql.as_str(), preparing).await,
            None => (preparing.await, None),
        };
        let prepared = prepared.map(|prepared| prepared.named(name));
        *self.health = health;
        self.retire_if_look_ups_are_gone(&prepared);
        self.keep(step, hints, prepared)
    }

    /// Takes the outcome of preparing the step.
    pub fn keep(
        &mut self,
        step: &Step,
        hints: Vec<Type>,
        prepared: Result<Prepared>,
    ) -> Result<Arc<Prepared>> {
        if prepared.is_err() {
            // That is no fault of any statement that was kept.
            self.cache.take_was_hit();
        }
        let prepared = Arc::new(prepared.map_err(|error| match error.kind() {
            ErrorKind::Connection => error.worth_second_try(),
            _ => error,
        })?);
        if !has_borrowed_columns(step.sql.as_str()) && !prepared.has_temporary_types() {
            self.cache.insert(&step.sql, hints, Arc::clone(&prepared));
        }
        Ok(prepared)
    }

    /// The driver prepares its look-ups of types only once, so no new type could be used again.
    pub fn retire_if_look_ups_are_gone(&mut self, prepared: &Result<Prepared>) {
        if prepared.as_ref().is_err_and(is_statement_gone) {
            *self.health = Health::Spent;
        }
    }

    pub async fn receive(
        &mut self,
        prepared: &Prepared,
        rows: RowStream,
        sink: &mut Sink<'_>,
    ) -> Result<u64> {
        let mut rows = pin!(rows);
        let first = rows.next().await;
        let live;
        let layout = match &first {
            // Where its text was sent again, nothing else reports a change.
            Some(Ok(row)) if !prepared.returns(row.columns()) => {
                self.cache.clear();
                live = prepared.layout_for(row.columns()).map_err(|error| sink.fail(error));
                live.as_ref().unwrap_or(&prepared.result)
            }
            _ => &prepared.result,
        };
        if !layout.types.is_empty() {
            sink.start(&layout.columns);
        }
        if let Some(row) = first {
            deliver(&row.map_err(Error::postgres)?, layout, sink);
            poll_fn(|task| pass_on(rows.as_mut(), layout, sink, task)).await?;
        }
        sink.end();
        Ok(rows.rows_affected().unwrap_or(0))
    }
}

/// Passes on the rows that have arrived. An `.await` for each would move it into the future and out.
fn pass_on(
    mut rows: Pin<&mut RowStream>,
    layout: &ResultLayout,
    sink: &mut Sink<'_>,
    task: &mut Context<'_>,
) -> Poll<Result<()>> {
    // A full sink needs no waker: a stream that has rows to give polls again by itself.
    while !sink.is_full() {
        match rows.as_mut().poll_next(task) {
            Poll::Ready(Some(Ok(ref row))) => deliver(row, layout, sink),
            Poll::Ready(Some(Err(error))) => return Poll::Ready(Err(Error::postgres(error))),
            Poll::Ready(None) => return Poll::Ready(Ok(())),
            Poll::Pending => break,
        }
    }
    Poll::Pending
}

fn deliver(row: &Row, layout: &ResultLayout, sink: &mut Sink<'_>) {
    sink.row(&Cells::Postgres(&cells_of(row, layout), &layout.types));
}

pub(super) fn cells_of<'a>(row: &'a Row, layout: &'a ResultLayout) -> CellList<'a> {
    let cell = |(at, ty)| match row.try_get(at) {
        Ok(Some(AnyBytes(bytes))) => Cell(Source::Wire(ty, bytes)),
        _ => Cell(Source::Null),
    };
    CellList::of(layout.types.iter().enumerate().map(cell))
}

/// A column's bytes, whatever its type.
struct AnyBytes<'a>(&'a [u8]);

impl<'a> FromSql<'a> for AnyBytes<'a> {
    fn from_sql(_: &Type, bytes: &'a [u8]) -> Result<Self, BoxError> {
        Ok(Self(bytes))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}

pub(super) async fn send(
    client: &Client,
    sends_text: bool,
    prepared: &Prepared,
    step: &Step,
) -> Result<RowStream> {
    let values = bind::all(&prepared.params, step)?;
    if sends_text {
        let typed: Vec<_> = values.zip(prepared.types_for(step)).collect();
        Box::pin(client.query_typed_raw(step.sql.as_str(), typed)).await
    } else {
        client.query_raw(prepared.statement(), values).await
    }
    .map_err(|error| bind::classify(error, |index| step.name_of(index)))
}
