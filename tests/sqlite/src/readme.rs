//! The example of the README.

use siqqle::Json;
use siqqle_tests::TestedDriver;

use crate::{Engine, generated};

pub struct User {
    pub id: i32,
    pub login: String,
    pub phones: Json<Vec<Phone>>,
}

pub struct Phone {
    pub number: String,
    pub kind: PhoneKind,
}

pub enum PhoneKind {
    Office,
    Mobile,
    Home,
}

siqqle::queries! {
    pub fn users() -> Vec<User> = "
        select u.id, u.login,
               (select json_group_array(json_object('number', p.number, 'kind', p.kind))
                from phones p where p.user_id = u.id) as phones
        from users u order by u.id";
}

#[tokio::test]
async fn a_user_loads_with_all_their_phones() {
    let (url, _database) = Engine::new_database();
    let db = siqqle::sqlite::connect(&url).await.unwrap();
    generated::migrate(&db).await.unwrap();
    let users = users(&db).await.unwrap();
    let counts: Vec<_> = users.iter().map(|it| (it.id, &*it.login, it.phones.len())).collect();
    assert_eq!(counts, [(1, "ada", 2), (2, "bob", 1), (3, "cy", 0)]);
    assert_eq!(users[1].phones[0].number, "555-0199");
    assert!(matches!(users[1].phones[0].kind, PhoneKind::Home));
}
