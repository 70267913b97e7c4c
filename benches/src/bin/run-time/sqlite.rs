//! SQLite in a file, beside rusqlite with cached statements, and sqlx.

use rusqlite::OptionalExtension;
use siqqle::sql::Statement;
use siqqle::sqlite::{Pool, PoolOptions};
use siqqle_benches::Result;
use siqqle_benches::report::Line;
use siqqle_benches_sqlite::{insert, item, items, owners};
use sqlx::types::Json;
use sqlx::{Connection, QueryBuilder};
use sqlx_sqlite::{Sqlite, SqliteConnection, SqlitePool};

use crate::Setup;
use crate::data::{self, Item, Owner, Phone, key};
use crate::race::{Race, runtime};

const BY_KEY: &str = "select id, name, score from items where id = ?";
const ALL: &str = "select id, name, score from items";
const OWNERS: &str = "
    select i.id, i.name,
           (select json_group_array(json_object(
                       'id', p.id, 'user_id', p.user_id, 'number', p.number, 'kind', p.kind))
            from phones p where p.user_id = i.id) as phones
    from items i where i.id <= 1000 order by i.id";

/// The disk is not what is measured.
const NO_SYNC: &str = "pragma synchronous = off";

async fn connect(url: &str) -> Result<Pool> {
    let db = PoolOptions::parse(url)?.max_size(1).connect().await?;
    db.execute(NO_SYNC).await?;
    Ok(db)
}

async fn connect_sqlx(url: &str) -> Result<SqliteConnection> {
    let mut db = SqliteConnection::connect(url).await?;
    sqlx::query(NO_SYNC).execute(&mut db).await?;
    Ok(db)
}

struct Rusqlite(rusqlite::Connection);

impl Rusqlite {
    fn open(url: &str) -> Result<Self> {
        Ok(Self(rusqlite::Connection::open(url.trim_start_matches("sqlite://"))?))
    }

    fn item(&self, id: i32) -> Result<Option<Item>> {
        Ok(self.0.prepare_cached(BY_KEY)?.query_row([id], Self::read).optional()?)
    }

    fn items(&self) -> Result<Vec<Item>> {
        let mut statement = self.0.prepare_cached(ALL)?;
        Ok(statement.query_map([], Self::read)?.collect::<rusqlite::Result<_>>()?)
    }

    fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Item> {
        Ok(Item { id: row.get(0)?, name: row.get(1)?, score: row.get(2)? })
    }
}

pub fn by_key(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let db = runtime.block_on(connect(setup.url))?;
    let mut peer = runtime.block_on(connect_sqlx(setup.url))?;
    let pool = runtime.block_on(SqlitePool::connect(setup.url))?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter("siqqle", async |number| Ok(item(&db, key(number)).await?));
    race.enter("sqlx", async |number| {
        let item = sqlx::query_as::<_, (i32, String, i64)>(BY_KEY).bind(key(number));
        Ok(item.fetch_optional(&pool).await?)
    });
    race.enter("sqlx, no pool", async |number| {
        let item = sqlx::query_as::<_, (i32, String, i64)>(BY_KEY).bind(key(number));
        Ok(item.fetch_optional(&mut peer).await?)
    });
    race.run(setup, 151, 200)
}

pub fn by_key_blocking(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let db = runtime.block_on(connect(setup.url))?;
    let peer = Rusqlite::open(setup.url)?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter_blocking("siqqle", |number| Ok(item(&db, key(number)).wait()?));
    race.enter_blocking("rusqlite", |number| peer.item(key(number)));
    race.run(setup, 151, 500)
}

pub fn by_key_as_text(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let db = runtime.block_on(connect(setup.url))?;
    let peer = Rusqlite::open(setup.url)?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter_blocking("siqqle", |number| {
        let by_key = Statement::new("select id, name, score from items where id = :id");
        let item: Option<(i32, String, i64)> =
            db.query_single_opt(by_key.bind("id", key(number))).wait()?;
        Ok(item)
    });
    race.enter_blocking("rusqlite", |number| peer.item(key(number)));
    race.run(setup, 151, 500)
}

pub fn all(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let db = runtime.block_on(connect(setup.url))?;
    let peer = Rusqlite::open(setup.url)?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter("siqqle", async |_| Ok(items(&db).await?));
    race.enter_blocking("rusqlite", |_| peer.items());
    race.run(setup, 101, 4)
}

pub fn all_blocking(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let db = runtime.block_on(connect(setup.url))?;
    let peer = Rusqlite::open(setup.url)?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter_blocking("siqqle", |_| Ok(items(&db).wait()?));
    race.enter_blocking("rusqlite", |_| peer.items());
    race.run(setup, 101, 4)
}

pub fn nested_json(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let db = runtime.block_on(connect(setup.url))?;
    let mut peer = runtime.block_on(connect_sqlx(setup.url))?;
    let mut race = Race::<Owner>::new(&runtime);
    race.enter("siqqle", async |_| Ok(owners(&db).await?));
    race.enter("sqlx", async |_| {
        let owners = sqlx::query_as::<_, (i32, String, Json<Vec<Phone>>)>(OWNERS);
        let owners = owners.fetch_all(&mut peer).await?.into_iter();
        Ok(owners.map(|(id, login, Json(phones))| Owner { id, login, phones }))
    });
    race.run(setup, 101, 2)
}

/// sqlx sends one `insert` of all the rows, as the documentation of `push_values` advises.
pub fn bulk(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let db = runtime.block_on(connect(setup.url))?;
    let mut peer = runtime.block_on(connect_sqlx(setup.url))?;
    let items: Vec<_> = data::items().into_iter().map(Into::into).collect();
    let mut race = Race::<u64>::new(&runtime);
    race.enter("siqqle", async |_| Ok([insert(&db, &items).await?]));
    race.enter("sqlx", async |_| {
        let mut insert = QueryBuilder::<Sqlite>::new("insert into new_items (id, name, score) ");
        insert.push_values(&items, |mut row, item| {
            row.push_bind(item.id).push_bind(&item.name).push_bind(item.score);
        });
        Ok([insert.build().execute(&mut peer).await?.rows_affected()])
    });
    let inspector = runtime.block_on(connect(setup.url))?;
    race.run_and_inspect(setup, 51, 1, |count| {
        let stored: Vec<(i32, String, i64)> =
            inspector.query("select id, name, score from new_items order by id").wait()?;
        inspector.execute("delete from new_items").wait()?;
        Ok((count, stored))
    })
}
