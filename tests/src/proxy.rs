//! A TCP proxy in front of a real server, which counts round trips and loses connections on cue.

use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{JoinHandle, JoinSet};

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
}

#[derive(Default)]
struct State {
    round_trips: usize,
    cue: Option<(String, Mishap)>,
    cancel_delay: Duration,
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

async fn relay(mut client: TcpStream, port: u16, state: Arc<Mutex<State>>) -> std::io::Result<()> {
    let mut server = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let (mut request, mut answer) = (vec![0; 65536], vec![0; 65536]);
    let mut server_spoke_last = false;
    loop {
        let request = tokio::select! {
            size = client.read(&mut request) => &request[..size?],
            size = server.read(&mut answer) => match size? {
                0 => return Ok(()),
                size => {
                    server_spoke_last = true;
                    client.write_all(&answer[..size]).await?;
                    continue;
                }
            },
        };
        let text = String::from_utf8_lossy(request).to_lowercase();
        let (mishap, cancel_delay) = {
            let mut state = state.lock().unwrap();
            state.round_trips += usize::from(std::mem::take(&mut server_spoke_last));
            let cue = state.cue.take_if(|(cue, _)| text.contains(&**cue));
            (cue.map(|(_, mishap)| mishap), state.cancel_delay)
        };
        if request.is_empty() || mishap == Some(Mishap::LoseRequest) {
            return Ok(());
        }
        if mishap == Some(Mishap::GoSilent) {
            std::future::pending::<()>().await;
        }
        if request.starts_with(&CANCEL_REQUEST) {
            tokio::time::sleep(cancel_delay).await;
        }
        server.write_all(request).await?;
        if mishap == Some(Mishap::LoseAnswer) {
            return server.read(&mut answer).await.map(drop);
        }
    }
}
