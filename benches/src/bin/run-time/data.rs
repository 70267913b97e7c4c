//! The rows on the server, and the types that results are compared in.

pub const USERS: i32 = 10_000;

/// 10,000 users, of whom the first 1,000 have 10 phones each.
pub const ROWS: &str = "
    insert into users
    select n, 'user' || n, case when n % 10 > 0 then 'user' || n || '@example.com' end,
           n * 7919::bigint, n % 3 > 0
    from generate_series(1, 10000) n;

    insert into phones
    select n, (n + 9) / 10, '+1 555 ' || 1000000 + n, (array['home', 'mobile', 'office'])[n % 3 + 1]
    from generate_series(1, 10000) n;

    insert into items select n, 'item' || n, n * 7919::bigint from generate_series(1, 10000) n;

    insert into tasks values (1, 'high');

    vacuum analyze";

/// A row of three columns. Every engine has 10,000 of them.
#[derive(Debug, PartialEq)]
pub struct Item {
    pub id: i32,
    pub name: String,
    pub score: i64,
}

impl From<(i32, String, i64)> for Item {
    fn from((id, name, score): (i32, String, i64)) -> Self {
        Self { id, name, score }
    }
}

pub fn items() -> Vec<Item> {
    let item = |id| Item { id, name: format!("item{id}"), score: i64::from(id) * 7919 };
    (1..=USERS).map(item).collect()
}

/// The items and phones of [`ROWS`], as statements that SQLite and MySQL both take.
pub fn rows_as_values() -> String {
    let item = |Item { id, name, score }| format!("({id}, '{name}', {score})");
    let phone = |id: usize| {
        let kind = ["home", "mobile", "office"][id % 3];
        format!("({id}, {}, '+1 555 {}', '{kind}')", id.div_ceil(10), 1_000_000 + id)
    };
    let items = items().into_iter().map(item).collect::<Vec<_>>().join(",");
    let phones = (1..=10_000).map(phone).collect::<Vec<_>>().join(",");
    format!("insert into items values {items}; insert into phones values {phones}")
}

#[derive(Debug, PartialEq, diesel::Queryable)]
pub struct User {
    pub id: i32,
    pub login: String,
    pub email: Option<String>,
    pub score: i64,
    pub active: bool,
}

#[derive(Debug, PartialEq)]
pub struct Owner {
    pub id: i32,
    pub login: String,
    pub phones: Vec<Phone>,
}

#[derive(Debug, PartialEq, serde::Deserialize, sqlx::Type, diesel::Queryable)]
#[sqlx(type_name = "phones")]
pub struct Phone {
    pub id: i32,
    pub user_id: i32,
    pub number: String,
    pub kind: String,
}

/// The user that the call of this number looks up.
pub fn key(call: u32) -> i32 {
    (call % USERS as u32 * 7919 % USERS as u32) as i32 + 1
}

pub fn new_users() -> Vec<User> {
    let user = |id: i32| User {
        id,
        login: format!("user{id}"),
        email: (id % 10 > 0).then(|| format!("user{id}@example.com")),
        score: i64::from(id) * 7919,
        active: id % 3 > 0,
    };
    (1..=USERS).map(user).collect()
}

/// Gathers the rows of a join that is ordered by user.
pub fn group(rows: impl IntoIterator<Item = (i32, String, Phone)>) -> Vec<Owner> {
    let mut owners: Vec<Owner> = Vec::new();
    for (id, login, phone) in rows {
        match owners.last_mut() {
            Some(owner) if owner.id == id => owner.phones.push(phone),
            _ => owners.push(Owner { id, login, phones: vec![phone] }),
        }
    }
    owners
}
