//! A private MariaDB server.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

/// Runs the server until its own input closes, as it does even if the tests are killed, and then
/// removes every trace.
const KEEPER: &str = r#"
trap '' HUP INT TERM PIPE
PATH="$PATH:/usr/sbin"
folder=$1
shift
common="--no-defaults --user=$(id -un) --tmpdir=$folder --innodb-log-file-size=8M"
common="$common --innodb-flush-log-at-trx-commit=0 --character-set-server=utf8mb4"
cd "$folder"
if mariadb-install-db $common --datadir="$folder/data" --skip-test-db \
    --auth-root-authentication-method=normal >log 2>&1 </dev/null
then
    echo "delete from mysql.global_priv where user = 'root' and host <> 'localhost';
          flush privileges;" >init.sql
    mariadbd $common --datadir="$folder/data" --socket="$folder/socket" --skip-name-resolve \
        --init-file="$folder/init.sql" --max-connections=500 "$@" >>log 2>&1 </dev/null &
    server=$!
    until mariadb --no-defaults -S socket -u root -e 'do 1' 2>>log </dev/null; do
        kill -0 $server 2>>log || break
        sleep 0.05
    done
fi
if kill -0 "${server:-none}" 2>>log; then echo ready; else cat log >&2; echo failed; fi
read -r _
kill -s KILL "${server:-none}" 2>>log
wait
rm -rf "$folder"
"#;

/// A server on a Unix socket in a folder of its own. It ends with this value or this process.
pub struct MariaDb {
    keeper: Child,
    folder: PathBuf,
}

impl MariaDb {
    /// The server that the tests of one program share.
    pub fn shared() -> &'static Self {
        static SHARED: OnceLock<MariaDb> = OnceLock::new();
        SHARED.get_or_init(|| Self::start(None, &[]))
    }

    /// Starts a server with extra options, also on a port of 127.0.0.1 if one is given.
    pub fn start(port: Option<u16>, options: &[String]) -> Self {
        let folder = tempfile::Builder::new().prefix("siqqle-mariadb-").tempdir().unwrap().keep();
        let mut command = Command::new("/bin/sh");
        command.args(["-c", KEEPER, "mariadb"]).arg(&folder).args(options);
        match port {
            Some(port) => command.args(["--bind-address=127.0.0.1", &format!("--port={port}")]),
            None => command.arg("--skip-networking"),
        };
        let mut keeper = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut report = String::new();
        BufReader::new(keeper.stdout.take().unwrap()).read_line(&mut report).unwrap();
        let server = Self { keeper, folder };
        assert_eq!(report, "ready\n", "MariaDB starts; tests/run installs it");
        server
    }

    /// Runs statements as `root` through the server's own client, and gives what that prints.
    pub fn ask(&self, sql: &str) -> String {
        let mut client = Command::new("mariadb");
        client.args(["--no-defaults", "-u", "root", "-NB", "-e", sql, "-S"]).arg(self.socket());
        let output = client.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim_end().to_owned()
    }

    /// Makes an empty database, and gives its URL, which can be added to with `&`.
    pub fn new_database(&self) -> String {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("tested_{}", COUNT.fetch_add(1, Ordering::Relaxed));
        self.ask(&format!("create database {name}"));
        format!("mysql://root@localhost/{name}?socket={}", self.socket().display())
    }

    fn socket(&self) -> PathBuf {
        self.folder.join("socket")
    }
}

impl Drop for MariaDb {
    fn drop(&mut self) {
        // Waiting closes its input first.
        self.keeper.wait().unwrap();
    }
}
