//! Nothing is left behind however a process ends, and its environment does not get in the way.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use siqqle_tests::{folder_of, wait_until};
use tempfile::TempDir;

const PROBE: &str = env!("CARGO_BIN_EXE_scratch-probe");

/// A package with a schema, and a temporary folder of its own to watch.
pub struct Sandbox {
    pub package: TempDir,
    temporary: TempDir,
}

impl Sandbox {
    pub fn new() -> Self {
        let temporary = tempfile::tempdir_in("/tmp").unwrap();
        fs::set_permissions(&temporary, PermissionsExt::from_mode(0o1777)).unwrap();
        Self { package: folder_of(&[("migrations/1_t.sql", "create table t ()")]), temporary }
    }

    pub fn probe(&self, arguments: &[&str]) -> Command {
        self.command(Path::new(PROBE), arguments)
    }

    fn command(&self, program: &Path, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.package).env_remove("CARGO_MANIFEST_DIR");
        command.env("TMPDIR", self.temporary.path()).process_group(0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn folders(&self) -> Vec<PathBuf> {
        fs::read_dir(&self.temporary).unwrap().map(|entry| entry.unwrap().path()).collect()
    }

    pub fn assert_nothing_is_left(&self) {
        wait_until("the folder is removed", || self.folders().is_empty());
        wait_until("the processes have ended", || {
            let listing = Command::new("ps").args(["-A", "-ww", "-o", "args"]).output().unwrap();
            assert!(listing.status.success());
            let listing = String::from_utf8_lossy(&listing.stdout);
            !listing.contains(self.temporary.path().to_str().unwrap())
        });
    }
}

/// Starts the probe and waits until it has seen its table.
pub fn running(command: &mut Command) -> Child {
    let mut child = command.spawn().unwrap();
    let tables = BufReader::new(child.stdout.as_mut().unwrap()).lines().nth(1);
    if tables.and_then(Result::ok).as_deref() != Some("public.t") {
        panic!("{}", String::from_utf8_lossy(&child.wait_with_output().unwrap().stderr));
    }
    child
}

fn complaint(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

fn signal_group(mut child: Child, signal: &str) {
    let script = format!("kill -s {signal} -- -{}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
    child.wait().unwrap();
}

#[test]
fn nothing_outlives_an_exit_or_a_panic() {
    for ending in ["exit", "panic"] {
        let sandbox = Sandbox::new();
        let status = running(&mut sandbox.probe(&[ending])).wait().unwrap();
        assert_eq!(status.success(), ending == "exit");
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn nothing_outlives_a_signal_and_the_cache_survives_it() {
    let sandbox = Sandbox::new();
    for signal in ["INT", "KILL", "TERM"] {
        let child = running(&mut sandbox.probe(&["wait", "cache"]));
        assert_eq!(sandbox.folders().len(), 1);
        signal_group(child, signal);
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn nothing_outlives_a_kill_during_initdb() {
    let sandbox = Sandbox::new();
    let child = sandbox.probe(&["wait"]).spawn().unwrap();
    wait_until("initdb runs", || sandbox.folders().iter().any(|at| at.join("data").exists()));
    signal_group(child, "KILL");
    sandbox.assert_nothing_is_left();
}

#[test]
fn variables_meant_for_another_server_change_nothing() {
    let sandbox = Sandbox::new();
    let unfit_for_sockets = sandbox.package.path().join("long ".repeat(30));
    fs::create_dir(&unfit_for_sockets).unwrap();
    let mut probe = sandbox.probe(&["exit"]);
    probe.current_dir("/").env("CARGO_MANIFEST_DIR", sandbox.package.path());
    probe.env("TMPDIR", unfit_for_sockets).env("PGDATA", "/absent").env("LC_ALL", "xx_XX.absent");
    probe.env("PGSSLMODE", "require").env("PGOPTIONS", "-c absent=1").env("PGPORT", "x");
    assert!(running(&mut probe).wait().unwrap().success());
}

#[test]
fn an_ordinary_user_can_run_it() {
    const NOBODY: u32 = 65534;
    let sandbox = Sandbox::new();
    let is_root = fs::metadata(&sandbox.package).unwrap().uid() == 0;
    let mut probe = sandbox.probe(&["exit", "cache"]);
    if is_root {
        // A copy that another process made, since one that we had open for writing might not run.
        let copy = sandbox.package.path().join("probe");
        assert!(Command::new("cp").arg(PROBE).arg(&copy).status().unwrap().success());
        std::os::unix::fs::chown(&sandbox.package, Some(NOBODY), None).unwrap();
        probe = sandbox.command(&copy, &["exit", "cache"]);
        probe.uid(NOBODY).gid(NOBODY);
    }
    assert!(running(&mut probe).wait().unwrap().success());
    sandbox.assert_nothing_is_left();
}

#[test]
fn what_is_missing_is_named() {
    let sandbox = Sandbox::new();
    let message = complaint(sandbox.probe(&["exit"]).env("SIQQLE_POSTGRES_BIN", "/absent"));
    assert!(message.contains("SIQQLE_POSTGRES_BIN is /absent"), "{message}");

    // As root, these programs also lie where the server's account cannot reach them.
    let broken =
        folder_of(&[("bin/initdb", "#!/bin/sh\necho no disk >&2; exit 1"), ("bin/postgres", "")]);
    fs::set_permissions(broken.path().join("bin/initdb"), PermissionsExt::from_mode(0o700))
        .unwrap();
    let message = complaint(sandbox.probe(&["exit"]).env("SIQQLE_POSTGRES_BIN", broken.path()));
    assert!(message.contains("initdb failed") && message.contains("no disk"), "{message}");

    fs::remove_dir_all(sandbox.package.path().join("migrations")).unwrap();
    let message = complaint(&mut sandbox.probe(&["exit"]));
    assert!(message.contains("no schema.sql"), "{message}");
    sandbox.assert_nothing_is_left();
}
