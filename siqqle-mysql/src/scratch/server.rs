//! A private server, run from installed programs.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use siqqle_core::scratch::{
    Context, Folder, Process, Result, ScratchError, Supervision, copy_tree, failure_with_log,
};

use super::programs;

const START_LIMIT: Duration = Duration::from_secs(120);
const READY: &str = ": ready for connections";
const SUPERVISION: Supervision =
    Supervision { foreign_variables: &["MYSQL", "MARIADB"], last_signal: "KILL" };

/// Nothing here has to survive the machine. A server passes over a `loose` option that it lacks.
const STORAGE: [&str; 10] = [
    "--character-set-server=utf8mb4",
    "--innodb-buffer-pool-size=32M",
    "--innodb-flush-log-at-trx-commit=0",
    "--loose-innodb-flush-method=nosync",
    "--loose-innodb-doublewrite=OFF",
    "--loose-innodb-use-native-aio=0",
    "--loose-innodb-log-file-size=8M",
    "--loose-innodb-redo-log-capacity=16M",
    "--loose-debug-no-sync",
    "--skip-log-bin",
];

/// `--user` lets root run it, and means nothing to another account.
const SERVING: [&str; 8] = [
    "--user=root",
    "--skip-networking",
    "--loose-mysqlx=OFF",
    "--event-scheduler=OFF",
    "--performance-schema=OFF",
    "--default-time-zone=+00:00",
    "--max-connections=500",
    "--max-allowed-packet=128M",
];

/// A server in a private temporary folder. Both are gone once it is dropped, or once this process
/// ends in any way. Its `root` has no password, and is reached through the socket only.
pub struct Server {
    // Declared first, so that it ends before its folder is removed.
    process: Option<Process>,
    folder: Folder,
    program: PathBuf,
}

impl Server {
    /// Starts a new server from the installed programs. `options` override the usual ones.
    pub fn launch(options: &[String]) -> Result<Self> {
        let mut server = Self::create(&programs::find_server()?)?;
        server.start(options)?;
        Ok(server)
    }

    /// Makes the data folder of a new server, and does not start it.
    pub(super) fn create(program: &Path) -> Result<Self> {
        let server = Self::without_data(program)?;
        let mut arguments = server.arguments();
        let installer = programs::find_installer(program)?;
        match &installer {
            Some(installer) => {
                let own = ["--auth-root-authentication-method=normal", "--skip-name-resolve"];
                arguments.extend(own.into_iter().chain(["--skip-test-db"]).map(str::to_owned));
                // That of an unpacked archive does not know where it is.
                let home = installer.parent().filter(|it| it.ends_with("scripts"));
                let home = home.and_then(Path::parent);
                arguments.extend(home.map(|home| format!("--basedir={}", home.display())));
            }
            None => arguments.push("--initialize-insecure".to_owned()),
        }
        let installer = installer.as_deref().unwrap_or(program);
        let status = server.spawn(installer, &arguments)?.wait();
        if !status.context(format_args!("run {}", installer.display()))?.success() {
            return Err(server.failure(&format!("{} failed", installer.display())));
        }
        Ok(server)
    }

    /// A server that is not started, on a copy of a stopped server's data folder.
    pub(super) fn from_data(program: &Path, data: &Path) -> Result<Self> {
        let server = Self::without_data(program)?;
        copy_tree(data, &server.data(), &[], None)
            .context(format_args!("copy {}", data.display()))?;
        Ok(server)
    }

    fn without_data(program: &Path) -> Result<Self> {
        Ok(Self { process: None, folder: Folder::create_own()?, program: program.to_owned() })
    }

    /// Starts it, and waits until it accepts connections.
    pub(super) fn start(&mut self, options: &[String]) -> Result<()> {
        let mut arguments = self.arguments();
        let folder = self.folder.path().display();
        arguments.push(format!("--socket={}", self.socket().display()));
        arguments.push(format!("--pid-file={folder}/pid"));
        // So that no schema file reads or writes the user's files.
        arguments.push(format!("--secure-file-priv={folder}"));
        arguments.extend(SERVING.map(str::to_owned));
        arguments.extend_from_slice(options);
        let mut process = self.spawn(&self.program, &arguments)?;
        let began = Instant::now();
        while !self.log().contains(READY) {
            if process.has_ended() {
                return Err(self.failure("the scratch server stopped while starting"));
            }
            if began.elapsed() > START_LIMIT {
                return Err(self.failure("the scratch server did not start in two minutes"));
            }
            sleep(Duration::from_millis(1) + began.elapsed() / 20);
        }
        self.process = Some(process);
        Ok(())
    }

    /// Ends all sessions and shuts down in good order.
    pub(super) fn stop(&mut self) -> Result<()> {
        let status = self.process.take().map(|process| process.stop("TERM")).transpose();
        match status.context("stop the scratch server")? {
            Some(status) if !status.success() => {
                Err(self.failure("the scratch server did not stop cleanly"))
            }
            _ => Ok(()),
        }
    }

    /// The URL of a database on this server, or of none if the name is empty.
    pub fn url_of(&self, database: &str) -> String {
        let encode = |byte: u8| match byte.is_ascii_alphanumeric() || byte == b'_' {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        let database: String = database.bytes().map(encode).collect();
        format!("mysql://root@localhost/{database}?socket={}", self.socket().display())
    }

    pub(super) fn data(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    fn socket(&self) -> PathBuf {
        self.folder.path().join("socket")
    }

    /// Those that making a data folder and serving it share.
    fn arguments(&self) -> Vec<String> {
        let data = format!("--datadir={}", self.data().display());
        let temporary = format!("--tmpdir={}", self.folder.path().display());
        let first = ["--no-defaults".to_owned(), data, temporary];
        first.into_iter().chain(STORAGE.map(str::to_owned)).collect()
    }

    /// Each program starts the log anew.
    fn spawn(&self, program: &Path, arguments: &[String]) -> Result<Process> {
        let arguments: Vec<_> = arguments.iter().map(OsStr::new).collect();
        File::create(self.folder.path().join("log"))
            .and_then(|log| Process::spawn(&self.folder, program, &arguments, log, SUPERVISION))
            .context(format_args!("run {}", program.display()))
    }

    fn log(&self) -> String {
        let bytes = fs::read(self.folder.path().join("log")).unwrap_or_default();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn failure(&self, what: &str) -> ScratchError {
        failure_with_log(what, &self.log())
    }
}
