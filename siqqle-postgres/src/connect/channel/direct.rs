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
use postgres_protocol::message::backend::{
    ERROR_RESPONSE_TAG, NOTICE_RESPONSE_TAG, NOTIFICATION_RESPONSE_TAG, PARAMETER_STATUS_TAG,
    READY_FOR_QUERY_TAG,
};
use postgres_protocol::message::frontend;
use tokio_postgres::Config;
use tokio_postgres::config::SslMode;
use tokio_util::io::StreamReader;

use super::super::failure;
use super::super::stream::{AlreadySecured, Stream};
use super::events::log_notice;
use super::message::{HEADER, SYNC, put, whole_message};
use super::{Channel, Traffic, consume};
use crate::error::{Error, Result};

impl Channel {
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

    /// How many direct requests are not yet answered in full.
    pub fn direct_answers_due(&self) -> usize {
        self.lock().direct_answers_due
    }

    /// Queues the messages that `write` makes, and a Sync. If it fails, nothing is sent. Only direct
    /// requests may be unanswered.
    pub fn request<E>(&self, write: impl FnOnce(&mut BytesMut) -> Result<(), E>) -> Result<(), E> {
        let traffic = &mut *self.lock();
        // Taken out, so that even a panic leaves no half of a message to be sent.
        let mut messages = if traffic.to_server.is_empty() {
            std::mem::take(&mut traffic.to_server)
        } else {
            BytesMut::new()
        };
        write(&mut messages)?;
        frontend::sync(&mut messages);
        traffic.unawaited.write_preface(&mut traffic.to_server);
        traffic.to_server.unsplit(messages);
        traffic.turns.sent(SYNC, &[]);
        traffic.direct_answers_due += 1;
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
            let mut rest = &traffic.from_server[..];
            let mut flow = ControlFlow::Continue(());
            while flow.is_continue()
                && let Some(size) = whole_message(rest, true)?
            {
                let message;
                (message, rest) = rest.split_at(size);
                let tag = message[0];
                let body = &message[HEADER..];
                traffic.events.note(tag, body);
                match tag {
                    // Notices, notifications and changed settings may come at any time.
                    NOTICE_RESPONSE_TAG => log_notice(body),
                    NOTIFICATION_RESPONSE_TAG | PARAMETER_STATUS_TAG => {}
                    _ if traffic.unawaited.takes(tag, body)? => {}
                    _ => {
                        flow = read(tag, body);
                        if tag == READY_FOR_QUERY_TAG {
                            traffic.turns.received(tag, body);
                            traffic.direct_answers_due -= 1;
                            if traffic.direct_answers_due == 0 {
                                traffic.socket.unanswered.clear();
                            }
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
            Ok(body) => {
                let mut message = BytesMut::new();
                put(&mut message, ERROR_RESPONSE_TAG, &[&body]).map(|()| message)
            }
            Err(lost) if lost.kind() == io::ErrorKind::UnexpectedEof => Ok(BytesMut::new()),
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
