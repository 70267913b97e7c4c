//! A database for a test of the SQL Server driver: a real one if there is a server, or an emulator.

use std::any::Any;
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use siqqle::Pool;
use siqqle::mssql::{MsSql, PoolOptions};
use tempfile::TempDir;

use crate::tds::agree_on_encryption;
use crate::{TestedDriver, free_port};

/// Runs its arguments until its own input closes, as it does even if the tests are killed.
const KEEPER: &str = r#""$@" >log 2>&1 </dev/null & read -r _; kill -s KILL $!"#;

/// An emulator with an empty database in memory, on loopback. It ends with this value.
///
/// It takes only the user `app`, and has no TLS.
pub struct Emulator {
    keeper: Child,
    folder: TempDir,
    port: u16,
}

impl Emulator {
    /// The password of `app`.
    pub const PASSWORD: &str = "Tested_1";

    /// Starts one.
    pub fn start() -> Self {
        let program = std::env::var_os("SIQQLE_TEST_MSSQL_EMULATOR").expect(
            "SIQQLE_TEST_MSSQL_EMULATOR is set to what tests/install-sql-server-emulator prints",
        );
        let folder = tempfile::tempdir().unwrap();
        let port = free_port();
        let mut command = Command::new("/bin/sh");
        command.args(["-c", KEEPER, "emulator"]).arg(program);
        command.args(["--memory", "--no-tls", "--host", "127.0.0.1", "--port", &port.to_string()]);
        command.args(["--user", "app", "--password", Self::PASSWORD]);
        let keeper = command.current_dir(&folder).stdin(Stdio::piped()).spawn().unwrap();
        let emulator = Self { keeper, folder, port: without_tls(port) };
        let began = Instant::now();
        while TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_err() {
            let log = || std::fs::read_to_string(emulator.folder.path().join("log"));
            assert!(began.elapsed() < Duration::from_secs(60), "{:?}", log());
            std::thread::sleep(Duration::from_millis(10));
        }
        emulator
    }

    /// A connection string that can be added to with `;`.
    pub fn login(&self) -> String {
        format!(
            "Server=127.0.0.1,{};User ID=app;Password={};Encrypt=false",
            self.port,
            Self::PASSWORD
        )
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        // Waiting closes its input first.
        self.keeper.wait().unwrap();
    }
}

/// The emulator offers to encrypt a login and then cannot, and its TLS handshake is not SQL
/// Server's. This gives a port that declines encryption, and passes the rest on unchanged.
fn without_tls(emulator: u16) -> u16 {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let port = listener.local_addr().unwrap().port();
    let pass_on = |mut from: &TcpStream, mut to: &TcpStream| {
        let _ = to.set_nodelay(true).and_then(|()| std::io::copy(&mut from, &mut to));
        to.shutdown(Shutdown::Both)
    };
    let serve = move |mut client: TcpStream| {
        agree_on_encryption(&mut client, None)?;
        let server = TcpStream::connect((Ipv4Addr::LOCALHOST, emulator))?;
        std::thread::scope(|scope| {
            scope.spawn(|| pass_on(&client, &server));
            pass_on(&server, &client)
        })
    };
    std::thread::spawn(move || {
        for client in listener.incoming() {
            std::thread::spawn(move || serve(client?));
        }
    });
    port
}

/// A database on the server of `SIQQLE_TEST_MSSQL_URL`, dropped with this value.
struct RealDatabase {
    server: String,
    name: String,
}

impl RealDatabase {
    fn create(server: String) -> Self {
        let database = Self { server, name: format!("siqqle_tested_{:016x}", fastrand::u64(..)) };
        let name = &database.name;
        // Each takes a lock on `model`, and fails if it has to wait for long.
        static CREATING: Mutex<()> = Mutex::new(());
        let _turn = CREATING.lock().unwrap_or_else(PoisonError::into_inner);
        // As on the other engines, and on Azure, a reader does not wait for a writer.
        database
            .run(&[
                format!("create database {name}"),
                format!("alter database {name} set read_committed_snapshot on"),
                format!("alter database {name} set allow_snapshot_isolation on"),
            ])
            .unwrap();
        database
    }

    fn run(&self, statements: &[String]) -> siqqle::Result<()> {
        let blocking = || {
            let db = siqqle::mssql::connect(&self.server).wait()?;
            statements.iter().try_for_each(|sql| db.execute(sql).wait().map(drop))
        };
        std::thread::scope(|scope| scope.spawn(blocking).join().unwrap())
    }

    fn url(&self) -> String {
        let Some((scheme, rest)) = self.server.split_once("://") else {
            return format!("{};Database={}", self.server, self.name);
        };
        let (address, query) = rest.split_once('?').unwrap_or((rest, ""));
        let authority = address.split('/').next().unwrap_or_default();
        format!("{scheme}://{authority}?{query}&database={}", self.name)
    }
}

impl Drop for RealDatabase {
    fn drop(&mut self) {
        let name = &self.name;
        let _ = self.run(&[
            format!("alter database {name} set single_user with rollback immediate"),
            format!("drop database {name}"),
        ]);
    }
}

impl TestedDriver for MsSql {
    fn new_database() -> (String, Box<dyn Any + Send + Sync>) {
        if cfg!(has_sql_server) {
            let database = RealDatabase::create(std::env::var("SIQQLE_TEST_MSSQL_URL").unwrap());
            return (database.url(), Box::new(database));
        }
        let emulator = Emulator::start();
        (emulator.login(), Box::new(emulator))
    }

    fn open(url: &str, connections: usize) -> siqqle::Command<'static, Pool<Self>> {
        PoolOptions::parse(url).unwrap().max_size(connections).connect()
    }
}
