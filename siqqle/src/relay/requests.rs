//! Turns a request into tasks for the worker.

use super::declared::ResultShape;
use super::{BoundStatement, Delivery, Relay, RelayedDriver, Statements, Task, Worker};
use crate::driver::Job;
use crate::request::{Bulk, Request, Step};
use crate::{Error, ErrorKind, Result};

impl<B: RelayedDriver> Relay<B> {
    pub(super) async fn run_request(&mut self, mut job: Job<'_, '_>) -> Result<u64> {
        let steps = match job.request {
            Request::One(step) => match self.declared.find(&step.sql)? {
                Some(prepared) => {
                    let statements = [prepared.bind(step, job.sink.last_id().is_some())?].into();
                    return self.run_statements(statements, Some(&prepared.result), &mut job).await;
                }
                None => std::slice::from_ref(step),
            },
            Request::Batch(steps) => steps,
            Request::Bulk(bulk) => return self.run_bulk(bulk, &mut job).await,
            Request::Copy(_) => {
                let message = "COPY runs only on PostgreSQL";
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
        };
        let bind = |step| Self::bind(self.backend.form_of(step)?);
        let statements = steps.iter().map(bind).collect::<Result<_>>()?;
        self.run_statements(statements, None, &mut job).await
    }

    fn bind(step: &Step) -> Result<BoundStatement<B::Value>> {
        let encode = |(index, value)| {
            B::encode(value).map_err(|cause| Error::unfit_parameter(&step.name_of(index), cause))
        };
        let values = step.values.iter().enumerate().map(encode).collect::<Result<_>>()?;
        Ok(BoundStatement { sql: step.sql.as_str().into(), values, notes: Default::default() })
    }

    async fn run_statements(
        &mut self,
        mut statements: Statements<B::Value>,
        shape: Option<&ResultShape>,
        job: &mut Job<'_, '_>,
    ) -> Result<u64> {
        job.stop.check()?;
        let in_transaction = job.in_transaction;
        let is_for_stream = job.sink.is_stream();
        let mut delivery = Delivery::new(job.sink, shape);
        if job.may_block {
            let worker = self.idle_worker().map_err(Error::worth_second_try)?;
            if let Some(outcome) = worker.run_here(&mut statements, in_transaction, &mut delivery) {
                return self.conclude(outcome);
            }
        }
        let task = Task::Run { statements, in_transaction, is_for_stream };
        self.submit(task).map_err(Error::worth_second_try)?;
        self.receive(Some(&mut delivery)).await
    }

    /// Runs it a piece at a time, so that no copy of all its rows is made.
    async fn run_bulk(&mut self, bulk: &Bulk<'_>, job: &mut Job<'_, '_>) -> Result<u64> {
        let prepared = match bulk.count {
            0 => None,
            _ => self.declared.find(&bulk.step(0)?.sql)?,
        };
        // SQLite starts its transaction with the first task.
        let Some(prepared) = prepared else {
            return self.run_statements(Statements::new(), None, job).await;
        };
        let mut affected = 0;
        let mut next_row = 0;
        while next_row < bulk.count && job.sink.failure().is_none() {
            let is_first = next_row == 0;
            let statements = prepared.bind_piece(bulk, &mut next_row)?;
            let outcome = self.run_statements(statements, Some(&prepared.result), job).await;
            // A table with no transactions has kept the earlier pieces.
            affected +=
                outcome.map_err(|it| if is_first { it } else { it.without_second_try() })?;
        }
        Ok(affected)
    }
}
