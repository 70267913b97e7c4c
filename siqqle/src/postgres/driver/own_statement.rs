//! Statements that are prepared past the driver, which therefore neither names nor closes them.

use std::io;
use std::sync::mpsc::{Receiver, Sender, channel};

use bytes::BytesMut;
use postgres_protocol::message::frontend;
use siqqle_postgres::connect::{Channel, STATEMENT};

/// Those of one connection.
pub(super) struct OwnStatements {
    count: u64,
    on_drop: Sender<String>,
    dropped: Receiver<String>,
}

/// A name that the server may have a statement for. Once dropped, it is closed by the next direct
/// request, so that closing costs no round trip.
pub(super) struct OwnStatement {
    pub name: String,
    on_drop: Sender<String>,
}

impl OwnStatements {
    pub fn new() -> Self {
        let (on_drop, dropped) = channel();
        Self { count: 0, on_drop, dropped }
    }

    pub fn next(&mut self, channel: &Channel) -> OwnStatement {
        self.count += 1;
        OwnStatement { name: channel.statement_name(self.count), on_drop: self.on_drop.clone() }
    }

    /// It belongs at the start of a request, where no error can make the server skip it. It gives
    /// the number of messages.
    pub fn close_dropped(&mut self, out: &mut BytesMut) -> io::Result<usize> {
        let close =
            |count, name: String| frontend::close(STATEMENT, &name, out).map(|()| count + 1);
        self.dropped.try_iter().try_fold(0, close)
    }

    /// Puts the same before a request that is complete, and so certain to be sent.
    pub fn close_dropped_before(&mut self, request: &mut BytesMut) -> io::Result<()> {
        let mut closes = BytesMut::new();
        self.close_dropped(&mut closes)?;
        if !closes.is_empty() {
            closes.extend_from_slice(request);
            *request = closes;
        }
        Ok(())
    }
}

impl OwnStatement {
    /// Has the server prepare and describe it.
    pub fn write(&self, sql: &str, out: &mut BytesMut) -> io::Result<()> {
        frontend::parse(&self.name, sql, [], out)?;
        frontend::describe(STATEMENT, &self.name, out)
    }
}

impl Drop for OwnStatement {
    fn drop(&mut self) {
        let _ = self.on_drop.send(std::mem::take(&mut self.name));
    }
}
