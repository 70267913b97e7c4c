//! Queries that vary.

use domain::Kind;

use super::database;
use crate::generated::people;

const KNOWN_AGE: &str = "age is not null";

siqqle::queries! {
    fn search(name: Option<&str>, min_age: _, sort: _, limit: i64) -> Vec<_> = "
        select id, login from users
        where {KNOWN_AGE} {and login like :name} {and age >= :min_age}
        order by {match :sort {NewestFirst => id desc} {Login => login}}
        limit :limit";
    fn patch(id: i64, login: Option<&str>, nick: Option<Option<&str>>) = "
        update users set age = age {, login = :login} {, nick = :nick} where id = :id";
    fn numbers(all: bool, ids: Option<&[i64]>) -> Vec<_> = "
        select p.number from users u {match :all {true => left}} join phones p on p.user_id = u.id
        {where u.id in (:ids)} order by u.id";
    fn label(kind: Kind) -> String = "select {match :kind {Office => 'desk'} {_ => 'away'}} as label";
}

#[tokio::test]
async fn parts_matches_and_fragments_choose_the_statement() {
    let (_database, db) = database().await;
    let [ada, cy] = [(1_i64, "ada"), (3, "cy")].map(|(id, it)| SearchRow { id, login: it.into() });
    let newest = search(&db, None, None, SearchSort::NewestFirst, 9).await.unwrap();
    assert_eq!(newest, [cy.clone(), ada.clone()]);
    assert_eq!(search(&db, None, Some(21_i64), SearchSort::Login, 9).await.unwrap(), [ada]);
    assert_eq!(search(&db, Some("c%"), Some(1), SearchSort::Login, 9).await.unwrap(), [cy]);

    let number = || Some("555-0100".to_owned());
    assert_eq!(numbers(&db, false, None).await.unwrap(), [number()]);
    assert_eq!(numbers(&db, true, Some(&[1, 3])).await.unwrap(), [number(), None]);
    assert_eq!(label(&db, Kind::CarPhone).await.unwrap(), "away");
    assert_eq!(people::count_adults(&db, None).await.unwrap(), 2_i64);
    assert_eq!(people::count_adults(&db, Some(30_i64)).await.unwrap(), 1);
}

#[tokio::test]
async fn a_patch_tells_absent_from_null() {
    let (_database, db) = database().await;
    patch(&db, 1, Some("Ada"), None).await.unwrap();
    assert_eq!(people::get_user(&db, 1).await.unwrap().nick.as_deref(), Some("countess"));
    patch(&db, 1, None, Some(None)).await.unwrap();
    let user = people::get_user(&db, 1).await.unwrap();
    assert_eq!((user.login.as_str(), user.nick), ("Ada", None));
}

#[test]
fn a_generated_enum_keeps_its_spelling() {
    let sort = SearchSort::NewestFirst;
    assert_eq!(sort.to_string(), "newest_first");
    assert_eq!("newest_first".parse::<SearchSort>().unwrap(), sort);
    assert_eq!(serde_json::to_string(&sort).unwrap(), r#""newest_first""#);
    assert_eq!(serde_json::from_str::<SearchSort>(r#""newest_first""#).unwrap(), sort);
}
