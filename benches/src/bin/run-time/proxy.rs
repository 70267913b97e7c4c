//! A proxy on loopback that adds 1 ms to each round trip. It is a process of its own, so that its
//! CPU is not the client's.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{env, thread};

use siqqle_benches::Result;

const LATENCY: Duration = Duration::from_millis(1);

/// Holds the port that a child forwards to.
const ORDER: &str = "SIQQLE_BENCH_PROXY";

pub struct Proxy {
    child: Child,
    pub url: String,
}

impl Proxy {
    pub fn before(url: &str) -> Result<Self> {
        let (start, end) = url.rsplit_once(':').ok_or("the URL has no port")?;
        let (port, database) = end.split_once('/').ok_or("the URL has no database")?;
        let mut child = Command::new(env::current_exe()?)
            .env(ORDER, port)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let first_line = child.stdout.take().and_then(|out| BufReader::new(out).lines().next());
        let own_port = first_line.ok_or("the proxy did not start")??;
        Ok(Self { child, url: format!("{start}:{own_port}/{database}") })
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        // This closes its input, which ends it.
        let _ = self.child.wait();
    }
}

pub fn run_if_child() -> Option<Result<()>> {
    env::var(ORDER).ok().map(|port| run_child(port.parse()?))
}

fn run_child(port: u16) -> Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    println!("{}", listener.local_addr()?.port());
    thread::spawn(move || {
        for client in listener.incoming() {
            if let Err(error) = client.and_then(|client| forward(client, port)) {
                eprintln!("error: the proxy cannot forward a connection: {error}");
            }
        }
    });
    io::copy(&mut io::stdin(), &mut io::sink())?;
    Ok(())
}

/// Each piece of a request is late by the same time, so pieces that are sent together wait together.
fn forward(mut client: TcpStream, port: u16) -> io::Result<()> {
    let mut server = TcpStream::connect((Ipv4Addr::LOCALHOST, port))?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let mut to_client = client.try_clone()?;
    let mut to_server = server.try_clone()?;
    let (delay, delayed) = mpsc::channel();
    thread::spawn(move || {
        let mut buffer = [0; 1 << 16];
        while let Ok(length @ 1..) = client.read(&mut buffer) {
            let _ = delay.send((Instant::now() + LATENCY, buffer[..length].to_vec()));
        }
    });
    thread::spawn(move || {
        for (due, piece) in delayed {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            to_server.write_all(&piece)?;
        }
        to_server.shutdown(Shutdown::Write)
    });
    thread::spawn(move || {
        let _ = io::copy(&mut server, &mut to_client);
        to_client.shutdown(Shutdown::Write)
    });
    Ok(())
}
