//! The requests of a COPY that passes the driver by. Its answer is read like any direct one.
//!
//! It is sent as a simple query, as psql sends it. The server then answers exactly once however
//! the COPY ends, and ignores data that comes too late.

use std::io;

use super::Channel;
use super::message::{COPY_DATA, COPY_DONE, COPY_FAIL, QUERY, put};

impl Channel {
    /// Queues the statement. The channel must be idle, and its BEGIN answered.
    pub fn request_copy(&self, sql: &str) -> io::Result<()> {
        let traffic = &mut *self.lock();
        traffic.unawaited.write_preface(&mut traffic.to_server);
        put(&mut traffic.to_server, QUERY, &[sql.as_bytes(), b"\0"])?;
        traffic.turns.sent(QUERY, sql.as_bytes());
        traffic.direct_answers_due += 1;
        Ok(())
    }

    /// Queues a piece of the data.
    pub fn queue_copy_data(&self, piece: &[u8]) -> io::Result<()> {
        put(&mut self.lock().to_server, COPY_DATA, &[piece])
    }

    /// Queues the end of the data.
    pub fn finish_copy(&self) -> io::Result<()> {
        put(&mut self.lock().to_server, COPY_DONE, &[])
    }

    /// Queues the message that makes the server give a COPY from the client up.
    pub fn abort_copy(&self) -> io::Result<()> {
        put(&mut self.lock().to_server, COPY_FAIL, &[b"the client gave up\0"])
    }

    /// How many bytes are queued that the socket has not taken.
    pub fn unsent(&self) -> usize {
        self.lock().to_server.len()
    }
}
