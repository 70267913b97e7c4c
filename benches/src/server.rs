//! A scratch server that listens on loopback.

use std::net::{Ipv4Addr, TcpListener};

use siqqle_postgres::scratch::Server as Scratch;

use crate::Result;

/// It ends, and its files go, when it is dropped.
pub struct Server {
    scratch: Scratch,
    pub url: String,
}

impl Server {
    pub fn start() -> Result<Self> {
        let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port().to_string();
        let settings = [
            ("listen_addresses", "127.0.0.1"),
            ("port", &port),
            ("shared_buffers", "128MB"),
            // No checkpoint is to fall into one contender's turn.
            ("max_wal_size", "2GB"),
        ];
        let scratch = Scratch::launch(None, &settings)?;
        let password: String = std::iter::repeat_with(fastrand::alphanumeric).take(24).collect();
        let url = format!("postgres://postgres:{password}@127.0.0.1:{port}/postgres");
        let server = Self { scratch, url };
        server.run(&format!("alter role postgres password '{password}'"))?;
        Ok(server)
    }

    /// Runs statements that end in semicolons, one at a time.
    pub fn run(&self, script: &str) -> Result<()> {
        let db = siqqle::postgres::connect(&self.scratch.url()).wait()?;
        for statement in script.split(';').filter(|statement| !statement.trim().is_empty()) {
            db.execute(statement).wait()?;
        }
        Ok(db.close().wait()?)
    }

    /// The process that starts the backends.
    pub fn process_id(&self) -> Result<i32> {
        let db = siqqle::postgres::connect(&self.url).wait()?;
        let sql = r"select split_part(pg_read_file('postmaster.pid'), E'\n', 1)::int";
        Ok(db.query_single(sql).wait()?)
    }

    pub fn log(&self) -> String {
        self.scratch.log()
    }
}
