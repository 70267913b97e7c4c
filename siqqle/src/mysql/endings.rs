//! Finds out whether a procedure, or other code that is out of sight, ended the transaction.
//!
//! The server's status does not show it if that code went on to start another. A savepoint does,
//! and the session's counts of statements tell a commit from a rollback.

use std::sync::LazyLock;

use mysql_async::Conn;
use mysql_async::prelude::Queryable;

use super::error::classify;
use super::statement::COMMITS;
use crate::{ErrorKind, Result};

/// A rollback left changes in a table that has no transactions.
const INCOMPLETE_ROLLBACK: u16 = 1196;

static COUNTS: LazyLock<String> = LazyLock::new(|| {
    format!(
        "SHOW SESSION STATUS WHERE Variable_name \
         REGEXP '^Com_(rollback$|(begin|commit|analyze|{})(_|$))' \
         AND Variable_name NOT LIKE '%temporary%'",
        COMMITS.join("|")
    )
});

/// What became of the transaction's earlier writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    StillOpen,
    Committed,
    RolledBack,
    /// There was a commit and a rollback, in an order that is not known.
    Either,
}

/// The state of the session before a statement.
pub(super) struct StateBefore {
    commits: u64,
    rollbacks: u64,
}

impl StateBefore {
    pub async fn record(connection: &mut Conn) -> Result<Self> {
        connection.query_drop("SAVEPOINT siqqle_call").await.map_err(classify)?;
        Self::read(connection).await
    }

    pub async fn ending(self, connection: &mut Conn) -> Result<Ending> {
        match connection.query_drop("RELEASE SAVEPOINT siqqle_call").await.map_err(classify) {
            Ok(()) => return Ok(Ending::StillOpen),
            Err(error) if error.kind() == ErrorKind::Connection => return Err(error),
            Err(_) => {}
        }
        let now = Self::read(connection).await?;
        Ok(match (now.commits != self.commits, now.rollbacks != self.rollbacks) {
            (true, false) => Ending::Committed,
            (true, true) => Ending::Either,
            // A deadlock rolls back with no statement to count.
            (false, _) => Ending::RolledBack,
        })
    }

    async fn read(connection: &mut Conn) -> Result<Self> {
        let rows: Vec<mysql_async::Row> = connection.query(&**COUNTS).await.map_err(classify)?;
        let mut state = Self { commits: 0, rollbacks: 0 };
        let counts = rows.into_iter().filter_map(|row| mysql_async::from_row_opt(row).ok());
        for (name, count) in counts.collect::<Vec<(String, u64)>>() {
            *if name == "Com_rollback" { &mut state.rollbacks } else { &mut state.commits } +=
                count;
        }
        Ok(state)
    }
}

/// Whether the rollback by the last statement left some of the transaction's writes in place.
pub(super) async fn kept_writes(connection: &mut Conn) -> Result<bool> {
    super::results::has_warning(connection, &[INCOMPLETE_ROLLBACK]).await
}
