//! Several statements in one request, sent ahead of their answers where that is safe.

use std::collections::BTreeSet;
use std::sync::Arc;

use futures_util::StreamExt;
use futures_util::stream::FuturesOrdered;
use postgres_types::Type;
use siqqle_core::facts::quote_name;
use siqqle_core::lexer::{Syntax, significant};

use super::plans;
use super::prepare::Prepared;
use super::run::{Runner, cells_of, send};
use crate::driver::Stop;
use crate::request::{Sink, Step};
use crate::wire::Cells;
use crate::{Error, Result};

/// How many statements of a batch are sent ahead of the answers.
const PIPELINE: usize = 512;

impl Runner<'_> {
    pub async fn run_batch(
        &mut self,
        steps: &[Step],
        sink: &mut Sink<'_>,
        stop: &Stop,
    ) -> Result<u64> {
        let mut affected = 0;
        // Any other statement may create what the next one names, so that has to wait for it.
        for run in steps.chunk_by(|a, b| is_data_statement(a) && is_data_statement(b)) {
            let ready = self.prepare_all(run).await?;
            affected += match &ready[..] {
                [(prepared, step)] if returns_cursors(prepared, step) => {
                    self.run_call(prepared, step, sink).await?
                }
                [(prepared, step)] if prepared.restoring.is_some() => {
                    self.execute(prepared, step, sink).await?
                }
                _ => self.pipeline(ready.into_iter().map(Ok), sink, stop).await?,
            };
        }
        Ok(affected)
    }

    async fn prepare_all<'s>(
        &mut self,
        steps: &'s [Step],
    ) -> Result<Vec<(Arc<Prepared>, &'s Step)>> {
        let mut preconditions = BTreeSet::new();
        for step in steps {
            let Some(kept) = self.cache.get(step) else { continue };
            if kept.must_be_parsed_again(step) && !self.sends_text(&kept, step) {
                self.cache.remove(step);
            } else if let Some(precondition) = &kept.precondition {
                preconditions.insert(format!("{precondition} where false;"));
            }
        }
        if !preconditions.is_empty() {
            let all: String = preconditions.into_iter().collect();
            self.client.batch_execute(&all).await.map_err(Error::postgres)?;
        }
        loop {
            let type_resets = self.cache.type_resets();
            let mut ready = Vec::with_capacity(steps.len());
            for step in steps {
                ready.push((self.prepared(step).await?, step));
            }
            if self.cache.type_resets() == type_resets {
                return Ok(ready);
            }
        }
    }

    /// Runs the steps in order without waiting for each answer.
    pub async fn pipeline<S: std::borrow::Borrow<Step> + Send + Sync>(
        &mut self,
        mut steps: impl Iterator<Item = Result<(Arc<Prepared>, S)>>,
        sink: &mut Sink<'_>,
        stop: &Stop,
    ) -> Result<u64> {
        let client = self.client;
        let mut sent = FuturesOrdered::new();
        let mut affected = 0;
        loop {
            stop.check()?;
            // Refilled by halves, so that each write to the socket carries many statements.
            let room = if sent.len() > PIPELINE / 2 { 0 } else { PIPELINE - sent.len() };
            for next in steps.by_ref().take(room) {
                let (prepared, step) = next?;
                let sends_text = self.sends_text(&prepared, step.borrow());
                sent.push_back(async move {
                    (send(client, sends_text, &prepared, step.borrow()).await, prepared)
                });
            }
            let Some((rows, prepared)) = sent.next().await else { return Ok(affected) };
            affected += self.receive(&prepared, rows?, sink).await?;
        }
    }

    /// A procedure gives its result sets as cursors.
    async fn run_call(
        &mut self,
        prepared: &Prepared,
        step: &Step,
        sink: &mut Sink<'_>,
    ) -> Result<u64> {
        let rows = self.send(prepared, step).await?;
        for row in rows.collect::<Vec<_>>().await {
            let row = row.map_err(Error::postgres)?;
            let cells = cells_of(&row, &prepared.result);
            let cells = Cells::Postgres(&cells, &prepared.result.types);
            for at in (0..row.len()).filter(|at| *row.columns()[*at].type_() == Type::REFCURSOR) {
                let cursor: Option<String> =
                    crate::RowView::new(&prepared.result.columns, &cells).get(at)?;
                let Some(cursor) = cursor else { continue };
                let fetch =
                    Step::text(format!("FETCH ALL FROM {}", quote_name(&cursor)), Vec::new());
                let prepared = self.prepared(&fetch).await?;
                self.execute(&prepared, &fetch, sink).await?;
            }
        }
        Ok(0)
    }
}

fn starts_with(step: &Step, words: &[&str]) -> bool {
    let first = significant(step.sql.as_str(), Syntax::Postgres).next();
    first.is_some_and(|first| words.iter().any(|word| first.is(word)))
}

fn is_data_statement(step: &Step) -> bool {
    plans::is_data_statement(step.sql.as_str())
}

fn returns_cursors(prepared: &Prepared, step: &Step) -> bool {
    starts_with(step, &["call"])
        && prepared.signature.columns.iter().any(|column| column.ty == Type::REFCURSOR)
}
