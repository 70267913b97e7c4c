//! The commands that want a transaction's connection, in the order in which they asked.
//!
//! While the first waits for its answer, its driver may send those behind it. Each still takes its
//! turn, and then only reads its answer.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};

use crate::request::Step;

#[derive(Default)]
pub(crate) struct Queue(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    /// By ticket. Those that were sent ahead follow the one that is running without a gap.
    list: VecDeque<Entry>,
    last_ticket: Ticket,
}

pub(crate) type Ticket = u64;

struct Entry {
    ticket: Ticket,
    /// Tells the transaction and its savepoints apart.
    level: u64,
    /// Its statement, while that may be sent ahead.
    step: Option<Step>,
    sent: Option<Effect>,
    /// Only one that was sent stays after it is dropped.
    is_dropped: bool,
    waker: Option<Waker>,
}

/// What a statement that was sent ahead may have done.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    /// It can be forgotten, as if it had not run.
    Read,
    Write,
}

/// A command's place. Dropping it lets the next one have its turn.
pub(crate) struct Place<'a> {
    queue: &'a Queue,
    pub ticket: Ticket,
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `step` is given if it may be sent ahead of its turn.
    pub fn join(&self, level: u64, step: Option<&Step>) -> Place<'_> {
        let mut entries = self.lock();
        let step = step.filter(|_| !entries.list.is_empty()).cloned();
        let first = entries.list.front_mut().filter(|_| step.is_some());
        let sender = first.and_then(|first| first.waker.take());
        entries.last_ticket += 1;
        let ticket = entries.last_ticket;
        let entry = Entry { ticket, level, step, sent: None, is_dropped: false, waker: None };
        entries.list.push_back(entry);
        drop(entries);
        sender.into_iter().for_each(Waker::wake);
        Place { queue: self, ticket }
    }

    /// Takes the dropped commands off the front, and says whether one of them may have written.
    pub fn take_dropped_write(&self) -> bool {
        let list = &mut self.lock().list;
        let dropped = list.iter().take_while(|entry| entry.is_dropped).count();
        list.drain(..dropped).any(|entry| entry.sent == Some(Effect::Write))
    }

    /// What was sent ahead has been rolled back, or lost with its connection.
    pub fn forget_sent(&self) {
        self.lock().list.retain_mut(|entry| {
            entry.sent = None;
            !entry.is_dropped
        });
    }
}

impl Entries {
    fn position(&self, ticket: Ticket) -> usize {
        self.list.partition_point(|entry| entry.ticket < ticket)
    }

    fn next_in_turn(&mut self) -> Option<&mut Entry> {
        self.list.iter_mut().find(|entry| !entry.is_dropped)
    }
}

impl Place<'_> {
    pub async fn turn(&self) {
        poll_fn(|task| {
            let mut entries = self.queue.lock();
            if entries.next_in_turn().is_some_and(|entry| entry.ticket == self.ticket) {
                return Poll::Ready(());
            }
            let at = entries.position(self.ticket);
            entries.list[at].waker = Some(task.waker().clone());
            Poll::Pending
        })
        .await;
    }

    /// Whether it was sent ahead. From here on, the caller answers for what becomes of it.
    pub fn take_sent(&self) -> bool {
        let mut entries = self.queue.lock();
        let at = entries.position(self.ticket);
        entries.list[at].sent.take().is_some()
    }

    /// Whether the server has yet to answer a command behind this one.
    pub fn has_sent_ahead(&self) -> bool {
        let entries = self.queue.lock();
        entries.list.get(entries.position(self.ticket) + 1).is_some_and(|next| next.sent.is_some())
    }

    /// For the one that is running: offers `send` those behind it, up to the first that it refuses.
    /// `waker` is woken when another comes.
    pub fn send_ahead(&self, waker: &Waker, mut send: impl FnMut(Ticket, &Step) -> Option<Effect>) {
        let mut entries = self.queue.lock();
        let at = entries.position(self.ticket);
        entries.list[at].waker = Some(waker.clone());
        let level = entries.list[at].level;
        let unsent =
            entries.list.partition_point(|it| it.ticket <= self.ticket || it.sent.is_some());
        for entry in entries.list.range_mut(unsent..).take_while(|entry| entry.level == level) {
            let Some(step) = &entry.step else { return };
            entry.sent = send(entry.ticket, step);
            if entry.sent.is_none() {
                return;
            }
            entry.step = None;
        }
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        let mut entries = self.queue.lock();
        let at = entries.position(self.ticket);
        if entries.list[at].sent.is_some() {
            entries.list[at].is_dropped = true;
        } else {
            entries.list.remove(at);
        }
        let next = entries.next_in_turn().and_then(|entry| entry.waker.take());
        drop(entries);
        next.into_iter().for_each(Waker::wake);
    }
}
