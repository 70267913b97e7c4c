//! Programs that end when this process does, even if it is killed.
//!
//! No code of ours runs after SIGKILL, but the kernel closes our pipes. So a small shell waits at
//! the other end of one and does the cleanup.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, PipeWriter, Write};
use std::panic::resume_unwind;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;

use super::error::{Context, Result, ScratchError};
use super::folder::Folder;
use super::system;

const SHELL: &str = "/bin/sh";

/// Reads a process id and then the signal for it, which is `$1` if the pipe just closes. TERM
/// follows, because a program started from a background job ignores INT and QUIT until it has
/// handlers. To a server that is already stopping, TERM means nothing. KILL leaves a program no
/// time to stop its children, so it goes to the whole group.
const STOPPER: &str = r#"read -r pid || exit; read -r signal
case ${signal:=$1} in
    none) ;;
    KILL) kill -s KILL -- "-$pid" ;;
    *) kill -s "$signal" "$pid"; kill -s TERM "$pid" ;;
esac"#;

/// Reports to the stopper before it becomes the program, so that it never runs unwatched.
const LAUNCHER: &str = r#"echo $$ >&0 && exec "$@" </dev/null"#;

/// What differs between the programs of two engines.
#[derive(Clone, Copy, Debug)]
pub struct Supervision {
    /// How the names start of the environment variables that are meant for another server.
    pub foreign_variables: &'static [&'static str],
    /// The signal that ends a program at once.
    pub last_signal: &'static str,
}

/// A program that ends when this is dropped.
pub struct Process {
    child: Child,
    stopper: Child,
    orders: Option<PipeWriter>,
}

/// Starts a script that outlives signals meant for us, and returns the way into its input.
pub(super) fn watchdog(script: &str, arguments: &[&OsStr]) -> io::Result<(Child, PipeWriter)> {
    let (reader, writer) = io::pipe()?;
    let mut command = Command::new(SHELL);
    command.arg("-c").arg(format!("trap '' HUP INT TERM; {script}")).arg("siqqle").args(arguments);
    let path = std::env::var("PATH").unwrap_or_default();
    command.env("PATH", format!("/usr/bin:/bin:{path}")).current_dir("/");
    command.stdin(reader).stdout(Stdio::null()).stderr(Stdio::null());
    system::detach(&mut command, None);
    Ok((command.spawn()?, writer))
}

impl Process {
    /// Runs `program` in `folder` as its owner, with its errors going to `log`.
    pub fn spawn(
        folder: &Folder,
        program: &Path,
        arguments: &[&OsStr],
        log: File,
        supervision: Supervision,
    ) -> io::Result<Self> {
        let mut command = Command::new(SHELL);
        command.args(["-c", LAUNCHER, "siqqle"]).arg(program).args(arguments);
        for (name, _) in std::env::vars_os() {
            let starts = |start: &&str| name.as_encoded_bytes().starts_with(start.as_bytes());
            if supervision.foreign_variables.iter().any(starts) {
                command.env_remove(name);
            }
        }
        command.env("LC_ALL", "C").env("TZ", "UTC").env_remove("LANGUAGE");
        command.current_dir(folder.path()).stdout(folder.keep_alive()?).stderr(log);
        system::detach(&mut command, folder.account());

        let (mut stopper, orders) = watchdog(STOPPER, &[supervision.last_signal.as_ref()])?;
        let child = orders.try_clone().and_then(|input| command.stdin(input).spawn());
        match child {
            Ok(child) => Ok(Self { child, stopper, orders: Some(orders) }),
            Err(error) => {
                drop((command, orders));
                stopper.wait()?;
                Err(error)
            }
        }
    }

    /// Its process id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Whether it has ended by itself.
    pub fn has_ended(&mut self) -> bool {
        let ended = !matches!(self.child.try_wait(), Ok(None));
        if ended {
            self.order("none");
        }
        ended
    }

    /// Waits for it to end by itself.
    pub fn wait(&mut self) -> io::Result<ExitStatus> {
        let status = self.child.wait();
        self.order("none");
        status
    }

    /// Sends a signal, such as `INT`, and waits for the end.
    pub fn stop(mut self, signal: &str) -> io::Result<ExitStatus> {
        self.order(signal);
        self.wait()
    }

    /// The stopper takes one order. Once the child is reaped its id may be reused, hence "none".
    fn order(&mut self, signal: &str) {
        if let Some(mut orders) = self.orders.take() {
            let _ = orders.write_all(format!("{signal}\n").as_bytes());
            drop(orders);
            let _ = self.stopper.wait();
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.order("");
        let _ = self.child.wait();
    }
}

/// What went wrong with a program, and the end of its log.
pub fn failure_with_log(what: &str, log: &str) -> ScratchError {
    let lines: Vec<_> = log.lines().collect();
    ScratchError::Other(format!("{what}:\n{}", lines[lines.len().saturating_sub(8)..].join("\n")))
}

/// Runs `work` on a thread of its own, so that the caller may be inside a runtime or outside one.
pub fn on_own_thread<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().spawn_scoped(scope, work).context("start a thread")?;
        thread.join().unwrap_or_else(|panic| resume_unwind(panic))
    })
}
