//! Sends the commands that wait for a transaction behind the one that is running.
//!
//! Each is a request of its own, so it has its own answer. After one has failed, the server refuses
//! the rest, since the transaction is aborted. Each starts with a savepoint, so that one which is
//! dropped before its turn can be taken back, and so that it cannot run outside a transaction whose
//! BEGIN has failed. The savepoints nest, and are released together after the last answer.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;

use postgres_protocol::message::backend::COMMAND_COMPLETE_TAG;
use siqqle_postgres::connect::Channel;

use super::direct;
use super::effects::Effect;
use super::own::OwnConnection;
use super::prepare::Prepared;
use crate::driver::{Place, Ticket};
use crate::request::{Sink, Step};
use crate::{Error, ErrorKind, Result};

/// Each open savepoint holds some of the server's memory.
const MAX_DEPTH: usize = 128;
/// A savepoint that is written under becomes a subtransaction. Once a transaction has over 64, every
/// session of the server has to look them up. Half are left for the caller's own.
const MAX_SUBTRANSACTIONS: usize = 32;

const RELEASE_ALL: &str = "RELEASE siqqle_joined_1";

/// What a transaction has sent ahead.
#[derive(Default)]
pub(super) struct SentAhead {
    unread: VecDeque<Sent>,
    /// How many savepoints are open.
    depth: usize,
    /// How many of those, from the outermost, are subtransactions.
    written_depth: usize,
    /// In the whole transaction.
    subtransactions: usize,
}

struct Sent {
    ticket: Ticket,
    prepared: Arc<Prepared>,
    /// That of its savepoint.
    depth: usize,
}

impl SentAhead {
    /// The savepoints are gone, and no answer is left to read.
    pub fn forget(&mut self) {
        self.unread.clear();
        self.depth = 0;
        self.written_depth = 0;
    }

    fn release(&mut self, channel: &Channel) {
        self.forget();
        channel.run_before_next(RELEASE_ALL);
    }

    /// It gives whether the step was sent. A value that does not fit is left for its command to
    /// report, in its turn.
    fn send(
        &mut self,
        channel: &Channel,
        ticket: Ticket,
        prepared: Arc<Prepared>,
        step: &Step,
    ) -> bool {
        let depth = self.depth + 1;
        let added = match prepared.effect {
            Effect::Read => 0,
            // Each savepoint around it becomes one too.
            Effect::Write => depth - self.written_depth,
            Effect::Other => return false,
        };
        let has_room = depth <= MAX_DEPTH && self.subtransactions + added <= MAX_SUBTRANSACTIONS;
        let Some(name) = prepared.name.as_ref().filter(|_| has_room) else { return false };
        let queued = channel.request(|out| {
            direct::write_unnamed(&format!("SAVEPOINT siqqle_joined_{depth}"), &[], out)?;
            direct::write_request(name, &prepared, step, out)
        });
        if queued.is_ok() {
            self.depth = depth;
            self.written_depth += added;
            self.subtransactions += added;
            self.unread.push_back(Sent { ticket, prepared, depth });
        }
        queued.is_ok()
    }
}

impl OwnConnection {
    /// Reads the answer that comes next, and meanwhile sends the commands behind `place`.
    pub async fn receive_joined(
        &mut self,
        place: &Place<'_>,
        prepared: &Prepared,
        sink: &mut Sink<'_>,
    ) -> Result<u64> {
        let channel = self.poller.channel().ok_or_else(answer_is_gone)?;
        let mut send = |ticket, step: &Step| {
            let prepared = self.cache.get(step);
            prepared.is_some_and(|prepared| self.sent_ahead.send(channel, ticket, prepared, step))
        };
        let mut receiving = pin!(direct::receive(channel, &prepared.result, sink));
        poll_fn(|task| {
            place.send_ahead(task.waker(), &mut send);
            receiving.as_mut().poll(task)
        })
        .await
    }

    /// Reads the answer of a command that was sent ahead.
    pub async fn receive_sent(&mut self, place: &Place<'_>, sink: &mut Sink<'_>) -> Result<u64> {
        let unread = &mut self.sent_ahead.unread;
        // The driver skips these answers if it is given anything to run.
        let is_in_step = |channel: &&Channel| channel.direct_answers_due() == unread.len();
        let channel = self.poller.channel().filter(is_in_step).ok_or_else(answer_is_gone)?;
        let sent = unread.pop_front().filter(|sent| sent.ticket == place.ticket);
        let sent = sent.ok_or_else(answer_is_gone)?;
        self.cache.note_hit();
        // That of the savepoint.
        direct::read_until(channel, |tag, _| (tag == COMMAND_COMPLETE_TAG).then_some(())).await?;
        let affected = self.receive_joined(place, &sent.prepared, sink).await?;
        if self.sent_ahead.unread.is_empty() {
            self.sent_ahead.release(self.poller.channel().ok_or_else(answer_is_gone)?);
        }
        Ok(affected)
    }

    /// Undoes every command whose answer is unread. If it is interrupted, it can be run again.
    pub async fn roll_back_sent(&mut self) -> Result<()> {
        let depth = self.sent_ahead.unread.front().ok_or_else(answer_is_gone)?.depth;
        self.execute(&format!("ROLLBACK TO siqqle_joined_{depth}")).await?;
        self.sent_ahead.release(self.poller.channel().ok_or_else(answer_is_gone)?);
        Ok(())
    }
}

fn answer_is_gone() -> Error {
    Error::new(ErrorKind::Connection, "the statement was sent, and its answer is lost")
}
