use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::pin::pin;
use std::sync::{Arc, mpsc};
use std::task::{Context, Poll, Wake};
use std::thread;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::{Either, join, select};
use siqqle_core::blocking;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::oneshot;

use super::{Place, Socket};

/// Long enough for the other side to fall asleep.
const PAUSE: Duration = Duration::from_millis(30);

type Ours = Socket<tokio::net::UnixStream>;

/// Runs `test` inside `runtime`, and turns a hang into a failure.
fn inside(runtime: Runtime, test: impl FnOnce() + Send + 'static) {
    let (done, outcome) = mpsc::channel();
    thread::spawn(move || {
        let _inside = runtime.enter();
        test();
        done.send(()).unwrap();
    });
    outcome.recv_timeout(Duration::from_secs(60)).unwrap();
}

/// Nothing drives it, so it wakes nobody.
fn stopped() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

fn running() -> Runtime {
    Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap()
}

fn connect(peer: impl FnOnce(UnixStream) + Send + 'static) -> Ours {
    let (ours, theirs) = UnixStream::pair().unwrap();
    thread::spawn(move || peer(theirs));
    ours.set_nonblocking(true).unwrap();
    Socket::new(tokio::net::UnixStream::from_std(ours).unwrap(), None)
}

fn echo_late(mut peer: UnixStream) {
    let mut byte = [0];
    while peer.read_exact(&mut byte).is_ok() {
        thread::sleep(PAUSE);
        let _ = peer.write_all(&byte);
    }
}

async fn ask(socket: &mut Ours, byte: u8) -> u8 {
    socket.write_u8(byte).await.unwrap();
    socket.read_u8().await.unwrap()
}

#[test]
fn a_blocking_caller_needs_no_runtime_to_wake_it() {
    inside(stopped(), || {
        let mut socket = connect(echo_late);
        for byte in 0..3 {
            assert_eq!(blocking::run(pin!(ask(&mut socket, byte))), byte);
        }
    });
}

#[test]
fn a_write_waits_for_room() {
    const SIZE: usize = 4 << 20;
    inside(stopped(), || {
        let mut socket = connect(|mut peer| {
            thread::sleep(PAUSE);
            let mut request = vec![0; SIZE];
            peer.read_exact(&mut request).unwrap();
            peer.write_all(&request).unwrap();
        });
        let request: Vec<_> = (0..SIZE).map(|at| (at % 251) as u8).collect();
        let mut answer = Vec::new();
        blocking::run(pin!(socket.write_all(&request))).unwrap();
        blocking::run(pin!(socket.read_to_end(&mut answer))).unwrap();
        assert!(answer == request);
    });
}

#[test]
fn an_end_that_comes_with_the_last_bytes_is_seen() {
    inside(stopped(), || {
        for _ in 0..200 {
            let mut socket = connect(|mut peer| {
                peer.read_exact(&mut [0]).unwrap();
                peer.write_all(b"bye").unwrap();
            });
            let mut answer = Vec::with_capacity(64);
            blocking::run(pin!(socket.write_u8(0))).unwrap();
            blocking::run(pin!(socket.read_to_end(&mut answer))).unwrap();
            assert_eq!(answer, b"bye");
        }
    });
}

#[test]
fn another_thread_can_wake_one_that_sleeps_on_a_socket() {
    inside(stopped(), || {
        let (stop, stopped) = oneshot::channel();
        let mut socket = connect(|mut peer| {
            thread::sleep(PAUSE);
            stop.send(()).unwrap();
            peer.read_to_end(&mut Vec::new()).unwrap();
        });
        let answer = pin!(ask(&mut socket, 1));
        assert!(matches!(blocking::run(pin!(select(answer, stopped))), Either::Right(_)));
    });
}

#[test]
fn a_second_socket_is_left_to_the_runtime() {
    inside(running(), || {
        let mut first = connect(echo_late);
        let mut second = connect(echo_late);
        assert_eq!(blocking::run(pin!(ask(&mut second, 0))), 0);
        let both = join(ask(&mut first, 1), ask(&mut second, 2));
        assert_eq!(blocking::run(pin!(both)), (1, 2));
    });
}

#[test]
fn a_socket_can_be_taken_from_a_thread_that_still_sleeps_on_it() {
    inside(running(), || {
        let mut socket = connect(echo_late);
        let (give, take) = mpsc::channel();
        let (stop, stopped) = oneshot::channel();
        let runtime = tokio::runtime::Handle::current();
        let first = thread::spawn(move || {
            let _inside = runtime.enter();
            blocking::run(pin!(async move {
                assert_eq!(ask(&mut socket, 1).await, 1);
                assert!(socket.read_u8().now_or_never().is_none());
                give.send(socket).unwrap();
                stopped.await.unwrap();
            }));
        });
        let mut socket = take.recv().unwrap();
        assert_eq!(blocking::run(pin!(ask(&mut socket, 2))), 2);
        stop.send(()).unwrap();
        first.join().unwrap();
    });
}

#[test]
fn a_caller_with_no_runtime_falls_back_on_the_last_one() {
    inside(running(), || {
        let mut socket = connect(echo_late);
        assert_eq!(blocking::run(pin!(ask(&mut socket, 1))), 1);
        assert!(matches!(socket.place, Place::Detached(_)));
        let elsewhere = thread::spawn(move || {
            let (wake, woken) = mpsc::channel();
            let waker = Arc::new(Notify(wake)).into();
            let mut answer = pin!(ask(&mut socket, 2));
            loop {
                match answer.as_mut().poll(&mut Context::from_waker(&waker)) {
                    Poll::Ready(byte) => return byte,
                    Poll::Pending => woken.recv().unwrap(),
                }
            }
        });
        assert_eq!(elsewhere.join().unwrap(), 2);
    });
}

struct Notify(mpsc::Sender<()>);

impl Wake for Notify {
    fn wake(self: Arc<Self>) {
        let _ = self.0.send(());
    }
}
