//! The data and its SQL. The derives are for axum: siqqle needs none.

use serde::{Deserialize, Serialize};

#[derive(Serialize)]
pub struct User {
    pub id: i32,
    pub login: String,
    pub phones: Vec<Phone>,
}

#[derive(Deserialize)]
pub struct NewUser {
    pub login: String,
    #[serde(default)]
    pub phones: Vec<Phone>,
}

#[derive(Serialize, Deserialize)]
pub struct Phone {
    pub number: String,
    pub kind: PhoneKind,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PhoneKind {
    Office,
    Mobile,
    Home,
}

siqqle::queries! {
    pub fn users() -> Vec<User> = "
        select u.id, u.login,
               (select json_agg(p order by p.number) from phones p where p.user_id = u.id) as phones
        from users u order by u.id";

    pub fn user(id: i32) -> User = "
        select u.id, u.login,
               (select json_agg(p order by p.number) from phones p where p.user_id = u.id) as phones
        from users u where u.id = :id";

    pub fn add_user(login: &str) -> i32 = "insert into users (login) values (:login) returning id";

    pub fn add_phones(user_id: i32, phones: &[Phone]) = "
        insert into phones (user_id, number, kind) values (:user_id, :number, :kind)";
}
