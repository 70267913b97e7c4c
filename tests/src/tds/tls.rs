//! TLS as SQL Server has it. Before TDS 8, the handshake is of TLS 1.2 and travels in packets.

use std::io::{Error, Read, Result, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;

use native_tls::{Identity, Protocol, TlsAcceptor};
use tempfile::TempDir;

const PRELOGIN: u8 = 0x12;

/// What a server encrypts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encryption {
    /// The login, and nothing after it.
    LoginOnly,
    /// The login and everything after it.
    Forced,
    /// Everything, from the first byte.
    Strict,
}

/// A certificate that signs itself.
#[derive(Clone)]
pub struct Certificate(Arc<TempDir>);

impl Certificate {
    /// Makes one with `openssl`.
    pub fn generate() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let arguments = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=tested -keyout key -out certificate";
        let made = Command::new("openssl").args(arguments.split(' ')).current_dir(&folder).output();
        assert!(made.unwrap().status.success());
        Self(Arc::new(folder))
    }

    /// Its file.
    pub fn path(&self) -> PathBuf {
        self.0.path().join("certificate")
    }

    pub(super) fn accept(&self, socket: TcpStream, is_strict: bool) -> Result<impl Read + Write> {
        let (chain, key) = (std::fs::read(self.path())?, std::fs::read(self.0.path().join("key"))?);
        let mut acceptor = TlsAcceptor::builder(Identity::from_pkcs8(&chain, &key).unwrap());
        let acceptor = acceptor.max_protocol_version(Some(Protocol::Tlsv12)).build().unwrap();
        let accepted = acceptor.accept(Handshake { socket, is_in_packets: !is_strict, unread: 0 });
        let mut stream = accepted.map_err(|_| Error::other("the handshake failed"))?;
        stream.get_mut().is_in_packets = false;
        Ok(stream)
    }
}

struct Handshake {
    socket: TcpStream,
    is_in_packets: bool,
    /// What is left of the packet that is being read.
    unread: usize,
}

impl Read for Handshake {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        if !self.is_in_packets {
            return self.socket.read(buffer);
        }
        if self.unread == 0 {
            let mut header = [0; 8];
            self.socket.read_exact(&mut header)?;
            self.unread = usize::from(u16::from_be_bytes([header[2], header[3]])) - 8;
        }
        let count = (&self.socket).take(self.unread as u64).read(buffer)?;
        self.unread -= count;
        Ok(count)
    }
}

impl Write for Handshake {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        let length = (bytes.len() as u16 + 8).to_be_bytes();
        let header = [PRELOGIN, 1, length[0], length[1], 0, 0, 1, 0];
        let header = if self.is_in_packets { &header[..] } else { &[] };
        self.socket.write_all(&[header, bytes].concat()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> Result<()> {
        self.socket.flush()
    }
}
