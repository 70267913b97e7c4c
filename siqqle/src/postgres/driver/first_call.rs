//! Prepares and runs a declared statement in one round trip, by the types that the build saw.

use std::sync::Arc;

use bytes::BytesMut;
use siqqle_core::parts::SharedFacts;

use super::direct::{self, unsendable};
use super::effects::Effect;
use super::layout::ResultLayout;
use super::own::OwnConnection;
use super::prepare::{Handle, Prepared};
use super::records;
use super::signature::{Signature, is_user_type};
use super::type_check::TypeCheck;
use crate::driver::Job;
use crate::request::{Sql, Step};
use crate::{Error, ErrorKind, Result};

impl OwnConnection {
    /// It gives `None`, with nothing run, if the statement has to be described first.
    pub async fn run_first_call(
        &mut self,
        step: &Step,
        job: &mut Job<'_, '_>,
    ) -> Result<Option<u64>> {
        let declared = step.sql.declared().filter(|it| !self.connector.has_failed_check(it));
        let Some(declared) = declared.filter(|_| self.may_prepare_directly(step)) else {
            return Ok(None);
        };
        let shared = declared.parsed_facts()?;
        let Some(check) = check_for(&step.sql, &shared) else { return Ok(None) };
        job.stop.check()?;
        let Some(channel) = self.poller.idle_channel() else { return Ok(None) };

        let statement = self.statements.next(channel);
        let mut running = BytesMut::new();
        // A value that does not fit the type of the build may fit that of today.
        if direct::write_bind(&statement.name, &check.params, step, &mut running).is_err() {
            return Ok(None);
        }
        let mut closes = 0;
        channel.request(|out| {
            closes = self.statements.close_dropped(out).map_err(unsendable)?;
            check.write(job.in_transaction, out)?;
            statement.write(step.sql.as_str(), out).map_err(unsendable)?;
            out.unsplit(running);
            direct::write_execute(out)
        })?;
        let passes = self.passes_type_check(closes, job.in_transaction).await;
        if !passes.map_err(|error| offer_second_try(error, step))? {
            self.connector.note_failed_check(declared);
            return Ok(None);
        }

        let channel = self.poller.channel().expect("its answer is being read");
        let signature = Signature::read(channel).await?;
        let result = match ResultLayout::new(&signature.columns, Some(&shared.facts.columns), &[]) {
            Ok(result) => result,
            // The check rules this out. The statement is running, so it must not count as refused.
            Err(error) => return Err(unreadable(error)),
        };
        let handle = Handle::Own(statement);
        let prepared =
            Arc::new(Prepared::new(&step.sql, handle, signature, result, Some(shared.facts), &[]));
        if prepared.signature.types().any(is_user_type) {
            // A `*` has gained a column of a type that was not looked up. Nothing reads it.
            self.connector.note_failed_check(declared);
        } else {
            self.cache.insert(&step.sql, Vec::new(), Arc::clone(&prepared));
        }
        direct::receive(channel, &prepared.result, job.sink).await.map(Some)
    }
}

/// Had it been prepared first, the loss of the connection would have been met with nothing run.
fn offer_second_try(error: Error, step: &Step) -> Error {
    let is_read = || Effect::of(step.sql.as_str()) == Effect::Read;
    if error.kind() == ErrorKind::Connection && is_read() {
        error.worth_read_only_try()
    } else {
        error
    }
}

fn check_for(sql: &Sql, shared: &SharedFacts) -> Option<TypeCheck> {
    let facts = &shared.facts;
    if !shared.param_types.is_empty() || records::needs_check(sql.as_str(), &facts.columns) {
        return None;
    }
    let params: Vec<_> = match sql {
        Sql::Variant(variant) => {
            variant.params.iter().map(|index| facts.params.get(*index)).collect::<Option<_>>()?
        }
        _ => facts.params.iter().collect(),
    };
    TypeCheck::new(sql.as_str(), params.into_iter().map(|param| &param.shape), &facts.columns)
}

fn unreadable(error: Error) -> Error {
    error.reclassify(
        ErrorKind::Connection,
        "the statement may have run, and its rows cannot be read",
    )
}
