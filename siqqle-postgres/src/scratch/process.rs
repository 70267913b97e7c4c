//! Programs that end when this process does, even if it is killed.
//!
//! No code of ours runs after SIGKILL, but the kernel closes our pipes. So a small shell waits at
//! the other end of one and does the cleanup.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, PipeWriter, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};

use super::folder::Folder;
use super::system;

const SHELL: &str = "/bin/sh";

/// Reads a process id and then the signal for it, which is QUIT if the pipe just closes. TERM
/// follows, because a program started from a background job ignores INT and QUIT until it has
/// handlers. To a server that is already stopping, TERM means nothing.
const STOPPER: &str = r#"read -r pid || exit; read -r signal
[ "$signal" = none ] || { kill -s "${signal:-QUIT}" "$pid"; kill -s TERM "$pid"; }"#;

/// Reports to the stopper before it becomes the program, so that it never runs unwatched.
const LAUNCHER: &str = r#"echo $$ >&0 && exec "$@" </dev/null"#;

pub struct Process {
    child: Child,
    stopper: Child,
    orders: Option<PipeWriter>,
}

/// Starts a script that outlives signals meant for us, and returns the way into its input.
pub fn watchdog(script: &str, arguments: &[&OsStr]) -> io::Result<(Child, PipeWriter)> {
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
    ) -> io::Result<Self> {
        let mut command = Command::new(SHELL);
        command.args(["-c", LAUNCHER, "siqqle"]).arg(program).args(arguments);
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"PG") {
                command.env_remove(name);
            }
        }
        command.env("LC_ALL", "C").env("TZ", "UTC").env_remove("LANGUAGE");
        command.current_dir(folder.path()).stdout(folder.keep_alive()?).stderr(log);
        system::detach(&mut command, folder.account());

        let (mut stopper, orders) = watchdog(STOPPER, &[])?;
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

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn has_ended(&mut self) -> bool {
        let ended = !matches!(self.child.try_wait(), Ok(None));
        if ended {
            self.order("none");
        }
        ended
    }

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
        self.order("QUIT");
        let _ = self.child.wait();
    }
}
