//! A TCP proxy in front of a real server, which counts round trips and loses connections on cue.

use std::io;
use std::net::Ipv4Addr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{JoinHandle, JoinSet};

const BUFFER_SIZE: usize = 64 * 1024;

/// The first bytes of a cancel request: its length and its code.
const CANCEL_REQUEST: [u8; 8] = [0, 0, 0, 16, 4, 210, 22, 46];

/// The proxy. It stops when dropped.
pub struct Proxy {
    /// Where it listens, as `host:port`.
    pub address: String,
    state: Arc<Mutex<State>>,
    task: JoinHandle<()>,
}

/// What happens to a connection when its client sends the cue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mishap {
    /// It closes before the server gets the request.
    LoseRequest,
    /// The server gets the request and answers, and it closes before the client hears.
    LoseAnswer,
    /// It stays open and passes nothing on any more.
    GoSilent,
    /// The server gets the request with the cue's first letter changed, and so refuses it.
    Misspell,
}

#[derive(Default)]
struct State {
    round_trips: usize,
    server_spoke_last: bool,
    cue: Option<(String, Mishap)>,
    request_delay: Duration,
    cancel_delay: Duration,
    largest_piece: Option<usize>,
}

impl Proxy {
    /// Starts a proxy to `port` on loopback.
    pub async fn start(port: u16) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let state = Arc::<Mutex<State>>::default();
        let shared = Arc::clone(&state);
        let task = tokio::spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((client, _)) = listener.accept().await {
                connections.spawn(relay(client, port, Arc::clone(&shared)));
            }
        });
        Self { address, state, task }
    }

    /// How often a client has spoken after its server did, since this was last called.
    pub fn take_round_trips(&self) -> usize {
        std::mem::take(&mut self.state.lock().unwrap().round_trips)
    }

    /// Arranges one mishap for the next request that holds the lower-case `text`, in any case.
    pub fn on(&self, text: &str, mishap: Mishap) {
        self.state.lock().unwrap().cue = Some((text.to_owned(), mishap));
    }

    /// Holds every request back for this long, while answers pass.
    pub fn delay_requests(&self, delay: Duration) {
        self.state.lock().unwrap().request_delay = delay;
    }

    /// Passes answers on in pieces of at most this many bytes.
    pub fn cut_answers(&self, size: usize) {
        self.state.lock().unwrap().largest_piece = Some(size);
    }

    /// Holds every cancel request back for this long.
    pub fn delay_cancels(&self, delay: Duration) {
        self.state.lock().unwrap().cancel_delay = delay;
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.task.abort();
    }
}

impl State {
    /// What happens to a request: its mishap and its delay.
    fn fate_of(&mut self, request: &mut [u8]) -> (Option<Mishap>, Duration) {
        self.round_trips += usize::from(std::mem::take(&mut self.server_spoke_last));
        let text = String::from_utf8_lossy(request).to_lowercase();
        let cue = self.cue.take_if(|(cue, _)| text.contains(&**cue));
        if let Some((cue, Mishap::Misspell)) = &cue {
            let is_cue = |bytes: &[u8]| bytes.eq_ignore_ascii_case(cue.as_bytes());
            request[request.windows(cue.len()).position(is_cue).unwrap()] = b'_';
        }
        let is_cancel = request.starts_with(&CANCEL_REQUEST);
        (
            cue.map(|(_, mishap)| mishap),
            if is_cancel { self.cancel_delay } else { self.request_delay },
        )
    }
}

async fn relay(mut client: TcpStream, port: u16, state: Arc<Mutex<State>>) -> io::Result<()> {
    let mut server = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let ((mut from_client, mut to_client), (mut from_server, mut to_server)) =
        (client.split(), server.split());
    let loses_answer = AtomicBool::new(false);
    let requests = async {
        let mut buffer = vec![0; BUFFER_SIZE];
        while let size @ 1.. = from_client.read(&mut buffer).await? {
            let (mishap, delay) = state.lock().unwrap().fate_of(&mut buffer[..size]);
            match mishap {
                Some(Mishap::LoseRequest) => break,
                Some(Mishap::LoseAnswer) => loses_answer.store(true, Ordering::Relaxed),
                Some(Mishap::GoSilent) => std::future::pending().await,
                Some(Mishap::Misspell) | None => tokio::time::sleep(delay).await,
            }
            to_server.write_all(&buffer[..size]).await?;
        }
        Ok(())
    };
    let answers = async {
        let mut buffer = vec![0; BUFFER_SIZE];
        while let size @ 1.. = from_server.read(&mut buffer).await? {
            if loses_answer.load(Ordering::Relaxed) {
                break;
            }
            state.lock().unwrap().server_spoke_last = true;
            let largest = state.lock().unwrap().largest_piece.unwrap_or(size);
            for piece in buffer[..size].chunks(largest) {
                to_client.write_all(piece).await?;
                // A client on the same runtime reads each piece before the next is there.
                tokio::task::yield_now().await;
            }
        }
        Ok(())
    };
    tokio::select! {
        ended = requests => ended,
        ended = answers => ended,
    }
}
