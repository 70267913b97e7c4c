//! PostgreSQL, beside the typed queries of bsql.

use bsql::pg::ConnectConfig;
use siqqle::postgres::{Pool, PoolOptions};
use siqqle_benches::Result;
use siqqle_benches::report::Line;

use crate::Setup;
use crate::data::{Item, key};
use crate::race::{Race, runtime};

siqqle::queries! {
    pub fn item(id: i32) -> Option<Item> = "select id, name, score from items where id = :id";

    fn items() -> Vec<Item> = "select id, name, score from items";
}

bsql::query!(ByKey, "select id, name, score from items where id = $1");
bsql::query!(All, "select id, name, score from items");

impl From<ByKey> for Item {
    fn from(ByKey { id, name, score }: ByKey) -> Self {
        Self { id, name, score }
    }
}

impl From<All> for Item {
    fn from(All { id, name, score }: All) -> Self {
        Self { id, name, score }
    }
}

async fn connect_both(url: &str) -> Result<(Pool, bsql::pg::Connection)> {
    let db = PoolOptions::parse(url)?.max_size(1).connect().await?;
    Ok((db, bsql::pg::Connection::connect(&without_tls(url)?).await?))
}

fn without_tls(url: &str) -> Result<ConnectConfig> {
    Ok(ConnectConfig::from_dsn(url)?.ssl_mode(bsql::pg::SslMode::Disable))
}

pub fn by_key(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let (db, mut peer) = runtime.block_on(connect_both(setup.url))?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter("siqqle", async |number| Ok(item(&db, key(number)).await?));
    race.enter("bsql", async |number| Ok(peer.query_opt::<ByKey>((key(number),)).await?));
    race.run(setup, 151, 200)
}

pub fn by_key_blocking(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let db = PoolOptions::parse(setup.url)?.max_size(1).connect().wait()?;
    let mut peer = bsql::pg_sync::Connection::connect(&without_tls(setup.url)?)?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter_blocking("siqqle", |number| Ok(item(&db, key(number)).wait()?));
    race.enter_blocking("bsql", |number| Ok(peer.query_opt::<ByKey>((key(number),))?));
    race.run(setup, 151, 200)
}

pub fn all(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let (db, mut peer) = runtime.block_on(connect_both(setup.url))?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter("siqqle", async |_| Ok(items(&db).await?));
    race.enter("bsql", async |_| Ok(peer.query::<All>(()).await?.into_owned()?));
    race.run(setup, 101, 4)
}
