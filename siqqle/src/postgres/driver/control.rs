//! The statements that open and end transactions.

use tokio_postgres::Client;

use crate::driver::Control;
use crate::{Error, ErrorKind, Result};

pub(super) async fn send(client: &Client, control: Control) -> Result<()> {
    let sql = match control {
        Control::Begin(options) => {
            let isolation =
                options.isolation.map(|level| format!(" ISOLATION LEVEL {}", level.as_sql()));
            format!(
                "BEGIN{}{}",
                isolation.unwrap_or_default(),
                if options.read_only { " READ ONLY" } else { "" }
            )
        }
        // In an aborted transaction COMMIT rolls back and reports success. SAVEPOINT fails there,
        // and so keeps the COMMIT from being reached, in the same round trip.
        Control::Commit => "SAVEPOINT siqqle_0; COMMIT".to_owned(),
        Control::Rollback => "ROLLBACK".to_owned(),
        Control::Savepoint(depth) => format!("SAVEPOINT siqqle_{depth}"),
        Control::Release(depth) => format!("RELEASE siqqle_{depth}"),
        Control::RollbackTo(depth) => format!("ROLLBACK TO siqqle_{depth}; RELEASE siqqle_{depth}"),
    };
    client.batch_execute(&sql).await.map_err(Error::postgres)
}

/// Answers come in order, so the answer to an empty query means that all before it have ended.
pub(super) async fn settle(client: &Client) -> Result<()> {
    match client.batch_execute("").await.map_err(Error::postgres) {
        Err(error) if error.kind() == ErrorKind::Connection => Err(error),
        _ => Ok(()),
    }
}
