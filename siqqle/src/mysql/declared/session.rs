//! The settings under which the server cuts values short.

use mysql_async::prelude::Queryable;
use mysql_async::{Conn, Row};

use super::Notes;
use crate::Result;
use crate::mysql::error::classify;

const SETTINGS: &str = "SELECT @@sql_mode, \
                        CAST(LEAST(@@group_concat_max_len, @@max_allowed_packet) AS UNSIGNED)";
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
}

impl Session {
    /// Makes a value that does not fit its column an error, until [`leave`](Self::leave).
    pub async fn enter(&mut self, connection: &mut Conn, notes: Notes) -> Result<()> {
        let Some(outline) = notes.outline.filter(|it| it.stores || it.has_documents) else {
            return Ok(());
        };
        let Settings { sql_mode, .. } = match &mut self.settings {
            Some(settings) => settings,
            unread => unread.insert(Settings::read(connection).await?),
        };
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
        let (sql_mode, longest_aggregate) = values.unwrap_or((String::new(), usize::MAX));
        Ok(Self { sql_mode, longest_aggregate })
    }
}
