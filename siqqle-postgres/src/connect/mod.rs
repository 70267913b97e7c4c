//! Opens one connection: picks a host, secures the socket and logs in.

mod cancel;
mod channel;
mod history;
mod route;
mod search;
mod silence;
mod socket;
mod stream;
mod subscription;
#[cfg_attr(feature = "rustls", path = "tls/mod.rs")]
#[cfg_attr(not(feature = "rustls"), path = "no_tls.rs")]
mod tls;

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::Poll;

pub use cancel::Canceller;
pub use channel::{Channel, Events, STATEMENT, STATEMENT_PREFIX, SentBegin};
pub use history::{HostHistory, Purpose};
use route::{Encryption, Route};
pub use search::HostSearch;
use stream::{AlreadySecured, Stream};
pub use subscription::Subscription;
use tokio_postgres::Client;
use tokio_postgres::config::{self, Config};

use crate::error::{Error, ErrorKind, Result};
use crate::options::{ConnectOptions, Host, SslMode};

/// The half of a connection that does its I/O. It makes progress only while it is polled.
pub type Connection = tokio_postgres::Connection<Stream, Stream>;

/// An open connection.
pub struct OpenConnection {
    /// Takes requests.
    pub client: Client,
    /// Must be polled for them to be answered.
    pub connection: Connection,
    /// What lies between that and the socket.
    pub channel: Channel,
    /// Stops its statements.
    pub canceller: Canceller,
    /// The host's name, or the folder of its socket.
    pub host: String,
    /// The host's port.
    pub port: u16,
    /// The database that it is to.
    pub database: String,
}

/// Connects to the first host that answers and is the kind of server asked for.
pub async fn open(options: &ConnectOptions) -> Result<OpenConnection> {
    let history = &HostHistory::default();
    HostSearch { options, history, purpose: Purpose::Serve, setup: None }.open().await
}

/// Runs `work` while driving the connection that it uses.
pub async fn drive<T>(connection: &mut Connection, work: impl Future<Output = T>) -> Result<T> {
    let mut work = pin!(work);
    poll_fn(|context| {
        if let Poll::Ready(output) = work.as_mut().poll(context) {
            return Poll::Ready(Ok(output));
        }
        let ended = std::task::ready!(Pin::new(&mut *connection).poll(context));
        // The server's last words may have reached `work` in the same poll.
        Poll::Ready(match (work.as_mut().poll(context), ended) {
            (Poll::Ready(output), _) => Ok(output),
            (Poll::Pending, Err(error)) => Err(Error::postgres(error)),
            (Poll::Pending, Ok(())) => Err(failure("the connection is closed")),
        })
    })
    .await
}

/// Logs in with or without TLS, in the order that `sslmode` gives.
async fn negotiate(
    options: &ConnectOptions,
    config: &Config,
    route: Route,
) -> Result<OpenConnection> {
    let (first, second) = match options.tls.mode {
        _ if !route.can_encrypt() => (Encryption::Off, None),
        SslMode::Disable => (Encryption::Off, None),
        SslMode::Allow => (Encryption::Off, Some(Encryption::Required)),
        SslMode::Prefer => (Encryption::IfOffered, Some(Encryption::Off)),
        _ => (Encryption::Required, None),
    };
    let socket = route.dial().await?;
    let (error, second) = match route.secure(socket, first).await {
        Ok(stream) => {
            let declined = first == Encryption::IfOffered && !stream.is_encrypted();
            match start_session(options, config, &route, stream).await {
                Ok(opened) => return Ok(opened),
                Err(error) => (error, second.filter(|_| !declined)),
            }
        }
        Err(error) => (error, second),
    };
    let Some(second) = second else { return Err(error) };
    let retry = async {
        let stream = route.secure(route.dial().await?, second).await?;
        start_session(options, config, &route, stream).await
    };
    retry.await.map_err(|other| match (error.to_string(), other.to_string()) {
        (first, second) if first == second => error,
        (first, _) if error.code().is_none() => {
            other.reclassify(ErrorKind::Connection, &format!("{first}; then"))
        }
        _ => error,
    })
}

async fn start_session(
    options: &ConnectOptions,
    config: &Config,
    route: &Route,
    stream: Stream,
) -> Result<OpenConnection> {
    let encryption = if stream.is_encrypted() { Encryption::Required } else { Encryption::Off };
    let (stream, channel) = stream.behind(|socket| Channel::new(socket, options.is_pooled()));
    let (client, connection) =
        config.connect_raw(stream, AlreadySecured).await.map_err(Error::postgres)?;
    let canceller = Canceller::new(&client, route, encryption, options.connect_timeout).await?;
    let database = (options.database.as_deref().or(options.user.as_deref()))
        .or(connection.parameter("session_authorization"))
        .unwrap_or_default()
        .to_owned();
    let Host { name: host, port, .. } = route.host().clone();
    Ok(OpenConnection { client, connection, channel, canceller, host, port, database })
}

/// What the startup message says. It has no parameter that PgBouncer refuses, unless asked to.
fn login(options: &ConnectOptions, host: &Host) -> Result<Config> {
    let mut config = Config::new();
    // This pair makes the driver hand the stream to `AlreadySecured` without a word to the server.
    config.ssl_mode(config::SslMode::Require).ssl_negotiation(config::SslNegotiation::Direct);
    config.channel_binding(options.channel_binding);
    if let Some(user) = &options.user {
        config.user(user);
    }
    if let Some(password) = options.password_for(host) {
        config.password(password);
    }
    if let Some(database) = &options.database {
        config.dbname(database);
    }
    if let Some(name) = &options.application_name {
        config.application_name(name);
    }
    let mut switches: Vec<String> = options.server_options.iter().cloned().collect();
    if let Some(schema) = &options.schema {
        if options.is_pooled() {
            let message = "a transaction pooler cannot keep `schema=` from one transaction to \
                           the next; remove it and run `alter role ... set search_path`";
            return Err(Error::new(ErrorKind::Config, message));
        }
        let quote = |name: &str| format!("\"{}\"", name.trim().replace('"', "\"\""));
        let path = schema.split(',').map(quote).collect::<Vec<_>>().join(",");
        switches.push(format!("-c search_path={}", path.replace('\\', r"\\").replace(' ', r"\ ")));
    }
    if !switches.is_empty() {
        config.options(switches.join(" "));
    }
    Ok(config)
}

fn failure(message: impl Into<std::borrow::Cow<'static, str>>) -> Error {
    Error::new(ErrorKind::Connection, message)
}

fn io_failure(error: std::io::Error) -> Error {
    failure(error.to_string()).with_source(error)
}
