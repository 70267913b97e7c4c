//! tokio-postgres: statements prepared once, rows streamed, columns read by position.

use std::pin::pin;

use deadpool_postgres::Manager;
use futures_util::TryStreamExt;
use siqqle_benches::Result;
use tokio_postgres::binary_copy::BinaryCopyInWriter;
use tokio_postgres::types::{FromSql, Json, Kind, Type};
use tokio_postgres::{Client, NoTls, Row, Statement};

use crate::data::{Owner, Phone, User, group};

const USER: &str = "select id, login, email, score, active from users where id = $1";
const USERS: &str = "select id, login, email, score, active from users";
const BY_JSON: &str = "
    select u.id, u.login,
           (select json_agg(p order by p.id) from phones p where p.user_id = u.id) as phones
    from users u where u.id <= 1000 order by u.id";
const BY_RECORDS: &str = "
    select u.id, u.login,
           (select array_agg(p order by p.id) from phones p where p.user_id = u.id) as phones
    from users u where u.id <= 1000 order by u.id";
const BY_JOIN: &str = "
    select u.id, u.login, p.id as phone_id, p.user_id, p.number, p.kind
    from users u join phones p on p.user_id = u.id where u.id <= 1000 order by u.id, p.id";
const COPY: &str = "copy new_users (id, login, email, score, active) from stdin (format binary)";
const SERIES: &str = "select n, 'row ' || n from (select generate_series(1, $1::int) n) s";

pub struct ByHand {
    client: Client,
    user: Statement,
    users: Statement,
    by_json: Statement,
    by_records: Statement,
    by_join: Statement,
    copy: Statement,
}

impl ByHand {
    pub async fn connect(url: &str) -> Result<Self> {
        let (client, connection) = tokio_postgres::connect(url, NoTls).await?;
        tokio::spawn(connection);
        Ok(Self {
            user: client.prepare(USER).await?,
            users: client.prepare(USERS).await?,
            by_json: client.prepare(BY_JSON).await?,
            by_records: client.prepare(BY_RECORDS).await?,
            by_join: client.prepare(BY_JOIN).await?,
            copy: client.prepare(COPY).await?,
            client,
        })
    }

    pub async fn user(&self, id: i32) -> Result<Option<User>> {
        self.client.query_opt(&self.user, &[&id]).await?.as_ref().map(user).transpose()
    }

    pub async fn users(&self) -> Result<Vec<User>> {
        self.all(&self.users, user).await
    }

    pub async fn owners_by_json(&self) -> Result<Vec<Owner>> {
        self.all(&self.by_json, |row| {
            let Json(phones) = row.try_get(2)?;
            Ok(Owner { id: row.try_get(0)?, login: row.try_get(1)?, phones })
        })
        .await
    }

    pub async fn owners_by_records(&self) -> Result<Vec<Owner>> {
        self.all(&self.by_records, |row| {
            Ok(Owner { id: row.try_get(0)?, login: row.try_get(1)?, phones: row.try_get(2)? })
        })
        .await
    }

    pub async fn owners_by_join(&self) -> Result<Vec<Owner>> {
        let rows = self.all(&self.by_join, |row| {
            let phone = Phone {
                id: row.try_get(2)?,
                user_id: row.try_get(3)?,
                number: row.try_get(4)?,
                kind: row.try_get(5)?,
            };
            Ok((row.try_get(0)?, row.try_get(1)?, phone))
        });
        Ok(group(rows.await?))
    }

    pub async fn insert(&self, users: &[User]) -> Result<u64> {
        let types = [Type::INT4, Type::TEXT, Type::TEXT, Type::INT8, Type::BOOL];
        let sink = self.client.copy_in(&self.copy).await?;
        let mut writer = pin!(BinaryCopyInWriter::new(sink, &types));
        for User { id, login, email, score, active } in users {
            writer.as_mut().write(&[id, login, email, score, active]).await?;
        }
        Ok(writer.finish().await?)
    }

    pub async fn stream(&self, count: i32, mut see: impl FnMut(i32, String)) -> Result<()> {
        let mut rows = pin!(self.client.query_raw(SERIES, [count]).await?);
        while let Some(row) = rows.try_next().await? {
            see(row.try_get(0)?, row.try_get(1)?);
        }
        Ok(())
    }

    async fn all<T>(&self, query: &Statement, read: impl Fn(&Row) -> Result<T>) -> Result<Vec<T>> {
        let mut rows = pin!(self.client.query_raw(query, std::iter::empty::<i32>()).await?);
        let mut all = Vec::new();
        while let Some(row) = rows.try_next().await? {
            all.push(read(&row)?);
        }
        Ok(all)
    }
}

fn user(row: &Row) -> Result<User> {
    Ok(User {
        id: row.try_get(0)?,
        login: row.try_get(1)?,
        email: row.try_get(2)?,
        score: row.try_get(3)?,
        active: row.try_get(4)?,
    })
}

/// A record is a count, and then for each field its type, its length and its bytes.
impl<'a> FromSql<'a> for Phone {
    fn from_sql(_: &Type, record: &'a [u8]) -> Result<Self> {
        let mut rest = record.get(4..).ok_or("the record is cut short")?;
        let mut field = || -> Option<&'a [u8]> {
            let length = u32::from_be_bytes(*rest.split_off(..8)?.last_chunk()?);
            rest.split_off(..length as usize)
        };
        Ok(Self {
            id: FromSql::from_sql_nullable(&Type::INT4, field())?,
            user_id: FromSql::from_sql_nullable(&Type::INT4, field())?,
            number: FromSql::from_sql_nullable(&Type::TEXT, field())?,
            kind: FromSql::from_sql_nullable(&Type::TEXT, field())?,
        })
    }

    fn accepts(ty: &Type) -> bool {
        ty.name() == "phones" && matches!(ty.kind(), Kind::Composite(_))
    }
}

/// deadpool-postgres, with its statement cache.
pub struct Pool(deadpool_postgres::Pool);

impl Pool {
    pub fn new(url: &str, size: Option<usize>) -> Result<Self> {
        let mut builder = deadpool_postgres::Pool::builder(Manager::new(url.parse()?, NoTls));
        if let Some(size) = size {
            builder = builder.max_size(size);
        }
        Ok(Self(builder.build()?))
    }

    pub async fn user(&self, id: i32) -> Result<Option<User>> {
        let client = self.0.get().await?;
        let statement = client.prepare_cached(USER).await?;
        client.query_opt(&statement, &[&id]).await?.as_ref().map(user).transpose()
    }
}
