//! The types of a crate that does not know siqqle.

use domain::with_serde::{Listed, Token};
use domain::{Kind, NewPhone, Phone, User, UserId};
use siqqle::Json;

use super::database;
use crate::LIST_OF;

siqqle::queries! {
    fn users(ids: &[UserId]) -> Vec<User> = "
        select u.id, u.login,
               (select {LIST_OF} json_object('number', number, 'kind', kind, 'note', note))
                from phones p where p.user_id = u.id) as phones
        from users u where u.id in (:ids) order by u.id";
    fn add_phones(user: UserId, phones: &[NewPhone]) = "
        insert into phones (id, user_id, number, kind) values (:id, :user, :number, :kind)";
    fn listed(id: i32) -> Listed = "select id, user_id, number from phones where id = :id";
    fn store(phone: &Json<Phone>, token: &Token) = "
        insert into samples (id, body, words) values (1, :phone, :token)";
    fn stored() -> (Option<Json<Phone>>, Option<Token>) = "select body, words from samples";
}

#[tokio::test]
async fn they_are_rows_parameters_and_documents() {
    let (_database, db) = database().await;
    let new = NewPhone { id: 4, number: "555-0123".to_owned(), kind: Kind::Mobile };
    assert_eq!(add_phones(&db, UserId(3), &[new]).await.unwrap(), 1);
    let phone = Phone { number: "555-0123".to_owned(), kind: Kind::Mobile, note: None };
    let cy = User { id: UserId(3), login: "cy".to_owned(), phones: vec![phone.clone()] };
    assert_eq!(users(&db, &[UserId(3), UserId(9)]).await.unwrap(), [cy]);
    assert_eq!(listed(&db, 4).await.unwrap().digits, "555-0123");

    let token: Token = serde_json::from_str("\"secret\"").unwrap();
    store(&db, &Json(phone.clone()), &token).await.unwrap();
    assert_eq!(stored(&db).await.unwrap(), (Some(Json(phone)), Some(token)));
}
