//! A request that passes the driver by, and its answer.
//!
//! The driver spends a queue on each request and an allocation on each row. Here an answer is read
//! where the socket put it. The driver must be idle, and is not polled meanwhile. What is left of
//! an answer is skipped when it next reads, so a request can be dropped at any point.

use std::io;
use std::ops::ControlFlow;
use std::task::{Context, Poll, Waker, ready};

use bytes::{Bytes, BytesMut};
use futures_util::stream;
use postgres_protocol::message::frontend;
use tokio_postgres::Config;
use tokio_postgres::config::SslMode;
use tokio_util::io::StreamReader;

use super::super::failure;
use super::super::stream::{AlreadySecured, Stream};
use super::rewrite::{HEADER, split_string};
use super::{Channel, Traffic, consume, whole_message};
use crate::error::{Error, Result};

/// Finds the name that the driver gives a statement, and otherwise keeps to itself.
#[derive(Default)]
pub(super) struct Naming {
    sql: Option<String>,
    name: Option<String>,
}

impl Naming {
    pub fn sent(&mut self, tag: u8, body: &[u8]) {
        if let (b'P', Some(wanted)) = (tag, &self.sql)
            && let Ok(([name @ .., _], rest)) = split_string(body)
            && split_string(rest).is_ok_and(|(sql, _)| sql[..sql.len() - 1] == *wanted.as_bytes())
        {
            self.name = String::from_utf8(name.to_vec()).ok();
        }
    }
}

impl Channel {
    /// Runs `prepare`, in which the driver prepares `sql`, and adds the name that it chose.
    pub async fn naming<T>(
        &self,
        sql: &str,
        prepare: impl Future<Output = T>,
    ) -> (T, Option<String>) {
        self.lock().naming = Naming { sql: Some(sql.to_owned()), name: None };
        let prepared = prepare.await;
        (prepared, std::mem::take(&mut self.lock().naming).name)
    }

    /// Whether every request so far is answered in full.
    pub fn is_idle(&self) -> bool {
        self.lock().is_idle()
    }

    /// Whether it is idle, and the server has neither spoken since nor closed.
    pub fn is_quiet(&self) -> bool {
        let traffic = &mut *self.lock();
        traffic.is_idle()
            && traffic.from_server.is_empty()
            && traffic.to_driver.is_empty()
            && traffic.poll_receive(&mut Context::from_waker(Waker::noop())).is_pending()
    }

    /// Queues the messages that `write` makes, and a Sync. If it fails, nothing is sent.
    pub fn request(&self, write: impl FnOnce(&mut BytesMut) -> Result<()>) -> Result<()> {
        let traffic = &mut *self.lock();
        // Taken out, so that even a panic leaves no half of a message to be sent.
        let mut messages = std::mem::take(&mut traffic.to_server);
        write(&mut messages)?;
        frontend::sync(&mut messages);
        traffic.to_server = messages;
        traffic.turns.sent(b'S', &[]);
        traffic.owes_direct_answer = true;
        Ok(())
    }

    /// Sends the request, and shows `read` the tag and body of each message of the answer until
    /// it breaks.
    pub fn poll_answer<T>(
        &self,
        context: &mut Context<'_>,
        mut read: impl FnMut(u8, &[u8]) -> ControlFlow<T>,
    ) -> Poll<io::Result<T>> {
        let traffic = &mut *self.lock();
        // A server that refuses the request half way has its reason waiting to be read.
        let sent = traffic.poll_send(context);
        loop {
            let (mut rest, mut flow) = (&traffic.from_server[..], ControlFlow::Continue(()));
            while flow.is_continue()
                && let Some(size) = whole_message(rest, true)?
            {
                let message;
                (message, rest) = rest.split_at(size);
                match (message[0], &message[HEADER..]) {
                    // Notices, notifications and changed settings may come at any time.
                    (b'N', body) => log_notice(body),
                    (b'A' | b'S', _) => {}
                    (tag, body) => {
                        flow = read(tag, body);
                        if tag == b'Z' {
                            traffic.turns.received(tag, body);
                            traffic.owes_direct_answer = false;
                        }
                    }
                }
            }
            let size = traffic.from_server.len() - rest.len();
            consume(&mut traffic.from_server, size);
            if let ControlFlow::Break(outcome) = flow {
                return Poll::Ready(Ok(outcome));
            }
            match traffic.poll_receive(context)? {
                Poll::Ready(0) => return Poll::Ready(Err(io::ErrorKind::UnexpectedEof.into())),
                Poll::Ready(_) => {}
                Poll::Pending => {
                    ready!(sent)?;
                    return Poll::Pending;
                }
            }
        }
    }

    /// The error for the body of an ErrorResponse, or for a lost connection.
    ///
    /// Callers find the driver's error as the source, and only the driver can make one. So the same
    /// is made to happen to it in a login.
    pub async fn driver_error(refusal: io::Result<Vec<u8>>) -> Error {
        let answer = match refusal {
            Ok(body) => Ok([b"E", &(body.len() as u32 + 4).to_be_bytes()[..], &body].concat()),
            Err(lost) if lost.kind() == io::ErrorKind::UnexpectedEof => Ok(Vec::new()),
            Err(lost) => Err(lost),
        };
        let answer = StreamReader::new(stream::iter([answer.map(Bytes::from)]));
        let server = Stream::plain(tokio::io::join(answer, tokio::io::sink()));
        let mut login = Config::new();
        login.user("nobody").ssl_mode(SslMode::Disable);
        match login.connect_raw(server, AlreadySecured).await {
            Err(error) => Error::postgres(error),
            Ok(_) => failure("the server's error could not be read"),
        }
    }
}

impl Traffic {
    fn is_idle(&self) -> bool {
        self.turns.is_ready() && self.from_driver.is_empty() && self.to_server.is_empty()
    }
}

/// As the driver logs those that it reads, so that one filter serves for both.
#[cold]
pub(super) fn log_notice(body: &[u8]) {
    let field = |kind| {
        let text = body.split(|byte| *byte == 0).find_map(|field| field.strip_prefix(&[kind]));
        String::from_utf8_lossy(text.unwrap_or_default())
    };
    log::info!(target: "tokio_postgres::connection", "{}: {}", field(b'S'), field(b'M'));
}
