//! Types of another crate, structs as parameters, and the names of edition 2.

use domain::{Kind, Login, NewUser, Phone, User, UserId};
use siqqle::ErrorKind;

use super::database;
use crate::generated::people::{self, NicksRow};
use crate::generated::tables::Users;
use crate::{LIST_OF, OBJECT};

macro_rules! id {
    ($name:ident) => {
        #[derive(Debug, PartialEq)]
        struct $name(i64);
        siqqle::newtype!($name);
    };
}
id!(PhoneId);

#[derive(Debug, PartialEq, serde::Deserialize)]
struct Owner {
    #[serde(rename = "login")]
    name: String,
    #[serde(skip)]
    is_seen: bool,
}

#[derive(Debug, PartialEq)]
struct Contact {
    owner: Owner,
    phone: Option<Phone>,
}

siqqle::queries! {
    fn user(id: UserId) -> Option<User> = "
        select u.id, u.login,
               (select {LIST_OF} {OBJECT} 'number', p.number, 'kind', p.kind))
                from phones p where p.user_id = u.id) as phones
        from users u where u.id = :id";
    fn add(user: &NewUser, age: i64) = "insert into users (id, login, age) values (:user.id, :login, :age)";
    fn add_all(users: &[NewUser]) = "insert into users (id, login) values (:id, :login)";
    fn id_of(login: &Login) -> UserId = "select id from users where login = :login";
    fn phone_ids(kind: Kind) -> Vec<PhoneId> = "select id from phones where kind = :kind";
    fn contacts() -> Vec<Contact> = "
        select u.login, p.number, p.kind from users u left join phones p on p.user_id = u.id order by u.id";
    fn ages() -> Vec<_> = "select age from users order by id";
}

fn login(text: &str) -> Login {
    text.to_owned().try_into().unwrap()
}

fn phone() -> Phone {
    Phone { number: "555-0100".into(), kind: Kind::CarPhone }
}

#[tokio::test]
async fn another_crates_types_are_rows_and_parameters() {
    let (_database, db) = database().await;
    let ada = User { id: UserId(1), login: login("ada"), phones: vec![phone()] };
    assert_eq!(user(&db, UserId(1)).await.unwrap(), Some(ada));
    assert_eq!(user(&db, UserId(2)).await.unwrap().unwrap().phones, []);
    assert_eq!(phone_ids(&db, Kind::CarPhone).await.unwrap(), [PhoneId(7)]);

    let new = |id, login: &str| NewUser { id: UserId(id), login: login.into() };
    assert_eq!(add(&db, &new(10, ""), 50).await.unwrap(), 1);
    assert_eq!(user(&db, UserId(10)).await.unwrap_err().kind(), ErrorKind::Decode);
    let refused = add_all(&db, &[new(11, "di"), new(12, "ada")]).await.unwrap_err();
    assert_eq!(refused.kind(), ErrorKind::UniqueViolation);
    assert_eq!(add_all(&db, &[new(13, "di"), new(14, "ed")]).await.unwrap(), 2);
    assert_eq!(id_of(&db, &login("di")).await.unwrap(), UserId(13));
}

#[tokio::test]
async fn a_field_takes_its_own_fields_from_the_row() {
    let (_database, db) = database().await;
    let contact =
        |name: &str, phone| Contact { owner: Owner { name: name.into(), is_seen: false }, phone };
    let expected = [contact("ada", Some(phone())), contact("bo", None), contact("cy", None)];
    assert_eq!(contacts(&db).await.unwrap(), expected);
}

#[tokio::test]
async fn edition_2_gives_tables_bare_values_and_typed_aliases() {
    let (_database, db) = database().await;
    let bo = Users { id: 2_i64, login: "bo".to_owned(), nick: None, age: None, settings: None };
    assert_eq!(people::get_user(&db, 2).await.unwrap(), bo);
    assert_eq!(ages(&db).await.unwrap(), [Some(36_i64), None, Some(20)]);
    let countess = NicksRow { id: UserId(1), nick: Box::<str>::from("countess") };
    assert_eq!(people::nicks(&db, &[UserId(1), UserId(9)]).await.unwrap(), [countess]);
}
