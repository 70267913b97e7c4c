//! The way to one address of a server, which a cancel request takes again.

use std::io;
use std::net::SocketAddr;
use std::path::Path;

use bytes::BytesMut;
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::silence::{SilenceLimit, Unanswered};
use super::socket::{Socket, set_user_timeout};
use super::stream::Stream;
use super::tls::Connector;
use super::{failure, io_failure};
use crate::error::Result;
use crate::options::{ConnectOptions, Host, TcpOptions};

// The answers to a request for TLS.
const TLS_ACCEPTED: u8 = b'S';
const TLS_DECLINED: u8 = b'N';

#[derive(Clone)]
pub struct Route {
    host: Host,
    /// `None` for a Unix socket.
    address: Option<SocketAddr>,
    tcp: TcpOptions,
    tls: Option<Connector>,
    direct_tls: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encryption {
    Off,
    IfOffered,
    Required,
}

/// Gives a host without a name the socket of a local server, or else `localhost`.
pub fn or_local_default(host: &Host) -> Host {
    if !host.name.is_empty() {
        return host.clone();
    }
    let named = |name: &str| Host { name: name.to_owned(), ..*host };
    let mut sockets = Host::DEFAULT_FOLDERS.into_iter().map(named);
    sockets.find(|host| Path::new(&host.to_string()).exists()).unwrap_or(named("localhost"))
}

impl Route {
    /// One route for each address of `host`.
    pub async fn all(options: &ConnectOptions, host: &Host) -> Result<Vec<Self>> {
        let route = |address, tls| Self {
            host: host.clone(),
            address,
            tcp: options.tcp,
            tls,
            direct_tls: options.tls.direct,
        };
        // As in libpq, `sslmode` does not apply to a socket, which never leaves the machine.
        if host.is_socket() {
            return Ok(vec![route(None, None)]);
        }
        let tls = Connector::new(&options.tls, &host.name)?;
        let addresses = match host.address {
            Some(address) => vec![SocketAddr::new(address, host.port)],
            None => {
                let found = tokio::net::lookup_host((&*host.name, host.port)).await;
                found.map_err(io_failure)?.collect()
            }
        };
        Ok(addresses.into_iter().map(|address| route(Some(address), tls.clone())).collect())
    }

    pub fn host(&self) -> &Host {
        &self.host
    }

    pub fn address(&self) -> String {
        self.address.map_or_else(|| self.host.to_string(), |address| address.to_string())
    }

    pub fn can_encrypt(&self) -> bool {
        self.tls.is_some()
    }

    pub async fn dial(&self) -> Result<Stream> {
        match self.address {
            Some(address) => dial_tcp(address, self.tcp).await.map(|stream| {
                let unanswered = Unanswered::default();
                let default = self.tcp.user_timeout.filter(|_| self.tcp.has_default_user_timeout);
                let limit = default.map(|limit| SilenceLimit::new(limit, unanswered.clone()));
                Stream::plain(Socket::new(stream, limit)).counting(unanswered)
            }),
            #[cfg(unix)]
            None => {
                let stream = tokio::net::UnixStream::connect(self.host.to_string()).await;
                stream.map(|stream| Stream::plain(Socket::new(stream, None)))
            }
            #[cfg(not(unix))]
            None => Err(io::Error::other("this system has no Unix sockets")),
        }
        .map_err(io_failure)
    }

    pub async fn secure(&self, mut stream: Stream, encryption: Encryption) -> Result<Stream> {
        let tls = match (encryption, &self.tls) {
            (Encryption::Off, _) | (Encryption::IfOffered, None) => return Ok(stream),
            (Encryption::Required, None) => return Err(failure("TLS is not available")),
            (_, Some(tls)) => tls,
        };
        if !self.direct_tls {
            let mut request = BytesMut::new();
            postgres_protocol::message::frontend::ssl_request(&mut request);
            stream.write_all(&request).await.map_err(io_failure)?;
            // Exactly one byte, so that nothing sent in the clear passes for encrypted.
            match stream.read_u8().await.map_err(io_failure)? {
                TLS_ACCEPTED => {}
                TLS_DECLINED if encryption == Encryption::IfOffered => return Ok(stream),
                TLS_DECLINED => {
                    return Err(failure("the server offers no TLS, which sslmode demands"));
                }
                _ => return Err(failure("the answer to the TLS request is not PostgreSQL's")),
            }
        }
        let unanswered = stream.unanswered.clone();
        Ok(tls.handshake(stream).await?.counting(unanswered))
    }
}

async fn dial_tcp(address: SocketAddr, options: TcpOptions) -> io::Result<TcpStream> {
    let stream = TcpStream::connect(address).await?;
    stream.set_nodelay(true)?;
    let socket = SockRef::from(&stream);
    if options.keepalives {
        let keepalive = TcpKeepalive::new().with_time(options.idle);
        #[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd", windows))]
        let keepalive = match (keepalive.with_interval(options.interval), options.count) {
            (keepalive, Some(count)) => keepalive.with_retries(count),
            (keepalive, None) => keepalive,
        };
        socket.set_tcp_keepalive(&keepalive)?;
    }
    if options.user_timeout.is_some() {
        set_user_timeout(&socket, options.user_timeout)?;
    }
    Ok(stream)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_socket_gives_up_on_a_silent_peer_when_its_keepalives_would() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        for (parameters, seconds) in [
            ("", Some(30)),
            ("keepalives=0", Some(30)),
            ("keepalives_idle=60 keepalives_interval=10 keepalives_count=6", Some(120)),
            ("tcp_user_timeout=5000", Some(5)),
            ("tcp_user_timeout=0", None),
        ] {
            let options = ConnectOptions::parse_without_environment(parameters).unwrap();
            let stream = dial_tcp(listener.local_addr().unwrap(), options.tcp).await.unwrap();
            let limit = SockRef::from(&stream).tcp_user_timeout().unwrap();
            assert_eq!(limit.map(|limit| limit.as_secs()), seconds, "{parameters}");
        }
    }
}
