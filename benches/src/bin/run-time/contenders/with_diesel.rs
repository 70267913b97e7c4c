//! diesel-async, with its query builder. The aggregates that it lacks are SQL fragments.

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::dsl::sql;
use diesel::pg::{Pg, PgValue};
use diesel::sql_types::{Array, Integer, Json, Record, Text};
use diesel::{ExpressionMethods, OptionalExtension, QueryDsl};
use diesel_async::pooled_connection::{AsyncDieselConnectionManager, deadpool};
use diesel_async::{AsyncConnection, AsyncPgConnection, RunQueryDsl};
use siqqle_benches::Result;

use crate::data::{Owner, Phone, User, group};

diesel::table! {
    users { id -> Integer, login -> Text, email -> Nullable<Text>, score -> BigInt, active -> Bool }
}
diesel::table! {
    new_users { id -> Integer, login -> Text, email -> Nullable<Text>, score -> BigInt, active -> Bool }
}
diesel::table! {
    phones { id -> Integer, user_id -> Integer, number -> Text, kind -> Text }
}
diesel::joinable!(phones -> users (user_id));
diesel::allow_tables_to_appear_in_same_query!(users, phones);

type PhoneRecord = Record<(Integer, Integer, Text, Text)>;

impl FromSql<PhoneRecord, Pg> for Phone {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        let (id, user_id, number, kind) = FromSql::<PhoneRecord, Pg>::from_sql(value)?;
        Ok(Self { id, user_id, number, kind })
    }
}

/// Parsed straight from the bytes, which is faster than by way of `serde_json::Value`.
#[derive(FromSqlRow)]
struct JsonPhones(Vec<Phone>);

impl FromSql<Json, Pg> for JsonPhones {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        Ok(Self(serde_json::from_slice(value.as_bytes())?))
    }
}

pub struct Diesel(AsyncPgConnection);

impl Diesel {
    pub async fn connect(url: &str) -> Result<Self> {
        Ok(Self(AsyncPgConnection::establish(url).await?))
    }

    pub async fn user(&mut self, id: i32) -> Result<Option<User>> {
        user(&mut self.0, id).await
    }

    pub async fn users(&mut self) -> Result<Vec<User>> {
        Ok(users::table.load(&mut self.0).await?)
    }

    pub async fn owners_by_json(&mut self) -> Result<Vec<Owner>> {
        let phones = "(select json_agg(p order by p.id) from phones p where p.user_id = users.id)";
        let rows: Vec<(i32, String, JsonPhones)> = users::table
            .select((users::id, users::login, sql::<Json>(phones)))
            .filter(users::id.le(1000))
            .order(users::id)
            .load(&mut self.0)
            .await?;
        Ok(rows
            .into_iter()
            .map(|(id, login, phones)| Owner { id, login, phones: phones.0 })
            .collect())
    }

    pub async fn owners_by_records(&mut self) -> Result<Vec<Owner>> {
        let phones = "(select array_agg(p order by p.id) from phones p where p.user_id = users.id)";
        let rows: Vec<(i32, String, Vec<Phone>)> = users::table
            .select((users::id, users::login, sql::<Array<PhoneRecord>>(phones)))
            .filter(users::id.le(1000))
            .order(users::id)
            .load(&mut self.0)
            .await?;
        Ok(rows.into_iter().map(|(id, login, phones)| Owner { id, login, phones }).collect())
    }

    pub async fn owners_by_join(&mut self) -> Result<Vec<Owner>> {
        let rows: Vec<(i32, String, Phone)> = users::table
            .inner_join(phones::table)
            .select((users::id, users::login, phones::all_columns))
            .filter(users::id.le(1000))
            .order((users::id, phones::id))
            .load(&mut self.0)
            .await?;
        Ok(group(rows))
    }

    /// One `insert` of many rows, which is diesel's batch insert.
    pub async fn insert(&mut self, users: &[User]) -> Result<u64> {
        let rows = users.iter().map(|user| {
            (
                new_users::id.eq(user.id),
                new_users::login.eq(&user.login),
                new_users::email.eq(&user.email),
                new_users::score.eq(user.score),
                new_users::active.eq(user.active),
            )
        });
        let insert = diesel::insert_into(new_users::table).values(rows.collect::<Vec<_>>());
        Ok(insert.execute(&mut self.0).await? as u64)
    }
}

async fn user(db: &mut AsyncPgConnection, id: i32) -> Result<Option<User>> {
    Ok(users::table.find(id).get_result(db).await.optional()?)
}

pub struct Pool(deadpool::Pool<AsyncPgConnection>);

impl Pool {
    pub fn new(url: &str, size: Option<usize>) -> Result<Self> {
        let mut builder = deadpool::Pool::builder(AsyncDieselConnectionManager::new(url));
        if let Some(size) = size {
            builder = builder.max_size(size);
        }
        Ok(Self(builder.build()?))
    }

    pub async fn user(&self, id: i32) -> Result<Option<User>> {
        let mut connection = self.0.get().await?;
        user(&mut connection, id).await
    }
}
