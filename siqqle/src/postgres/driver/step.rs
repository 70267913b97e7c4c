//! Runs a request of one statement on a connection of our own pool.

use std::sync::Arc;

use super::effects::Effect;
use super::own::OwnConnection;
use super::plans::is_data_statement;
use super::prepare::{Handle, Prepared, lay_out};
use super::{control, direct, enums};
use crate::Result;
use crate::driver::Job;
use crate::request::Step;

impl OwnConnection {
    /// It goes past the driver, unless that is busy or there is a pooler.
    ///
    /// Unless the connection `is_trusted` to be alive, a new statement is prepared before it is run:
    /// a loss can then be told from one after which the statement may have run.
    pub async fn run_step(
        &mut self,
        step: &Step,
        job: &mut Job<'_, '_>,
        is_trusted: bool,
    ) -> Result<u64> {
        if let Some(joined) = job.joined.filter(|joined| joined.is_sent) {
            return Box::pin(self.receive_sent(joined.place, job.sink)).await;
        }
        let mut prepared = match self.cache.get(step) {
            Some(prepared) => prepared,
            None => {
                if is_trusted
                    && let Some(affected) = Box::pin(self.run_first_call(step, job)).await?
                {
                    return Ok(affected);
                }
                Box::pin(self.prepare_step(step, job.in_transaction)).await?
            }
        };
        if let (Some(name), None) = (&prepared.name, &prepared.restoring) {
            if prepared.needs_more_than_binding(step) && self.poller.idle_channel().is_none() {
                self.poller.drive(Box::pin(control::settle(&self.client)).as_mut()).await?;
            }
            job.stop.check()?;
            if let Some(channel) = self.poller.idle_channel() {
                direct::request(channel, &mut self.statements, name, &prepared, step)?;
                if let Some(joined) = job.joined.filter(|_| prepared.effect != Effect::Other) {
                    return self.receive_joined(joined.place, &prepared, job.sink).await;
                }
                return direct::receive(channel, &prepared.result, job.sink).await;
            }
        }
        let (mut runner, poller) = self.runner(job.in_transaction);
        if !prepared.is_known_to_driver() {
            prepared = poller.drive(Box::pin(runner.prepared(step)).as_mut()).await?;
        }
        job.stop.check()?;
        poller.drive(Box::pin(runner.execute(&prepared, step, job.sink)).as_mut()).await
    }

    async fn prepare_step(&mut self, step: &Step, in_transaction: bool) -> Result<Arc<Prepared>> {
        let with_enums = self.prepare_with_enums(step).await.transpose();
        let (mut runner, poller) = self.runner(in_transaction);
        match with_enums {
            Some(prepared) => runner.keep(step, Vec::new(), prepared),
            None => poller.drive(Box::pin(runner.prepared(step)).as_mut()).await,
        }
    }

    /// Whether the step may be prepared past the driver.
    pub fn may_prepare_directly(&self, step: &Step) -> bool {
        !self.is_pooled() && !self.cache.is_disabled() && is_data_statement(step.sql.as_str())
    }

    /// It gives `None` if the driver has to prepare it.
    async fn prepare_with_enums(&mut self, step: &Step) -> Result<Option<Prepared>> {
        let declared = step.sql.declared().filter(|_| self.may_prepare_directly(step));
        let Some(declared) = declared else { return Ok(None) };
        let facts = declared.parsed_facts()?.facts;
        let names = enums::of(&facts);
        let channel = self.poller.idle_channel().filter(|_| !names.is_empty());
        let Some(channel) = channel else { return Ok(None) };
        let described = enums::prepare(channel, &mut self.statements, step.sql.as_str(), &names);
        let Some((statement, signature)) = described.await? else { return Ok(None) };
        let handle = Handle::Own(statement);
        let laying_out = lay_out(&self.client, &step.sql, handle, signature, Vec::new());
        self.poller.drive(Box::pin(laying_out).as_mut()).await.map(Some)
    }
}
