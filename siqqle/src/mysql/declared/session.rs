//! The settings under which the server cuts values short.

use mysql_async::prelude::Queryable;
use mysql_async::{Conn, Row, Value as MySqlValue};

use super::Notes;
use crate::mysql::error::classify;
use crate::relay::BoundStatement;
use crate::{Error, ErrorKind, Result};

const SETTINGS: &str = "SELECT @@sql_mode, @@group_concat_max_len, @@max_allowed_packet";
/// No server that is in use has a `max_allowed_packet` below this.
const SMALL_PACKET: usize = 64 << 10;
const BE_STRICT: &str = "SET @siqqle_sql_mode = @@sql_mode, \
                         sql_mode = CONCAT(@@sql_mode, ',STRICT_ALL_TABLES')";
const RESTORE: &str = "SET sql_mode = @siqqle_sql_mode, @siqqle_sql_mode = NULL";

/// They are read when a declared statement first depends on them, and so after `after_connect`.
#[derive(Default)]
pub(in crate::mysql) struct Session {
    settings: Option<Settings>,
    is_made_strict: bool,
}

struct Settings {
    sql_mode: String,
    longest_aggregate: usize,
    longest_packet: usize,
}

impl Session {
    /// Refuses a statement that is too long, and makes a value that does not fit its column an
    /// error until [`leave`](Self::leave).
    pub async fn enter(
        &mut self,
        connection: &mut Conn,
        bound: &BoundStatement<MySqlValue>,
    ) -> Result<()> {
        let notes = bound.notes;
        let Some(outline) = notes.outline else { return Ok(()) };
        let length =
            |value: &MySqlValue| if let MySqlValue::Bytes(it) = value { it.len() } else { 0 };
        let longest = bound.values.iter().map(length).fold(bound.sql.len(), usize::max);
        if !outline.stores && !outline.has_documents && longest < SMALL_PACKET {
            return Ok(());
        }
        let Settings { sql_mode, longest_packet, .. } = match &mut self.settings {
            Some(settings) => settings,
            unread => unread.insert(Settings::read(connection).await?),
        };
        // The server would close the connection, and give no reason.
        if longest >= *longest_packet {
            let message = format!(
                "a value, or the statement with its lists, has {longest} bytes, and `max_allowed_packet` is {longest_packet}; split it, or raise that"
            );
            return Err(Error::new(ErrorKind::Usage, message));
        }
        // In a table with no transactions, the weaker mode is strict only about the first row.
        let is_strict = sql_mode.contains("STRICT_ALL_TABLES")
            || (sql_mode.contains("STRICT_TRANS_TABLES") && !notes.is_merged);
        if outline.stores && !is_strict && !self.is_made_strict {
            self.is_made_strict = true;
            connection.query_drop(BE_STRICT).await.map_err(classify)?;
        }
        Ok(())
    }

    pub async fn leave(&mut self, connection: &mut Conn) -> Result<()> {
        if std::mem::take(&mut self.is_made_strict) {
            connection.query_drop(RESTORE).await.map_err(classify)?;
        }
        Ok(())
    }

    /// The length in bytes from which a document of this statement may have been cut short.
    pub fn doubtful_length(&self, notes: Notes) -> usize {
        let settings = self.settings.as_ref();
        let settings = settings.filter(|_| notes.outline.is_some_and(|it| it.has_documents));
        // A cut keeps whole characters.
        settings.map_or(usize::MAX, |it| it.longest_aggregate.saturating_sub(char::MAX.len_utf8()))
    }
}

impl Settings {
    async fn read(connection: &mut Conn) -> Result<Self> {
        let row: Option<Row> = connection.query_first(SETTINGS).await.map_err(classify)?;
        let values = row.and_then(|row| mysql_async::from_row_opt(row).ok());
        let (sql_mode, longest_list, longest_packet) =
            values.unwrap_or((String::new(), usize::MAX, usize::MAX));
        Ok(Self { sql_mode, longest_aggregate: longest_list.min(longest_packet), longest_packet })
    }
}
