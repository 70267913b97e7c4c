//! The worker's side: rows sent many at a time, so that the reader is not woken for each.

use std::mem::take;
use std::time::{Duration, Instant};

use tokio::sync::mpsc;

use super::{Event, length_of, lost};
use crate::wire::Columns;
use crate::{Result, Value};

const MAX_PENDING_EVENTS: usize = 256;
const MAX_PENDING_BYTES: usize = 256 << 10;
/// Rows that come slowly are not held back for more to come.
const MAX_DELAY: Duration = Duration::from_millis(5);

pub(crate) struct EventBuffer {
    sender: mpsc::Sender<Vec<Event>>,
    pending: Vec<Event>,
    bytes: usize,
    opened: Instant,
}

impl EventBuffer {
    pub(super) fn new(sender: mpsc::Sender<Vec<Event>>) -> Self {
        Self { sender, pending: Vec::new(), bytes: 0, opened: Instant::now() }
    }

    /// Marks the start of a task.
    pub fn open(&mut self) {
        self.bytes = 0;
        self.opened = Instant::now();
    }

    pub fn start(&mut self, columns: Columns) {
        self.pending.push(Event::Start(columns));
    }

    pub fn row(&mut self, values: Vec<Value>) {
        self.bytes += values.iter().map(length_of).sum::<usize>();
        self.pending.push(Event::Row(values));
    }

    pub fn end(&mut self) {
        self.pending.push(Event::End);
    }

    pub fn last_id(&mut self, id: Option<i64>) {
        self.pending.extend(id.map(Event::LastId));
    }

    /// Takes back what has not been sent.
    #[cfg(feature = "mysql")]
    pub fn discard(&mut self) {
        self.pending.clear();
    }

    pub fn done(&mut self, outcome: Result<u64>) {
        self.pending.push(Event::Done(outcome));
    }

    pub fn is_due(&self) -> bool {
        self.pending.len() >= MAX_PENDING_EVENTS
            || self.bytes >= MAX_PENDING_BYTES
            || self.opened.elapsed() >= MAX_DELAY
    }

    /// Waits for room and sends the events. It fails if the connection was dropped.
    #[cfg(feature = "mysql")]
    pub async fn send(&mut self) -> Result<()> {
        let sent = self.sender.send(take(&mut self.pending)).await;
        self.open();
        sent.map_err(|_| lost())
    }

    /// Blocks until there is room and sends the events. It fails if the connection was dropped.
    #[cfg(feature = "sqlite")]
    pub fn send_blocking(&mut self) -> Result<()> {
        let sent = self.sender.blocking_send(take(&mut self.pending));
        self.open();
        sent.map_err(|_| lost())
    }
}
