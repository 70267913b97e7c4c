//! What the server's messages tell of the session, beside the answers that the driver looks for.

use std::borrow::Cow;

use postgres_protocol::message::backend::{
    COMMAND_COMPLETE_TAG, NOTICE_RESPONSE_TAG, NOTIFICATION_RESPONSE_TAG,
};

// The fields of a notice.
const MESSAGE: u8 = b'M';
const ROUTINE: u8 = b'R';
const SEVERITY: u8 = b'S';
const UNTRANSLATED_SEVERITY: u8 = b'V';

/// What has happened since these were last taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Events {
    /// A commit is on this server, but its wait for the synchronous standby was cut short.
    pub unreplicated_commit: bool,
    /// The session ran LISTEN.
    pub listened: bool,
    /// A notification came, so the session listens, by whatever means.
    pub notified: bool,
}

impl Events {
    #[inline]
    pub(super) fn note(&mut self, tag: u8, body: &[u8]) {
        match (tag, body) {
            (COMMAND_COMPLETE_TAG, b"LISTEN\0") => self.listened = true,
            (NOTIFICATION_RESPONSE_TAG, _) => self.notified = true,
            // The warning has no code of its own, and its text may be in any language.
            (NOTICE_RESPONSE_TAG, _) => {
                self.unreplicated_commit |= notice_field(body, UNTRANSLATED_SEVERITY) == b"WARNING"
                    && notice_field(body, ROUTINE) == b"SyncRepWaitForLSN";
            }
            _ => {}
        }
    }
}

/// As the driver logs those that it reads, so that one filter serves for both.
#[cold]
pub(super) fn log_notice(body: &[u8]) {
    let field = |kind| String::from_utf8_lossy(notice_field(body, kind));
    log::info!(target: "tokio_postgres::connection", "{}: {}", field(SEVERITY), field(MESSAGE));
}

pub(super) fn message_of(body: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(notice_field(body, MESSAGE))
}

pub(super) fn ends_session(error: &[u8]) -> bool {
    notice_field(error, UNTRANSLATED_SEVERITY) != b"ERROR"
}

fn notice_field(body: &[u8], kind: u8) -> &[u8] {
    body.split(|byte| *byte == 0).find_map(|field| field.strip_prefix(&[kind])).unwrap_or_default()
}
