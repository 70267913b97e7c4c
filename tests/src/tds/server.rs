//! The server, and its packets.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use super::answer::PACKET_SIZE;
use super::request::parse_request;
use super::{Answer, Certificate, Encryption, TdsRequest};

type Tls = Option<(Encryption, Certificate)>;
type Script = dyn Fn(&str) -> Answer + Send + Sync;

/// It takes any login. It lasts as long as the process.
#[derive(Clone)]
pub struct TdsServer {
    /// Its TCP port on 127.0.0.1.
    pub port: u16,
    redirect: Option<u16>,
    tls: Tls,
    script: Arc<Script>,
    requests: Arc<Mutex<Vec<TdsRequest>>>,
}

impl TdsServer {
    /// Starts a server that answers each [`TdsRequest::sql`] as `script` says.
    pub fn start(script: impl Fn(&str) -> Answer + Send + Sync + 'static) -> Self {
        Self::listen(Arc::new(script), None, None)
    }

    /// Starts a server that sends each login on to another port, as Azure's gateway does.
    pub fn redirecting(port: u16) -> Self {
        Self::listen(Arc::new(|_| Answer::default()), Some(port), None)
    }

    /// Starts a server with TLS, which answers everything with the number 7.
    pub fn encrypting(encryption: Encryption, certificate: &Certificate) -> Self {
        let seven = Arc::new(|_: &str| Answer::default().integers(&[7]).done());
        Self::listen(seven, None, Some((encryption, certificate.clone())))
    }

    fn listen(script: Arc<Script>, redirect: Option<u16>, tls: Tls) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let port = listener.local_addr().unwrap().port();
        let server = Self { port, redirect, tls, script, requests: Arc::default() };
        let shared = server.clone();
        std::thread::spawn(move || {
            for socket in listener.incoming() {
                let server = shared.clone();
                std::thread::spawn(move || server.serve(socket?));
            }
        });
        server
    }

    /// A connection string for it.
    pub fn url(&self) -> String {
        format!("mssql://app:secret@127.0.0.1:{}/app?encrypt=false", self.port)
    }

    /// Takes the requests so far, but for the driver's checks that an idle connection is alive.
    pub fn requests(&self) -> Vec<TdsRequest> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }

    fn serve(&self, mut socket: TcpStream) -> std::io::Result<()> {
        socket.set_nodelay(true)?;
        let Some((encryption, certificate)) = &self.tls else {
            agree_on_encryption(&mut socket, None)?;
            read_message(&mut socket)?;
            return self.converse(socket);
        };
        let is_strict = *encryption == Encryption::Strict;
        if !is_strict {
            agree_on_encryption(&mut socket, Some(*encryption))?;
        }
        let mut encrypted = certificate.accept(socket.try_clone()?, is_strict)?;
        if is_strict {
            agree_on_encryption(&mut encrypted, Some(*encryption))?;
        }
        read_message(&mut encrypted)?;
        match encryption {
            Encryption::LoginOnly => self.converse(socket),
            _ => self.converse(encrypted),
        }
    }

    /// Answers the login that has been read, and all that follows.
    fn converse(&self, mut stream: impl Read + Write) -> std::io::Result<()> {
        write_message(&mut stream, &Answer::welcome(self.redirect).0)?;
        loop {
            let (kind, body) = read_message(&mut stream)?;
            write_message(&mut stream, &self.answer(parse_request(kind, &body)).0)?;
        }
    }

    fn answer(&self, request: TdsRequest) -> Answer {
        if request.sql == "SELECT 1" {
            return Answer::default().integers(&[1]).done();
        }
        let sql = request.sql.clone();
        self.requests.lock().unwrap().push(request);
        (self.script)(&sql)
    }
}

fn read_message(socket: &mut impl Read) -> std::io::Result<(u8, Vec<u8>)> {
    let mut message = Vec::new();
    loop {
        let mut header = [0; 8];
        socket.read_exact(&mut header)?;
        let length = u16::from_be_bytes([header[2], header[3]]) - 8;
        socket.by_ref().take(length.into()).read_to_end(&mut message)?;
        if header[1] & 1 == 1 {
            return Ok((header[0], message));
        }
    }
}

fn write_message(stream: &mut impl Write, message: &[u8]) -> std::io::Result<()> {
    let mut packets = message.chunks(PACKET_SIZE - 8).peekable();
    while let Some(body) = packets.next() {
        let length = (body.len() as u16 + 8).to_be_bytes();
        let header = [4, packets.peek().is_none().into(), length[0], length[1], 0, 0, 1, 0];
        stream.write_all(&[&header, body].concat())?;
    }
    Ok(())
}

/// Reads the client's first message, and answers with a version and the server's encryption.
pub(crate) fn agree_on_encryption(
    stream: &mut (impl Read + Write),
    encryption: Option<Encryption>,
) -> std::io::Result<()> {
    let code = match encryption {
        Some(Encryption::LoginOnly) => 0,
        Some(Encryption::Forced | Encryption::Strict) => 3,
        None => 2,
    };
    read_message(stream)?;
    write_message(stream, &[0, 0, 11, 0, 6, 1, 0, 17, 0, 1, 0xff, 16, 0, 0, 0, 0, 0, code])
}
