//! Counts requests and answers, to tell when the server is idle and when a pooler may be sent more.
//!
//! PgBouncer frees a server when it reports being idle and no Sync is unanswered. A request whose
//! Sync is still on its way does not count, and after COPY none does. So requests are pipelined
//! only inside a transaction, which keeps the server ours.

use postgres_protocol::message::backend::{COPY_IN_RESPONSE_TAG, READY_FOR_QUERY_TAG};

use super::message::{COPY_DONE, COPY_FAIL, IDLE, IN_TRANSACTION, PASSWORD, QUERY, SYNC};

#[derive(Default)]
pub struct Turns {
    /// Requests whose ReadyForQuery has not come.
    unanswered: usize,
    /// Whether the server will still be in a transaction once it has answered them all.
    pinned: bool,
    mid_request: bool,
    is_ready: bool,
    /// The state of the transaction in the last ReadyForQuery.
    status: u8,
}

impl Turns {
    pub fn may_send(&self) -> bool {
        self.mid_request || self.pinned || self.unanswered == 0
    }

    /// Whether the server has answered everything, and waits for a request.
    pub fn is_ready(&self) -> bool {
        self.is_ready
    }

    /// Whether the server was in a transaction when it last answered.
    pub fn is_in_transaction(&self) -> bool {
        self.status != IDLE
    }

    /// A BEGIN is on its way whose answer is not counted here.
    pub fn expect_transaction(&mut self) {
        self.status = IN_TRANSACTION;
    }

    /// Whether a whole request is unanswered.
    pub fn awaits_answer(&self) -> bool {
        self.unanswered > 0
    }

    pub fn status(&self) -> u8 {
        self.status
    }

    pub fn sent(&mut self, tag: u8, body: &[u8]) {
        self.is_ready = false;
        match tag {
            // It is part of no request.
            PASSWORD => return,
            QUERY => self.pinned = only_begins(body),
            COPY_DONE | COPY_FAIL => self.pinned = false,
            _ => {}
        }
        // A Query or a Sync ends a request.
        self.mid_request = !matches!(tag, QUERY | SYNC);
        self.unanswered += usize::from(!self.mid_request);
    }

    pub fn received(&mut self, tag: u8, body: &[u8]) {
        // CopyInResponse means that the server skips the Sync of that request.
        if matches!(tag, READY_FOR_QUERY_TAG | COPY_IN_RESPONSE_TAG) {
            self.unanswered = self.unanswered.saturating_sub(1);
        }
        if let (READY_FOR_QUERY_TAG, [status]) = (tag, body) {
            self.status = *status;
        }
        if tag == READY_FOR_QUERY_TAG && self.unanswered == 0 {
            self.pinned = self.is_in_transaction();
            self.is_ready = !self.mid_request;
        }
    }
}

fn only_begins(sql: &[u8]) -> bool {
    let starts = |word: &[u8]| sql.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(word));
    (starts(b"begin") || starts(b"start")) && !sql.contains(&b';')
}
