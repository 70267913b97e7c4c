//! A MySQL or MariaDB server for tests.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use siqqle_mysql::scratch::{Server, with_session};
use siqqle_mysql::script::Splitter;

/// Names a server to share in place of a private one.
const VARIABLE: &str = "SIQQLE_TEST_MYSQL_URL";
/// The time at which a database was made follows this.
const PREFIX: &str = "siqqle_tested_";
/// After this long, a database is not that of a run in progress.
const ABANDONED: Duration = Duration::from_secs(6 * 3600);

/// MariaDB gives `root` accounts with no password for the loopback addresses too.
const ROOT_ON_SOCKET_ONLY: &str = "drop user if exists root@'127.0.0.1', root@'::1';\n";

/// A server. A private one ends with this value or this process.
pub struct MariaDb {
    /// Up to the database's name.
    address: String,
    parameters: String,
    _server: Option<Server>,
}

impl MariaDb {
    /// The server that the tests of one program share: a private one, or the variable's.
    pub fn shared() -> &'static Self {
        static SHARED: OnceLock<MariaDb> = OnceLock::new();
        SHARED.get_or_init(|| match std::env::var(VARIABLE) {
            Ok(url) if !url.is_empty() => {
                let server = Self::at(&url, None);
                server.drop_abandoned();
                server
            }
            _ => Self::start(None, &[]),
        })
    }

    /// Starts a private server with extra options, also on a port of 127.0.0.1 if one is given.
    pub fn start(port: Option<u16>, options: &[String]) -> Self {
        let start_file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&start_file, ROOT_ON_SOCKET_ONLY).unwrap();
        let mut all = vec![
            "--skip-name-resolve".to_owned(),
            format!("--init-file={}", start_file.path().display()),
        ];
        if let Some(port) = port {
            all.extend(["--skip-networking=0", "--bind-address=127.0.0.1"].map(str::to_owned));
            all.push(format!("--port={port}"));
        }
        all.extend_from_slice(options);
        let server = Server::launch(&all).expect("MariaDB starts; tests/run installs it");
        Self::at(&server.url_of(""), Some(server))
    }

    fn at(url: &str, _server: Option<Server>) -> Self {
        let (place, parameters) = url.split_once('?').unwrap_or((url, "connect_timeout=10"));
        let address = place.split('/').take(3).collect::<Vec<_>>().join("/");
        Self { address, parameters: parameters.to_owned(), _server }
    }

    /// Runs a script in one session. It gives a line for each row, with tabs between the values.
    pub fn ask(&self, sql: &str) -> String {
        let statements = Splitter::default().split(sql, 0..sql.len()).unwrap();
        let rows = with_session(&self.url_of(""), async |session| {
            let mut rows = Vec::new();
            for statement in statements {
                rows.extend(session.rows(&sql[statement]).await?);
            }
            Ok(rows)
        });
        let line = |row: Vec<Option<String>>| {
            let values = row.into_iter().map(|value| value.unwrap_or_else(|| "NULL".to_owned()));
            values.collect::<Vec<_>>().join("\t")
        };
        let rows = rows.unwrap_or_else(|error| panic!("{error}"));
        rows.into_iter().map(line).collect::<Vec<_>>().join("\n")
    }

    /// Makes an empty database, and gives its URL, which can be added to with `&`.
    pub fn new_database(&self) -> String {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let name = format!("{PREFIX}{}_{}_{number}", now().as_secs(), std::process::id());
        self.ask(&format!("create database {name} character set utf8mb4"));
        self.url_of(&name)
    }

    /// The URL of a database, or of none if the name is empty.
    pub fn url_of(&self, database: &str) -> String {
        format!("{}/{database}?{}", self.address, self.parameters)
    }

    fn drop_abandoned(&self) {
        for name in self.ask("show databases").lines() {
            let made =
                name.strip_prefix(PREFIX).and_then(|rest| rest.split('_').next()?.parse().ok());
            if made.is_some_and(|made| Duration::from_secs(made) + ABANDONED < now()) {
                self.ask(&format!("drop database if exists {}", siqqle_mysql::quote_name(name)));
            }
        }
    }
}

fn now() -> Duration {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap()
}
