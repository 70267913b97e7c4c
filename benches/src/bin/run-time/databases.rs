//! A filled database of each engine, made when a workload first needs it.

use std::any::Any;
use std::collections::hash_map::{Entry, HashMap};

use siqqle_benches::Result;
use siqqle_benches::server::Server;

use crate::data;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Engine {
    Postgres,
    Sqlite,
    MySql,
}

pub struct Database {
    pub url: String,
    /// The server's, if there is one.
    pub process_id: Option<i32>,
    /// The server or the folder, which goes when this is dropped.
    _home: Box<dyn Any>,
}

#[derive(Default)]
pub struct Databases(HashMap<Engine, Database>);

impl Databases {
    pub fn of(&mut self, engine: Engine) -> Result<&Database> {
        Ok(match self.0.entry(engine) {
            Entry::Occupied(made) => made.into_mut(),
            Entry::Vacant(place) => place.insert(match engine {
                Engine::Postgres => postgres()?,
                Engine::Sqlite => sqlite()?,
                Engine::MySql => mysql()?,
            }),
        })
    }
}

fn postgres() -> Result<Database> {
    let server = Server::start()?;
    server.run(include_str!("../../../schema.sql"))?;
    server.run(include_str!("../../../items/schema.sql"))?;
    server.run(data::ROWS)?;
    let process_id = Some(server.process_id()?);
    Ok(Database { url: server.url.clone(), process_id, _home: Box::new(server) })
}

fn sqlite() -> Result<Database> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("bench.db");
    let db = rusqlite::Connection::open(&file)?;
    db.pragma_update(None, "journal_mode", "wal")?;
    db.execute_batch(siqqle_benches_sqlite::SCHEMA)?;
    db.execute_batch(&data::rows_as_values())?;
    let url = format!("sqlite://{}", file.display());
    Ok(Database { url, process_id: None, _home: Box::new(folder) })
}

fn mysql() -> Result<Database> {
    // No flush of the log is to fall into one contender's turn.
    let options = ["--innodb-buffer-pool-size=256M", "--loose-innodb-log-file-size=256M"];
    let server = siqqle_mysql::scratch::Server::launch(&options.map(str::to_owned))?;
    siqqle::mysql::connect(&server.url_of("")).wait()?.execute("create database bench").wait()?;
    let url = server.url_of("bench");
    let db = siqqle::mysql::connect(&url).wait()?;
    let script = format!("{}{}", siqqle_benches_mysql::SCHEMA, data::rows_as_values());
    for statement in script.split(';') {
        db.execute(statement).wait()?;
    }
    let pid_file: String = db.query_single("select @@pid_file").wait()?;
    let process_id = Some(std::fs::read_to_string(pid_file)?.trim().parse()?);
    db.close().wait()?;
    Ok(Database { url, process_id, _home: Box::new(server) })
}
