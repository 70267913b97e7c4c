//! A BEGIN that is sent at once, and answered along with the request that follows it.
//!
//! It has no Sync of its own, so if it fails the server skips that request, and no further one is
//! sent until it has succeeded. Its failure ends the connection. Nothing can therefore run outside
//! the transaction.

use std::future::poll_fn;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bytes::BytesMut;
use postgres_protocol::message::backend::{
    BIND_COMPLETE_TAG, COMMAND_COMPLETE_TAG, ERROR_RESPONSE_TAG, PARSE_COMPLETE_TAG,
};
use postgres_protocol::message::frontend;

use super::Channel;
use super::events::message_of;
use super::message::{BIND, put};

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
pub(super) struct Beginning {
    unanswered: Option<SentBegin>,
    /// No request has followed it yet.
    pub is_last: bool,
}

impl Channel {
    /// Queues `sql`, which opens a transaction. The channel must be idle, and not behind a pooler.
    pub fn begin(&self, sql: &str) -> io::Result<SentBegin> {
        let mut messages = BytesMut::new();
        frontend::parse("", sql, [], &mut messages)?;
        // Two empty names, and no formats or values.
        put(&mut messages, BIND, &[&[0; 8]])?;
        frontend::execute("", 0, &mut messages)?;
        let sent = SentBegin::default();
        let traffic = &mut *self.lock();
        traffic.to_server.extend_from_slice(&messages);
        traffic.turns.expect_transaction();
        traffic.beginning = Beginning { unanswered: Some(sent.clone()), is_last: true };
        Ok(sent)
    }

    /// Waits until the socket has taken what is queued. A failure is left for the next request to meet.
    pub async fn flush(&self) {
        let _ = poll_fn(|context| self.lock().poll_send(context)).await;
    }
}

impl Beginning {
    pub fn is_unanswered(&self) -> bool {
        self.unanswered.is_some()
    }

    /// Goes before each request. It has the server answer before it starts on the request, so that
    /// the loss of a statement under way is not taken for that of BEGIN.
    pub fn ask_for_answer(&self, out: &mut BytesMut) {
        if self.is_last {
            frontend::flush(out);
        }
    }

    /// Whether a message of the server is part of the answer.
    #[inline]
    pub fn takes(&mut self, tag: u8, body: &[u8]) -> io::Result<bool> {
        let Some(sent) = &self.unanswered else { return Ok(false) };
        match tag {
            PARSE_COMPLETE_TAG | BIND_COMPLETE_TAG => {}
            COMMAND_COMPLETE_TAG => {
                sent.0.store(true, Ordering::Relaxed);
                *self = Self::default();
            }
            ERROR_RESPONSE_TAG => {
                return Err(io::Error::other(format!("BEGIN failed: {}", message_of(body))));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
