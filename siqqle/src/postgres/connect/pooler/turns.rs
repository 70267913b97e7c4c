//! Holds a request back while the pooler might take the server away in the middle of it.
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
}

impl Turns {
    pub fn may_send(&self) -> bool {
        self.mid_request || self.pinned || self.unanswered == 0
    }

    pub fn sent(&mut self, tag: u8, body: &[u8]) {
        match tag {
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
        }
    }
}

fn only_begins(sql: &[u8]) -> bool {
    let starts = |word: &[u8]| sql.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(word));
    (starts(b"begin") || starts(b"start")) && !sql.contains(&b';')
}
