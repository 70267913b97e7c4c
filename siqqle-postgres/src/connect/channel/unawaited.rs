//! Statements whose answers nobody waits for. The channel takes those out of what the server sends.
//!
//! One is BEGIN, which leaves at once. Nothing may run outside the transaction should it fail. So
//! until it is answered, the first request starts with statements that fail outside one, which makes
//! the server skip the rest, and the driver's further requests are held back. Its failure then ends
//! the connection.

use std::future::poll_fn;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bytes::BytesMut;
use postgres_protocol::message::backend::{
    BIND_COMPLETE_TAG, COMMAND_COMPLETE_TAG, ERROR_RESPONSE_TAG, PARSE_COMPLETE_TAG,
    READY_FOR_QUERY_TAG,
};
use postgres_protocol::message::frontend;

use super::Channel;
use super::events::{ends_session, message_of};
use super::message::{BIND, put};

/// They take no snapshot, so the request may still set the isolation level.
const GUARD: [&str; 2] = ["SAVEPOINT siqqle_begun", "RELEASE siqqle_begun"];

/// Tells, also once the connection is gone, whether the server has confirmed a BEGIN.
#[derive(Clone, Default)]
pub struct SentBegin(Arc<AtomicBool>);

impl SentBegin {
    /// Whether the server has opened the transaction.
    pub fn is_answered(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Default)]
pub(super) struct Unawaited {
    /// While it is unanswered.
    begin: Option<SentBegin>,
    before_next: Option<Preface>,
    /// The server's next answer is to a simple query of ours.
    is_query_due: bool,
    /// How many statements of the guard are unanswered.
    guards_due: usize,
}

enum Preface {
    Guard,
    Query(&'static str),
}

impl Channel {
    /// Queues `sql`, which opens a transaction. The channel must be idle, and not behind a pooler.
    pub fn begin(&self, sql: &str) -> io::Result<SentBegin> {
        let traffic = &mut *self.lock();
        frontend::query(sql, &mut traffic.to_server)?;
        traffic.turns.expect_transaction();
        let sent = SentBegin::default();
        traffic.unawaited = Unawaited {
            begin: Some(sent.clone()),
            before_next: Some(Preface::Guard),
            is_query_due: true,
            guards_due: 0,
        };
        Ok(sent)
    }

    /// Waits until the socket has taken what is queued. A failure is left for the next request to meet.
    pub async fn flush(&self) {
        let _ = poll_fn(|context| self.lock().poll_send(context)).await;
    }

    /// Has `sql` travel with the next request. Every answer so far must have been read, and a
    /// transaction be open: a failure shows only in that it aborts that.
    pub fn run_before_next(&self, sql: &'static str) {
        self.lock().unawaited.before_next = Some(Preface::Query(sql));
    }
}

impl Unawaited {
    pub fn is_beginning(&self) -> bool {
        self.begin.is_some()
    }

    /// Goes before each request.
    #[inline]
    pub fn write_preface(&mut self, out: &mut BytesMut) {
        if let Some(preface) = self.before_next.take() {
            self.write(preface, out).expect("its texts are short and have no NUL");
        }
    }

    fn write(&mut self, preface: Preface, out: &mut BytesMut) -> io::Result<()> {
        match preface {
            Preface::Guard => {
                self.guards_due = GUARD.len();
                GUARD.into_iter().try_for_each(|sql| {
                    frontend::parse("", sql, [], out)?;
                    // Two empty names, and no formats or values.
                    put(out, BIND, &[&[0; 8]])?;
                    frontend::execute("", 0, out)
                })
            }
            Preface::Query(sql) => {
                self.is_query_due = true;
                frontend::query(sql, out)
            }
        }
    }

    /// A simple query cannot be guarded: after an error the server skips to the next Sync, and it
    /// brings none.
    pub fn drop_guard(&mut self) {
        self.before_next.take_if(|preface| matches!(preface, Preface::Guard));
    }

    /// Whether a message of the server is part of one of these answers.
    #[inline]
    pub fn takes(&mut self, tag: u8, body: &[u8]) -> io::Result<bool> {
        if self.is_query_due {
            self.takes_for_query(tag, body)
        } else {
            Ok(self.guards_due > 0 && self.takes_for_guard(tag))
        }
    }

    fn takes_for_query(&mut self, tag: u8, body: &[u8]) -> io::Result<bool> {
        match tag {
            COMMAND_COMPLETE_TAG => {}
            ERROR_RESPONSE_TAG if self.is_beginning() => {
                return Err(io::Error::other(format!("BEGIN failed: {}", message_of(body))));
            }
            ERROR_RESPONSE_TAG => return Ok(!ends_session(body)),
            READY_FOR_QUERY_TAG => {
                self.is_query_due = false;
                self.drop_guard();
                self.begin.take().inspect(|sent| sent.0.store(true, Ordering::Relaxed));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn takes_for_guard(&mut self, tag: u8) -> bool {
        match tag {
            PARSE_COMPLETE_TAG | BIND_COMPLETE_TAG => {}
            COMMAND_COMPLETE_TAG => self.guards_due -= 1,
            // As after a cancel. The request is skipped, and gets this for its own error.
            ERROR_RESPONSE_TAG => {
                self.guards_due = 0;
                return false;
            }
            _ => return false,
        }
        true
    }
}
