//! The worker's side: rows gathered into parcels, so that the reader is not woken for each.

use std::mem::take;
use std::time::{Duration, Instant};

use tokio::sync::mpsc;

use super::{Event, lost};
use crate::wire::Columns;
use crate::{Result, Value};

const PARCEL_EVENTS: usize = 256;
const PARCEL_BYTES: usize = 256 << 10;
/// Rows that come slowly are not held back for more to come.
const PARCEL_AGE: Duration = Duration::from_millis(5);

pub(crate) struct Outbox {
    sender: mpsc::Sender<Vec<Event>>,
    parcel: Vec<Event>,
    bytes: usize,
    opened: Instant,
}

impl Outbox {
    pub(super) fn new(sender: mpsc::Sender<Vec<Event>>) -> Self {
        Self { sender, parcel: Vec::new(), bytes: 0, opened: Instant::now() }
    }

    /// Marks the start of a task.
    pub fn open(&mut self) {
        (self.bytes, self.opened) = (0, Instant::now());
    }

    pub fn start(&mut self, columns: Columns) {
        self.parcel.push(Event::Start(columns));
    }

    pub fn row(&mut self, values: Vec<Value>) {
        for value in &values {
            self.bytes += match value {
                Value::Text(text) | Value::Json(text) => text.len(),
                Value::Bytes(bytes) => bytes.len(),
                _ => 0,
            };
        }
        self.parcel.push(Event::Row(values));
    }

    pub fn end(&mut self) {
        self.parcel.push(Event::End);
    }

    pub fn done(&mut self, outcome: Result<u64>) {
        self.parcel.push(Event::Done(outcome));
    }

    pub fn is_due(&self) -> bool {
        self.parcel.len() >= PARCEL_EVENTS
            || self.bytes >= PARCEL_BYTES
            || self.opened.elapsed() >= PARCEL_AGE
    }

    /// Waits for room and sends the parcel. It fails if the connection was dropped.
    #[cfg(feature = "mysql")]
    pub async fn send(&mut self) -> Result<()> {
        let sent = self.sender.send(take(&mut self.parcel)).await;
        self.open();
        sent.map_err(|_| lost())
    }

    /// Blocks until there is room and sends the parcel. It fails if the connection was dropped.
    #[cfg(feature = "sqlite")]
    pub fn send_blocking(&mut self) -> Result<()> {
        let sent = self.sender.blocking_send(take(&mut self.parcel));
        self.open();
        sent.map_err(|_| lost())
    }
}
