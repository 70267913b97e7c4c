//! The phone book's types and queries.

use siqqle::Json;

pub struct User {
    pub id: i32,
    pub login: String,
    pub phones: Json<Vec<Phone>>,
}

pub struct Phone {
    pub number: String,
    pub kind: PhoneKind,
}

#[derive(Debug)]
pub enum PhoneKind {
    Office,
    Mobile,
    Home,
}

#[derive(Debug)]
pub struct Settings {
    pub theme: Theme,
    pub languages: Vec<String>,
}

#[derive(Debug)]
pub enum Theme {
    Light,
    Dark,
}

pub struct NewPhone<'a> {
    pub user_id: i32,
    pub number: &'a str,
    pub kind: PhoneKind,
}

siqqle::queries! {
    /// Every user with their phones, in one round trip.
    pub fn users() -> Vec<User> = "
        select u.id, u.login,
               (select json_agg(p order by p.id) from phones p where p.user_id = u.id) as phones
        from users u order by u.id";

    /// Adds a user, or starts them afresh.
    pub fn put_user(login: &str, city: Option<&str>) -> i32 = "
        insert into users (login, city) values (:login, :city)
        on conflict (login) do update set city = excluded.city
        returning id";

    pub fn remove_phones(user_ids: &[i32]) = "delete from phones where user_id in (:user_ids)";

    /// Any number of phones, by COPY.
    pub fn add_phones(phones: &[NewPhone<'_>]) = "
        insert into phones (user_id, number, kind) values (:user_id, :number, :kind)";

    pub fn directory() -> Vec<_> = "
        select u.login, p.number from users u left join phones p on p.user_id = u.id
        order by u.login, p.number";
}
