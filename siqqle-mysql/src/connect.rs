//! Opens a connection, with the settings that every session of siqqle has.

use std::time::Duration;

use mysql_async::prelude::Queryable;
use mysql_async::{Conn, DriverError, OptsBuilder};

use crate::collation;
use crate::error::{Cause, Error, Result};
use crate::options::ConnectOptions;

/// Instants are exchanged in UTC, messages are read in English, and MariaDB cuts a JSON list short
/// at `group_concat_max_len`.
const SETUP: &str = "SET autocommit = 1, completion_type = 0, time_zone = '+00:00', \
                     lc_messages = 'en_US', group_concat_max_len = 1073741824";
/// A proxy may greet with a version of its own, so the server is asked.
const IDENTIFY: &str =
    "SELECT CONNECTION_ID(), CONCAT(@@hostname, ':', @@port), @@collation_database, VERSION()";
const KEEPALIVE: Duration = Duration::from_secs(60);

/// A connection's number, and the server on which it has that.
#[derive(Clone, Debug)]
pub struct Identity {
    /// What `KILL` takes.
    pub number: u64,
    /// The server's own host name and port.
    pub server: String,
    /// The server's version says that it is MariaDB.
    pub is_mariadb: bool,
}

/// Connects, with `password` in place of the options' if there is one. The driver keeps no
/// statement, so the caller closes each that it prepares.
pub async fn connect(options: &ConnectOptions, password: Option<&str>) -> Result<(Conn, Identity)> {
    let limit = options.connect_timeout;
    let cause = match tokio::time::timeout(limit, handshake(options, password)).await {
        Ok(Ok(opened)) => return Ok(opened),
        Ok(Err(error)) => error.into(),
        Err(_) => Cause::Silence(limit),
    };
    Err(Error { context: format!("cannot connect to {}", options.address()), cause })
}

async fn handshake(
    options: &ConnectOptions,
    password: Option<&str>,
) -> mysql_async::Result<(Conn, Identity)> {
    let ConnectOptions { server, tls, .. } = options;
    // By default the driver moves to whatever Unix socket the server names, leaving TLS behind.
    let plain = OptsBuilder::from_opts(server.clone())
        .pass(password.or(server.pass()))
        .prefer_socket(false)
        .tcp_keepalive(Some(KEEPALIVE))
        .stmt_cache_size(0);
    let secured = plain.clone().ssl_opts(tls.for_driver(server.socket().is_some()));
    let mut connection = match Conn::new(secured).await {
        Err(mysql_async::Error::Driver(DriverError::NoClientSslFlagFromServer))
            if !tls.is_demanded() =>
        {
            Conn::new(plain).await?
        }
        opened => opened?,
    };
    connection.query_drop(SETUP).await?;
    let row: Option<mysql_async::Row> = connection.query_first(IDENTIFY).await?;
    let identity = row.and_then(|row| mysql_async::from_row_opt(row).ok());
    let (number, server, default, version): (_, _, String, String) =
        identity.ok_or(DriverError::ConnectionClosed)?;
    let wanted = options.collation.as_deref().unwrap_or(collation::for_database(&default));
    if wanted != collation::OF_HANDSHAKE {
        collation::set(&mut connection, wanted).await?;
    }
    let is_mariadb = version.to_ascii_lowercase().contains("mariadb");
    Ok((connection, Identity { number, server, is_mariadb }))
}
