//! What a worker has to tell, gathered so that its reader is not woken for each row.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::{Delivery, Raw, length_of};
use crate::wire::Columns;
use crate::{Result, Value};

/// A stream reads only a little ahead.
const MAX_STREAMED_ROWS: usize = 256;
/// Rows that come slowly to a stream are not held back for more to come.
const MAX_DELAY: Duration = Duration::from_millis(5);
/// About so much is passed on at once. It stays in a core's cache until it is read.
const MAX_BYTES: usize = 128 << 10;

/// The rows share their buffers, so that none needs an allocation of its own.
#[derive(Default)]
pub(crate) struct Events {
    list: Vec<Event>,
    values: Vec<Packed>,
    text: String,
    rows: usize,
    /// What the values hold outside these buffers.
    other_bytes: usize,
    /// Since when they are gathered, if a stream waits for them.
    opened: Option<Instant>,
    /// It comes with the last events of a task.
    pub outcome: Option<Result<u64>>,
}

enum Event {
    Start(Columns),
    Rows { count: usize, width: usize },
    End,
    LastId(i64),
}

enum Packed {
    Null,
    Integer(i64),
    Double(f64),
    Text(Range<usize>),
    Json(Range<usize>),
    Other(Value),
}

impl Events {
    /// Forgets the events, and keeps their room unless it is unusually large.
    pub fn clear(&mut self) {
        self.list.clear();
        self.values.clear();
        self.values.shrink_to(2 * MAX_BYTES / size_of::<Packed>());
        self.text.clear();
        self.text.shrink_to(2 * MAX_BYTES);
        self.rows = 0;
        self.other_bytes = 0;
    }

    /// Starts gathering.
    pub fn open(&mut self, is_for_stream: bool) {
        self.clear();
        self.opened = is_for_stream.then(Instant::now);
    }

    pub fn start(&mut self, columns: &Columns) {
        self.list.push(Event::Start(columns.clone()));
    }

    #[inline]
    pub fn row<'r>(&mut self, width: usize, value_at: impl Fn(usize) -> Raw<'r>) {
        let mut keep = |text: &str| {
            self.text.push_str(text);
            self.text.len() - text.len()..self.text.len()
        };
        self.values.extend((0..width).map(|at| match value_at(at) {
            Raw::Null => Packed::Null,
            Raw::Integer(integer) => Packed::Integer(integer),
            Raw::Double(float) => Packed::Double(float),
            Raw::Text(text) => Packed::Text(keep(text)),
            Raw::Json(text) => Packed::Json(keep(text)),
            Raw::Other(value) => {
                self.other_bytes += length_of(&value);
                Packed::Other(value)
            }
        }));
        self.rows += 1;
        match self.list.last_mut() {
            Some(Event::Rows { count, .. }) => *count += 1,
            _ => self.list.push(Event::Rows { count: 1, width }),
        }
    }

    pub fn end(&mut self) {
        self.list.push(Event::End);
    }

    pub fn last_id(&mut self, id: Option<i64>) {
        self.list.extend(id.map(Event::LastId));
    }

    /// Whether it is time to pass them on.
    #[inline]
    pub fn is_due(&self) -> bool {
        let bytes = size_of_val(&self.values[..]) + self.text.len() + self.other_bytes;
        let is_awaited =
            |opened: Instant| self.rows >= MAX_STREAMED_ROWS || opened.elapsed() >= MAX_DELAY;
        bytes >= MAX_BYTES || self.opened.is_some_and(is_awaited)
    }

    pub(super) async fn deliver(&mut self, delivery: &mut Delivery<'_, '_>) {
        let mut rest = &mut self.values[..];
        for event in &self.list {
            match event {
                Event::Start(columns) => delivery.start(columns),
                Event::Rows { count, width } => {
                    for _ in 0..*count {
                        let (row, later) = rest.split_at_mut(*width);
                        rest = later;
                        delivery.row(*width, |at| row[at].take(&self.text));
                        if delivery.sink.is_full() {
                            delivery.sink.room().await;
                        }
                    }
                }
                Event::End => delivery.sink.end(),
                Event::LastId(id) => delivery.last_id(Some(*id)),
            }
        }
    }
}

impl Packed {
    #[inline]
    fn take<'a>(&mut self, text: &'a str) -> Raw<'a> {
        match self {
            Self::Null => Raw::Null,
            Self::Integer(integer) => Raw::Integer(*integer),
            Self::Double(float) => Raw::Double(*float),
            Self::Text(range) => Raw::Text(&text[range.clone()]),
            Self::Json(range) => Raw::Json(&text[range.clone()]),
            Self::Other(value) => Raw::Other(std::mem::replace(value, Value::Null)),
        }
    }
}
