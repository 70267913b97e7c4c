//! Counts requests and answers, to tell when the server is idle and when a pooler may be sent more.
//!
//! PgBouncer frees a server when it reports being idle and no Sync is unanswered. A request whose
//! Sync is still on its way does not count, and after COPY none does. So requests are pipelined
//! only inside a transaction, which keeps the server ours.

#[derive(Default)]
pub struct Turns {
    /// Requests whose ReadyForQuery has not come.
    unanswered: usize,
    /// Whether the server will still be in a transaction once it has answered them all.
    pinned: bool,
    mid_request: bool,
    is_ready: bool,
}

impl Turns {
    pub fn may_send(&self) -> bool {
        self.mid_request || self.pinned || self.unanswered == 0
    }

    /// Whether the server has answered everything, and waits for a request.
    pub fn is_ready(&self) -> bool {
        self.is_ready
    }

    pub fn sent(&mut self, tag: u8, body: &[u8]) {
        self.is_ready = false;
        match tag {
            // A password, which is part of no request
            b'p' => return,
            // Query
            b'Q' => self.pinned = only_begins(body),
            // CopyDone and CopyFail
            b'c' | b'f' => self.pinned = false,
            _ => {}
        }
        // A Query or a Sync ends a request.
        self.mid_request = !matches!(tag, b'Q' | b'S');
        self.unanswered += usize::from(!self.mid_request);
    }

    pub fn received(&mut self, tag: u8, body: &[u8]) {
        // CopyInResponse means that the server skips the Sync of that request.
        if matches!(tag, b'Z' | b'G') {
            self.unanswered = self.unanswered.saturating_sub(1);
        }
        if tag == b'Z' && self.unanswered == 0 {
            self.pinned = body != b"I";
            self.is_ready = !self.mid_request;
        }
    }
}

fn only_begins(sql: &[u8]) -> bool {
    let starts = |word: &[u8]| sql.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(word));
    (starts(b"begin") || starts(b"start")) && !sql.contains(&b';')
}
