//! Servers of a test's own that listen on loopback.

use std::net::{Ipv4Addr, TcpListener};
use std::ops::{Deref, DerefMut};

use siqqle_postgres::scratch::Server;

use crate::ask;

/// A private server that also accepts TCP on 127.0.0.1, from `postgres` with a random password.
pub struct TcpServer {
    server: Server,
    /// Its TCP port.
    pub port: u16,
    /// The password of `postgres`.
    pub password: String,
}

/// A port that is free now. It lies below the range that outgoing connections take theirs from,
/// so it stays free while its server restarts.
pub fn free_port() -> u16 {
    let mut ports = std::iter::repeat_with(|| fastrand::u16(10_000..32_000));
    ports.find(|port| TcpListener::bind((Ipv4Addr::LOCALHOST, *port)).is_ok()).unwrap()
}

impl TcpServer {
    /// Starts a server with extra settings and runs `sql` on it.
    pub fn start(settings: &[(&str, &str)], sql: &str) -> Self {
        let mut server = Server::create(None).unwrap();
        server.configure(settings).unwrap();
        let password: String = std::iter::repeat_with(fastrand::alphanumeric).take(24).collect();
        let server = Self::listen(server, password);
        ask(&server.url(), &format!("alter role postgres password '{}'; {sql}", server.password));
        server
    }

    /// Starts a streaming replica. This server needs `wal_level` and `max_wal_senders` set.
    pub fn replica(&mut self) -> Self {
        self.stop().unwrap();
        let mut copy = Server::from_data(self.programs(), &self.data()).unwrap();
        self.server.start().unwrap();
        let primary =
            format!("host=127.0.0.1 port={} user=postgres password={}", self.port, self.password);
        copy.configure(&[("primary_conninfo", &primary)]).unwrap();
        copy.write_file("standby.signal", b"").unwrap();
        Self::listen(copy, self.password.clone())
    }

    /// The URL over TCP, which ends in a query part that can be added to with `&`.
    pub fn tcp_url(&self) -> String {
        self.url_through(&format!("127.0.0.1:{}", self.port))
    }

    /// The URL with this server's login and other addresses.
    pub fn url_through(&self, addresses: &str) -> String {
        format!(
            "postgres://postgres:{}@{addresses}/postgres?application_name=tested",
            self.password
        )
    }

    fn listen(mut server: Server, password: String) -> Self {
        let port = free_port();
        server
            .configure(&[("listen_addresses", "127.0.0.1"), ("port", &port.to_string())])
            .unwrap();
        server.start().unwrap();
        Self { server, port, password }
    }
}

impl Deref for TcpServer {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.server
    }
}

impl DerefMut for TcpServer {
    fn deref_mut(&mut self) -> &mut Server {
        &mut self.server
    }
}
