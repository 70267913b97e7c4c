//! A private server, run from installed programs.

use std::ffi::OsStr;
use std::fs::{self, File, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use siqqle_core::schema::Schema;
use siqqle_core::scratch::{
    Context, Folder, Process, Result, ScratchError, Supervision, copy_tree, failure_with_log, give,
    make_private,
};

use super::programs::{self, Programs};
use super::{connection, load};

const START_LIMIT: Duration = Duration::from_secs(120);
const SUPERVISION: Supervision = Supervision { foreign_variables: &["PG"], last_signal: "QUIT" };

/// Nothing here has to survive the machine, or to be reached from outside the folder.
const SETTINGS: &str = "
listen_addresses = ''
fsync = off
full_page_writes = off
wal_level = minimal
max_wal_senders = 0
autovacuum = off
jit = off
shared_buffers = 32MB
max_connections = 200
max_locks_per_transaction = 256
dynamic_shared_memory_type = mmap
timezone = 'UTC'
lc_messages = 'C'
";

/// A PostgreSQL server in a private temporary folder. Both are gone once it is dropped, or once
/// this process ends in any way. Its superuser is `postgres`, trusted on the socket only.
pub struct Server {
    // Declared first, so that it ends before its folder is removed.
    process: Option<Process>,
    folder: Folder,
    programs: PathBuf,
    port: u16,
}

impl Server {
    /// Starts a new server from the programs in the given folder, or else from those installed.
    pub fn launch(programs: Option<&Path>, settings: &[(&str, &str)]) -> Result<Self> {
        let mut server = Self::create(programs)?;
        server.configure(settings)?;
        server.start()?;
        Ok(server)
    }

    /// Makes the data folder of a new server, and does not start it.
    pub fn create(programs: Option<&Path>) -> Result<Self> {
        let programs = match programs {
            Some(folder) => programs::at(folder).ok_or_else(|| {
                ScratchError::Other(format!(
                    "{} holds no `initdb` and `postgres`",
                    folder.display()
                ))
            })?,
            None => match Programs::find()? {
                Programs::Installed(folder) => folder,
                Programs::Embedded => programs::installed().ok_or(programs::NOT_INSTALLED)?,
            },
        };
        let server = Self::without_data(&programs)?;
        // Not every system has C.UTF-8, under which `upper` and `ilike` know more than ASCII.
        server.initdb("--locale=C.UTF-8").or_else(|_| server.initdb("--locale=C"))?;
        server.append_settings(SETTINGS)?;
        Ok(server)
    }

    /// A server that is not started, on a copy of a stopped server's data folder.
    pub fn from_data(programs: &Path, data: &Path) -> Result<Self> {
        let server = Self::without_data(programs)?;
        copy_tree(data, &server.data(), &[], server.folder.account())
            .context(format_args!("copy {}", data.display()))?;
        Ok(server)
    }

    fn without_data(programs: &Path) -> Result<Self> {
        let folder = Folder::create()?;
        let programs = if folder.can_reach(&programs.join("postgres")) {
            programs.to_owned()
        } else {
            bring_within_reach(programs, &folder).context(format_args!(
                "copy the programs in {} to where an account other than root can run them",
                programs.display()
            ))?
        };
        Ok(Self { process: None, folder, programs, port: 5432 })
    }

    /// Adds settings, which apply from the next start. `port` also changes the URL.
    pub fn configure(&mut self, settings: &[(&str, &str)]) -> Result<()> {
        for (name, value) in settings {
            if *name == "port" {
                self.port = value.parse().context("read the port")?;
            }
            let value = value.replace('\\', r"\\").replace('\'', "''");
            self.append_settings(&format!("{name} = '{value}'\n"))?;
        }
        Ok(())
    }

    /// Writes a file into the data folder that only the server can read, and returns its path.
    pub fn write_file(&self, name: &str, contents: &[u8]) -> Result<PathBuf> {
        let path = self.data().join(name);
        fs::write(&path, contents)
            .and_then(|()| make_private(&path))
            .and_then(|()| give(&path, self.folder.account()))
            .context(format_args!("write {}", path.display()))?;
        Ok(path)
    }

    /// Starts the server unless it runs, and waits until it accepts connections.
    pub fn start(&mut self) -> Result<()> {
        if self.process.is_some() {
            return Ok(());
        }
        let data = self.data();
        let port = self.port.to_string();
        let flag = OsStr::new;
        let socket_folder = self.folder.path().as_os_str();
        let arguments =
            [flag("-D"), data.as_ref(), flag("-k"), socket_folder, flag("-p"), flag(&port)];
        let mut process = self.spawn(&self.programs.join("postgres"), &arguments)?;
        let began = Instant::now();
        while !self.is_ready(&process) {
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
    pub fn stop(&mut self) -> Result<()> {
        match self.process.take().map(|process| process.stop("INT")) {
            Some(Ok(status)) if !status.success() => {
                Err(self.failure("the scratch server did not stop cleanly"))
            }
            outcome => outcome.transpose().map(drop).context("stop the scratch server"),
        }
    }

    /// Ends the server at once, so that the next start goes through crash recovery.
    pub fn crash(&mut self) {
        self.process = None;
    }

    /// Loads a schema into the database `postgres`.
    pub fn load(&self, schema: &Schema) -> Result<()> {
        load::load(&self.url(), schema)
    }

    /// The URL of the database `postgres`.
    pub fn url(&self) -> String {
        self.url_of("postgres")
    }

    /// The URL of a database on this server.
    pub fn url_of(&self, database: &str) -> String {
        connection::url(&self.folder.path().to_string_lossy(), self.port, database)
    }

    /// The data folder.
    pub fn data(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    /// The folder of the programs.
    pub fn programs(&self) -> &Path {
        &self.programs
    }

    /// Runs another program, such as a pooler, as the server's account and with its log. The
    /// program ends when the returned value is dropped, which must happen before the server is.
    pub fn run_beside(&self, program: &Path, arguments: &[&OsStr]) -> Result<Box<dyn Send + Sync>> {
        Ok(Box::new(self.spawn(program, arguments)?))
    }

    /// What the server has logged.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.log_path()).unwrap_or_default()).into_owned()
    }

    fn initdb(&self, locale: &str) -> Result<()> {
        let arguments = [
            "--pgdata=data",
            "--username=postgres",
            "--auth-local=trust",
            "--auth-host=scram-sha-256",
            "--encoding=UTF8",
            "--wal-segsize=1",
            "--no-sync",
            locale,
        ];
        let program = self.programs.join("initdb");
        let _ = fs::remove_file(self.log_path());
        if self.spawn(&program, &arguments.map(OsStr::new))?.wait().context("run initdb")?.success()
        {
            return Ok(());
        }
        Err(self.failure(&format!("{} failed", program.display())))
    }

    fn spawn(&self, program: &Path, arguments: &[&OsStr]) -> Result<Process> {
        let log = File::options().create(true).append(true).open(self.log_path());
        log.and_then(|log| Process::spawn(&self.folder, program, arguments, log, SUPERVISION))
            .context(format_args!("run {}", program.display()))
    }

    fn append_settings(&self, lines: &str) -> Result<()> {
        let file = OpenOptions::new().append(true).open(self.data().join("postgresql.conf"));
        file.and_then(|mut file| file.write_all(lines.as_bytes())).context("write postgresql.conf")
    }

    /// The first line of `postmaster.pid` is the server's id and the eighth its state.
    fn is_ready(&self, process: &Process) -> bool {
        let text = fs::read_to_string(self.data().join("postmaster.pid")).unwrap_or_default();
        let mut lines = text.lines().map(str::trim);
        lines.next() == Some(&process.id().to_string()) && lines.nth(6) == Some("ready")
    }

    fn log_path(&self) -> PathBuf {
        self.folder.path().join("log")
    }

    fn failure(&self, what: &str) -> ScratchError {
        failure_with_log(what, &self.log())
    }
}

/// Copies an installation, which finds its libraries and data relative to its programs.
fn bring_within_reach(programs: &Path, folder: &Folder) -> std::io::Result<PathBuf> {
    let server = fs::canonicalize(programs.join("postgres"))?;
    let programs = server.parent().unwrap_or(programs);
    let copy = folder.path().join("bin");
    copy_tree(programs, &copy, &[], folder.account())?;
    for part in ["lib", "lib64", "share"] {
        let original = programs.with_file_name(part);
        if original.is_dir() {
            copy_tree(&original, &folder.path().join(part), &[], folder.account())?;
        }
    }
    Ok(copy)
}
