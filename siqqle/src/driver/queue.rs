//! The commands that want a transaction's connection, in the order in which they asked.
//!
//! While the first waits for its answer, its driver may send those behind it. Each still takes its
//! turn, and then only reads its answer. If one is dropped before that, it is taken back along with
//! those behind it, which then run as if they had not been sent.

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
    /// Its statement, if that may be sent ahead.
    step: Option<Step>,
    is_sent: bool,
    /// Only one that was sent stays after it is dropped.
    is_dropped: bool,
    waker: Option<Waker>,
}

/// What a command finds when its turn comes.
pub(crate) enum Standing {
    Unsent,
    /// Only its answer is left to read.
    Sent,
    /// One before it was sent and then dropped.
    BehindDropped,
}

/// A command's place. Dropping it lets the next one have its turn.
pub(crate) struct Place<'a> {
    queue: &'a Queue,
    pub ticket: Ticket,
    /// The queue was empty when it came, which spares it two looks.
    is_first: bool,
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `step` is given if it may be sent ahead of its turn.
    pub fn join(&self, level: u64, step: Option<&Step>) -> Place<'_> {
        let mut entries = self.lock();
        let is_first = entries.list.is_empty();
        let step = step.filter(|_| !is_first).cloned();
        let first = entries.list.front_mut().filter(|_| step.is_some());
        let sender = first.and_then(|first| first.waker.take());
        entries.last_ticket += 1;
        let ticket = entries.last_ticket;
        let entry = Entry { ticket, level, step, is_sent: false, is_dropped: false, waker: None };
        entries.list.push_back(entry);
        drop(entries);
        sender.into_iter().for_each(Waker::wake);
        Place { queue: self, ticket, is_first }
    }

    /// Whether a command was dropped after it was sent, and is not yet taken back.
    pub fn has_dropped(&self) -> bool {
        self.lock().list.iter().any(|entry| entry.is_dropped)
    }

    /// What was sent ahead has been rolled back, or lost with its connection.
    pub fn forget_sent(&self) {
        self.lock().list.retain_mut(|entry| {
            entry.is_sent = false;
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
    pub fn is_first(&self) -> bool {
        self.is_first
    }

    pub async fn turn(&self) {
        if self.is_first {
            return;
        }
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

    /// For the one whose turn it is. After `Sent`, the caller answers for what becomes of it.
    pub fn claim(&self) -> Standing {
        if self.is_first {
            return Standing::Unsent;
        }
        match self.queue.lock().list.front_mut().filter(|first| first.ticket == self.ticket) {
            None => Standing::BehindDropped,
            Some(own) if own.is_sent => {
                own.is_sent = false;
                Standing::Sent
            }
            Some(_) => Standing::Unsent,
        }
    }

    /// Whether the server has yet to answer a command behind this one.
    pub fn has_sent_ahead(&self) -> bool {
        let entries = self.queue.lock();
        entries.list.get(entries.position(self.ticket) + 1).is_some_and(|next| next.is_sent)
    }

    /// For the one that is running: offers `send` those behind it, up to the first that it refuses.
    /// `waker` is woken when another comes.
    pub fn send_ahead(&self, waker: &Waker, mut send: impl FnMut(Ticket, &Step) -> bool) {
        let mut entries = self.queue.lock();
        let at = entries.position(self.ticket);
        entries.list[at].waker = Some(waker.clone());
        let level = entries.list[at].level;
        let unsent = entries.list.partition_point(|it| it.ticket <= self.ticket || it.is_sent);
        for entry in entries.list.range_mut(unsent..).take_while(|entry| entry.level == level) {
            entry.is_sent = entry.step.as_ref().is_some_and(|step| send(entry.ticket, step));
            if !entry.is_sent {
                return;
            }
        }
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        let mut entries = self.queue.lock();
        let at = entries.position(self.ticket);
        if entries.list[at].is_sent {
            entries.list[at].is_dropped = true;
        } else {
            entries.list.remove(at);
        }
        let next = entries.next_in_turn().and_then(|entry| entry.waker.take());
        drop(entries);
        next.into_iter().for_each(Waker::wake);
    }
}
