//! Work on PostgreSQL at 1 ms of latency, where round trips are nearly all of the time.

use siqqle_benches::Result;
use siqqle_benches::report::Line;
use sqlx::{Connection, PgConnection, query, query_as};

use crate::Setup;
use crate::beside_bsql::item;
use crate::contenders::{Siqqle, Sqlx};
use crate::data::{self, Item, User, key};
use crate::proxy::Proxy;
use crate::race::{Race, runtime};
use crate::workloads::run_inserts;

const ROUNDS: usize = 51;

#[derive(PartialEq, sqlx::Type)]
#[sqlx(type_name = "priority", rename_all = "lowercase")]
pub enum Priority {
    Low,
    High,
}

siqqle::queries! {
    fn task(id: i32) -> Option<(i32, Priority)> = "select id, priority from tasks where id = :id";

    fn add_user(id: i32, login: &str) = "
        insert into new_users (id, login, score, active) values (:id, :login, 0, true)";
}

pub fn first_call(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let proxy = Proxy::before(setup.url)?;
    let runtime = runtime()?;
    let mut race = Race::<User>::new(&runtime);
    let connect = async || Siqqle::connect(&proxy.url).await;
    race.enter_on_new("siqqle", connect, async |db, number| db.user(key(number)).await);
    let connect = async || Sqlx::connect(&proxy.url).await;
    race.enter_on_new("sqlx", connect, async |db, number| db.user(key(number)).await);
    race.run(setup, ROUNDS, 1)
}

pub fn first_call_with_enum(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let proxy = Proxy::before(setup.url)?;
    let runtime = runtime()?;
    let mut race = Race::<(i32, Priority)>::new(&runtime);
    let connect = async || Siqqle::connect(&proxy.url).await;
    race.enter_on_new("siqqle", connect, async |db, _| Ok(task(&db.0, 1).await?));
    let connect = async || Sqlx::connect(&proxy.url).await;
    race.enter_on_new("sqlx", connect, async |db, _| {
        let task = query_as::<_, (i32, Priority)>("select id, priority from tasks where id = $1");
        Ok(task.bind(1).fetch_optional(&mut db.0).await?)
    });
    race.run(setup, ROUNDS, 1)
}

/// Begin, two writes, commit.
pub fn transaction(setup: &Setup<'_>) -> Result<Vec<Line>> {
    const ADD: &str = "insert into new_users (id, login, score, active) values ($1, $2, 0, true)";
    let proxy = Proxy::before(setup.url)?;
    let runtime = runtime()?;
    let Siqqle(db) = runtime.block_on(Siqqle::connect(&proxy.url))?;
    let Sqlx(mut peer) = runtime.block_on(Sqlx::connect(&proxy.url))?;
    let mut race = Race::<u64>::new(&runtime);
    race.enter("siqqle", async |_| {
        let transaction = db.begin().await?;
        let first = add_user(&transaction, 1, "first").await?;
        let second = add_user(&transaction, 2, "second").await?;
        transaction.commit().await?;
        Ok([first, second])
    });
    race.enter("sqlx", async |_| {
        let mut transaction = peer.begin().await?;
        let first = query(ADD).bind(1).bind("first").execute(&mut *transaction).await?;
        let second = query(ADD).bind(2).bind("second").execute(&mut *transaction).await?;
        transaction.commit().await?;
        Ok([first.rows_affected(), second.rows_affected()])
    });
    run_inserts(race, setup, ROUNDS)
}

/// Three commands in a transaction that is open. sqlx cannot join them, so it runs them in turn.
pub fn joined(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let proxy = Proxy::before(setup.url)?;
    let runtime = runtime()?;
    let Siqqle(db) = runtime.block_on(Siqqle::connect(&proxy.url))?;
    let Sqlx(mut peer) = runtime.block_on(Sqlx::connect(&proxy.url))?;
    let transaction = runtime.block_on(async { db.begin().await })?;
    let mut peer = runtime.block_on(peer.begin())?;
    let mut race = Race::<Option<Item>>::new(&runtime);
    race.enter("siqqle", async |_| {
        let by_key = |id| item(&transaction, id);
        Ok(<[_; 3]>::from(tokio::try_join!(by_key(1), by_key(2), by_key(3))?))
    });
    race.enter("sqlx", async |_| {
        let peer = &mut *peer;
        Ok([sqlx_item(peer, 1).await?, sqlx_item(peer, 2).await?, sqlx_item(peer, 3).await?])
    });
    let lines = race.run(setup, ROUNDS, 1)?;
    runtime.block_on(transaction.commit().into_future())?;
    Ok(lines)
}

async fn sqlx_item(db: &mut PgConnection, id: i32) -> Result<Option<Item>> {
    let item = query_as::<_, (i32, String, i64)>("select id, name, score from items where id = $1");
    Ok(item.bind(id).fetch_optional(db).await?.map(Item::from))
}

/// A warm bulk insert of three rows.
pub fn small_bulk(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let proxy = Proxy::before(setup.url)?;
    let runtime = runtime()?;
    let users = &data::new_users()[..3];
    let db = runtime.block_on(Siqqle::connect(&proxy.url))?;
    let mut peer = runtime.block_on(Sqlx::connect(&proxy.url))?;
    let mut race = Race::<u64>::new(&runtime);
    race.enter("siqqle", async |_| Ok([db.insert(users).await?]));
    race.enter("sqlx", async |_| Ok([peer.insert(users).await?]));
    run_inserts(race, setup, ROUNDS)
}
