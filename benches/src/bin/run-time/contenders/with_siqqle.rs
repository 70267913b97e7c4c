//! siqqle, with declared queries and plain structs.

use futures_util::TryStreamExt;
use siqqle::Json;
use siqqle::postgres::{Pool, PoolOptions};
use siqqle_benches::Result;

use crate::data::{self, User};

// These have no derives, so that the decoders that siqqle generates are what is measured.

pub struct Phone {
    id: i32,
    user_id: i32,
    number: String,
    kind: String,
}

pub struct JsonOwner {
    id: i32,
    login: String,
    phones: Json<Vec<Phone>>,
}

pub struct Owner {
    id: i32,
    login: String,
    phones: Vec<Phone>,
}

siqqle::queries! {
    fn user(id: i32) -> Option<User> = "
        select id, login, email, score, active from users where id = :id";

    fn found(id: i32, min_score: i64, active: bool) -> Option<User> = "
        select id, login, email, score, active from users
        where id = :id and score >= :min_score and active <= :active order by id";

    fn found_by_parts(
        id: Option<i32>,
        login: Option<&str>,
        email: Option<&str>,
        min_score: Option<i64>,
        max_score: Option<i64>,
        active: Option<bool>,
        sort: _,
    ) -> Option<User> = "
        select id, login, email, score, active from users
        where {id = :id and} {login = :login and} {email = :email and} {score >= :min_score and}
              {score <= :max_score and} {match :active {Some => active <= :active} {None => true}}
        order by {match :sort {Id => id} {Login => login} {Score => score}}";

    fn users() -> Vec<User> = "select id, login, email, score, active from users";

    fn owners_by_json() -> Vec<JsonOwner> = "
        select u.id, u.login,
               (select json_agg(p order by p.id) from phones p where p.user_id = u.id) as phones
        from users u where u.id <= 1000 order by u.id";

    fn owners_by_records() -> Vec<Owner> = "
        select u.id, u.login,
               (select array_agg(p order by p.id) from phones p where p.user_id = u.id) as phones
        from users u where u.id <= 1000 order by u.id";

    fn owners_by_join() -> Vec<(i32, String, i32, i32, String, String)> = "
        select u.id, u.login, p.id as phone_id, p.user_id, p.number, p.kind
        from users u join phones p on p.user_id = u.id where u.id <= 1000 order by u.id, p.id";

    fn insert(users: &[User]) = "
        insert into new_users (id, login, email, score, active)
        values (:id, :login, :email, :score, :active)";

    fn series(count: i32) -> Vec<(i32, String)> = r#"
        select n as "n!", 'row ' || n as "label!" from (select generate_series(1, :count::int) n) s"#;
}

pub struct Siqqle(pub Pool);

impl Siqqle {
    pub async fn connect(url: &str) -> Result<Self> {
        Self::pool(url, Some(1)).await
    }

    pub async fn pool(url: &str, size: Option<usize>) -> Result<Self> {
        let mut options = PoolOptions::parse(url)?;
        if let Some(size) = size {
            options = options.max_size(size);
        }
        Ok(Self(options.connect().await?))
    }

    pub async fn user(&self, id: i32) -> Result<Option<User>> {
        Ok(user(&self.0, id).await?)
    }

    pub async fn found(&self, id: i32) -> Result<Option<User>> {
        Ok(found(&self.0, id, i64::MIN, true).await?)
    }

    /// Runs the same statement as `found`.
    pub async fn found_by_parts(&self, id: i32) -> Result<Option<User>> {
        let min_score = Some(i64::MIN);
        let sort = FoundByPartsSort::Id;
        Ok(found_by_parts(&self.0, Some(id), None, None, min_score, None, Some(true), sort).await?)
    }

    /// Runs 96 variants of `found_by_parts`, so that the one that is timed is one of many.
    pub async fn use_every_variant(&self) -> Result<()> {
        use FoundByPartsSort::{Id, Login, Score};
        for (bits, sort) in (0..32).flat_map(|bits| [(bits, Id), (bits, Login), (bits, Score)]) {
            let has = |bit: u32| (bits >> bit & 1 == 1).then_some(());
            let text = |bit| has(bit).map(|()| "");
            let score = |bit| has(bit).map(|()| 0);
            let active = has(4).map(|()| true);
            found_by_parts(&self.0, Some(0), text(0), text(1), score(2), score(3), active, sort)
                .await?;
        }
        Ok(())
    }

    pub async fn users(&self) -> Result<Vec<User>> {
        Ok(users(&self.0).await?)
    }

    pub async fn owners_by_json(&self) -> Result<Vec<JsonOwner>> {
        Ok(owners_by_json(&self.0).await?)
    }

    pub async fn owners_by_records(&self) -> Result<Vec<Owner>> {
        Ok(owners_by_records(&self.0).await?)
    }

    pub async fn owners_by_join(&self) -> Result<Vec<data::Owner>> {
        let rows = owners_by_join(&self.0).await?.into_iter();
        Ok(data::group(rows.map(|(owner, login, id, user_id, number, kind)| {
            (owner, login, data::Phone { id, user_id, number, kind })
        })))
    }

    pub async fn insert(&self, users: &[User]) -> Result<u64> {
        Ok(insert(&self.0, users).await?)
    }

    pub async fn stream(&self, count: i32, mut see: impl FnMut(i32, String)) -> Result<()> {
        let mut rows = series(&self.0, count).stream();
        while let Some((number, label)) = rows.try_next().await? {
            see(number, label);
        }
        Ok(())
    }
}

impl From<Owner> for data::Owner {
    fn from(Owner { id, login, phones }: Owner) -> Self {
        let phone = |Phone { id, user_id, number, kind }| data::Phone { id, user_id, number, kind };
        Self { id, login, phones: phones.into_iter().map(phone).collect() }
    }
}

impl From<JsonOwner> for data::Owner {
    fn from(JsonOwner { id, login, phones }: JsonOwner) -> Self {
        Owner { id, login, phones: phones.into_inner() }.into()
    }
}
