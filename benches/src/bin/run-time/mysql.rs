//! MariaDB or MySQL on a Unix socket, beside mysql_async with prepared statements, and sqlx.

use mysql_async::Conn;
use mysql_async::prelude::Queryable;
use siqqle::mysql::{Pool, PoolOptions};
use siqqle_benches::Result;
use siqqle_benches::report::Line;
use siqqle_benches_mysql::{insert, item, items, owners};
use sqlx::types::Json;
use sqlx::{Connection, QueryBuilder};
use sqlx_mysql::{MySql, MySqlConnection};
use tokio::runtime::Runtime;

use crate::Setup;
use crate::data::{self, Item, Owner, Phone, key};
use crate::race::{Race, runtime_with_worker};

const BY_KEY: &str = "select id, name, score from items where id = ?";
const ALL: &str = "select id, name, score from items";
const OWNERS: &str = "
    select i.id, i.name,
           (select json_arrayagg(json_object(
                       'id', p.id, 'user_id', p.user_id, 'number', p.number, 'kind', p.kind))
            from phones p where p.user_id = i.id) as phones
    from items i where i.id <= 1000 order by i.id";

async fn connect(url: &str) -> Result<Pool> {
    Ok(PoolOptions::parse(url)?.max_size(1).connect().await?)
}

pub fn by_key(setup: &Setup<'_>, runtime: Runtime) -> Result<Vec<Line>> {
    let db = runtime.block_on(connect(setup.url))?;
    let mut peer = runtime.block_on(Conn::from_url(setup.url))?;
    let statement = runtime.block_on(peer.prep(BY_KEY))?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter("siqqle", async |number| Ok(item(&db, key(number)).await?));
    race.enter("mysql_async", async |number| {
        Ok(peer.exec_first::<(i32, String, i64), _, _>(&statement, (key(number),)).await?)
    });
    race.run(setup, 151, 200)
}

pub fn all(setup: &Setup<'_>, runtime: Runtime) -> Result<Vec<Line>> {
    let db = runtime.block_on(connect(setup.url))?;
    let mut peer = runtime.block_on(Conn::from_url(setup.url))?;
    let statement = runtime.block_on(peer.prep(ALL))?;
    let mut race = Race::<Item>::new(&runtime);
    race.enter("siqqle", async |_| Ok(items(&db).await?));
    race.enter("mysql_async", async |_| {
        Ok(peer.exec_map(&statement, (), |(id, name, score)| Item { id, name, score }).await?)
    });
    race.run(setup, 101, 4)
}

pub fn nested_json(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime_with_worker()?;
    let db = runtime.block_on(connect(setup.url))?;
    let mut peer = runtime.block_on(MySqlConnection::connect(setup.url))?;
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
    let runtime = runtime_with_worker()?;
    let db = runtime.block_on(connect(setup.url))?;
    let mut peer = runtime.block_on(MySqlConnection::connect(setup.url))?;
    let items: Vec<_> = data::items().into_iter().map(Into::into).collect();
    let mut race = Race::<u64>::new(&runtime);
    race.enter("siqqle", async |_| Ok([insert(&db, &items).await?]));
    race.enter("sqlx", async |_| {
        let mut insert = QueryBuilder::<MySql>::new("insert into new_items (id, name, score) ");
        insert.push_values(&items, |mut row, item| {
            row.push_bind(item.id).push_bind(&item.name).push_bind(item.score);
        });
        Ok([insert.build().execute(&mut peer).await?.rows_affected()])
    });
    let inspector = runtime.block_on(connect(setup.url))?;
    race.run_and_inspect(setup, 51, 1, |count| {
        let stored: Vec<(i32, String, i64)> =
            inspector.query("select id, name, score from new_items order by id").wait()?;
        inspector.execute("truncate new_items").wait()?;
        Ok((count, stored))
    })
}
