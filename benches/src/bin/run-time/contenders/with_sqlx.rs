//! sqlx, with its checked macros, which read columns by position.

use futures_util::TryStreamExt;
use siqqle_benches::Result;
use sqlx::postgres::PgPoolOptions;
use sqlx::types::Json;
use sqlx::{Connection, PgConnection, PgExecutor, PgPool, query, query_as};

use crate::data::{Owner, Phone, User, group};

pub struct Sqlx(pub PgConnection);

impl Sqlx {
    pub async fn connect(url: &str) -> Result<Self> {
        Ok(Self(PgConnection::connect(url).await?))
    }

    pub async fn user(&mut self, id: i32) -> Result<Option<User>> {
        user(&mut self.0, id).await
    }

    pub async fn users(&mut self) -> Result<Vec<User>> {
        let users = query_as!(User, "select id, login, email, score, active from users");
        Ok(users.fetch_all(&mut self.0).await?)
    }

    pub async fn owners_by_json(&mut self) -> Result<Vec<Owner>> {
        let owners = query!(
            r#"select u.id, u.login,
                      (select json_agg(p order by p.id) from phones p where p.user_id = u.id)
                          as "phones!: Json<Vec<Phone>>"
               from users u where u.id <= 1000 order by u.id"#
        )
        .map(|row| Owner { id: row.id, login: row.login, phones: row.phones.0 });
        Ok(owners.fetch_all(&mut self.0).await?)
    }

    pub async fn owners_by_records(&mut self) -> Result<Vec<Owner>> {
        let owners = query_as!(
            Owner,
            r#"select u.id, u.login,
                      (select array_agg(p order by p.id) from phones p where p.user_id = u.id)
                          as "phones!: Vec<Phone>"
               from users u where u.id <= 1000 order by u.id"#
        );
        Ok(owners.fetch_all(&mut self.0).await?)
    }

    pub async fn owners_by_join(&mut self) -> Result<Vec<Owner>> {
        let rows = query!(
            "select u.id, u.login, p.id as phone_id, p.user_id, p.number, p.kind
             from users u join phones p on p.user_id = u.id where u.id <= 1000 order by u.id, p.id"
        );
        Ok(group(rows.fetch_all(&mut self.0).await?.into_iter().map(|row| {
            let id = row.phone_id;
            let user_id = row.user_id;
            let number = row.number;
            let kind = row.kind;
            (row.id, row.login, Phone { id, user_id, number, kind })
        })))
    }

    /// By `unnest`, as sqlx's FAQ advises.
    pub async fn insert(&mut self, users: &[User]) -> Result<u64> {
        let ids: Vec<_> = users.iter().map(|user| user.id).collect();
        let logins: Vec<_> = users.iter().map(|user| user.login.as_str()).collect();
        let emails: Vec<_> = users.iter().map(|user| user.email.as_deref()).collect();
        let scores: Vec<_> = users.iter().map(|user| user.score).collect();
        let actives: Vec<_> = users.iter().map(|user| user.active).collect();
        let insert = query!(
            "insert into new_users (id, login, email, score, active)
             select * from unnest($1::int[], $2::text[], $3::text[], $4::bigint[], $5::bool[])",
            &ids,
            &logins as _,
            &emails as _,
            &scores,
            &actives,
        );
        Ok(insert.execute(&mut self.0).await?.rows_affected())
    }

    pub async fn stream(&mut self, count: i32, mut see: impl FnMut(i32, String)) -> Result<()> {
        let mut rows = query!(
            r#"select n as "n!", 'row ' || n as "label!"
               from (select generate_series(1, $1::int) n) s"#,
            count
        )
        .fetch(&mut self.0);
        while let Some(row) = rows.try_next().await? {
            see(row.n, row.label);
        }
        Ok(())
    }
}

async fn user(db: impl PgExecutor<'_>, id: i32) -> Result<Option<User>> {
    let user =
        query_as!(User, "select id, login, email, score, active from users where id = $1", id);
    Ok(user.fetch_optional(db).await?)
}

pub struct Pool(PgPool);

impl Pool {
    pub async fn connect(url: &str, size: Option<usize>) -> Result<Self> {
        let mut options = PgPoolOptions::new();
        if let Some(size) = size {
            options = options.max_connections(size.try_into()?);
        }
        Ok(Self(options.connect(url).await?))
    }

    pub async fn user(&self, id: i32) -> Result<Option<User>> {
        user(&self.0, id).await
    }
}
