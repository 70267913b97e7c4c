//! Sends the commands that wait for a transaction behind the one that is running.
//!
//! Each is a request of its own, so it has its own answer. After one has failed, the server refuses
//! the rest, since the transaction is aborted.

use std::future::poll_fn;
use std::ops::ControlFlow::{Break, Continue};
use std::pin::pin;
use std::sync::Arc;

use postgres_protocol::message::backend::{COMMAND_COMPLETE_TAG, READY_FOR_QUERY_TAG};
use siqqle_core::lexer::{Syntax, Token, significant};
use siqqle_postgres::connect::Channel;

use super::direct;
use super::own::OwnConnection;
use super::plans::{is_any, is_data_statement};
use super::prepare::Prepared;
use crate::driver::{Connection, Effect, Place, Ticket};
use crate::request::{Sink, Step};
use crate::{Error, ErrorKind, Result};

/// Words before a parenthesis that call nothing which could write.
const HARMLESS: &str = "all and any array array_agg as avg by cast coalesce count exists filter from \
    in join json_agg json_build_object jsonb_agg jsonb_build_object lateral lower max min not on or \
    over row select sum union upper using values where";

/// A request whose answer is still to be read.
pub(super) struct SentAhead {
    ticket: Ticket,
    prepared: Arc<Prepared>,
    /// It starts with statements that fail outside a transaction.
    is_guarded: bool,
}

impl OwnConnection {
    /// Reads the answer that comes next, and meanwhile sends the commands behind `place`.
    pub async fn receive_joined(
        &mut self,
        place: &Place<'_>,
        prepared: &Prepared,
        sink: &mut Sink<'_>,
    ) -> Result<u64> {
        // If BEGIN fails, the server skips only the first request.
        let is_guarded = self.is_begin_unanswered();
        let channel = self.poller.channel().ok_or_else(answer_is_gone)?;
        let mut send = |ticket, step: &Step| {
            let prepared = self.cache.get(step)?;
            let effect = prepared.effect?;
            request(channel, &prepared, step, is_guarded)?;
            self.sent_ahead.push_back(SentAhead { ticket, prepared, is_guarded });
            Some(effect)
        };
        let mut receiving = pin!(direct::receive(channel, &prepared.result, sink));
        poll_fn(|task| {
            place.send_ahead(task.waker(), &mut send);
            receiving.as_mut().poll(task)
        })
        .await
    }

    /// Reads the answer of a command that was sent ahead, after those of any that were dropped.
    pub async fn receive_sent(&mut self, place: &Place<'_>, sink: &mut Sink<'_>) -> Result<u64> {
        // The driver skips these answers if it is given anything to run.
        let is_in_step = |channel: &&Channel| channel.direct_answers_due() == self.sent_ahead.len();
        let channel = self.poller.channel().filter(is_in_step).ok_or_else(answer_is_gone)?;
        let sent = loop {
            match self.sent_ahead.pop_front().ok_or_else(answer_is_gone)? {
                sent if sent.ticket == place.ticket => break sent,
                _ => skip_answer(channel).await?,
            }
        };
        self.cache.note_hit();
        if sent.is_guarded {
            let is_released =
                |tag, body: &[u8]| tag == COMMAND_COMPLETE_TAG && body == b"RELEASE\0";
            direct::read_until(channel, |tag, body| is_released(tag, body).then_some(())).await?;
        }
        self.receive_joined(place, &sent.prepared, sink).await
    }
}

/// A value that does not fit is left for its command to report, in its turn.
fn request(channel: &Channel, prepared: &Prepared, step: &Step, is_guarded: bool) -> Option<()> {
    let name = prepared.name.as_ref()?;
    let queued = channel.request(|out| {
        if is_guarded {
            direct::write_unnamed("SAVEPOINT siqqle_joined", &[], out)?;
            direct::write_unnamed("RELEASE siqqle_joined", &[], out)?;
        }
        direct::write_request(name, prepared, step, out)
    });
    queued.ok()
}

async fn skip_answer(channel: &Channel) -> Result<()> {
    let skip = |tag, _: &[u8]| if tag == READY_FOR_QUERY_TAG { Break(()) } else { Continue(()) };
    let Err(lost) = poll_fn(|task| channel.poll_answer(task, skip)).await else { return Ok(()) };
    Err(Error::from_postgres(Box::pin(Channel::driver_error(Err(lost))).await))
}

fn answer_is_gone() -> Error {
    Error::new(ErrorKind::Connection, "the statement was sent, and its answer is lost")
}

/// Whatever calls a function that is not known to be harmless counts as a write.
pub(super) fn effect_of(sql: &str) -> Option<Effect> {
    let tokens: Vec<_> = significant(sql, Syntax::Postgres).collect();
    let writes = |token| is_any(token, &["insert", "update", "delete", "merge", "into"]);
    let calls = |pair: &[Token]| {
        pair[1].is("(") && pair[0].is_name() && !HARMLESS.split(' ').any(|word| pair[0].is(word))
    };
    let may_write = tokens.iter().any(writes) || tokens.windows(2).any(calls);
    is_data_statement(sql).then_some(if may_write { Effect::Write } else { Effect::Read })
}
