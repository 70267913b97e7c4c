//! Queries that vary.

use domain::Kind;

use super::database;

const VISIBLE: &str = "login <> '{'";

siqqle::queries! {
    fn search(name: Option<&str>, kinds: Option<&[Kind]>, min_age: Option<i32>, sort: _, limit: i64) -> Vec<String> = "
        select login as `login}` from users u
        where {VISIBLE} {and login like :name} {and age >= :min_age}
              {and exists (select 1 from phones where user_id = u.id and kind in (:kinds))}
        order by {match :sort {Newest => id desc} {Login => login}} limit :limit";
    fn patch(id: i32, login: Option<&str>, age: Option<Option<i32>>) = "
        update users set active = active {, login = :login} {, age = :age} where id = :id";
    #[allow(clippy::too_many_arguments)]
    fn except(a: Option<i32>, b: Option<i32>, c: Option<i32>, d: Option<i32>, e: Option<i32>,
              f: Option<i32>, g: Option<i32>, h: Option<i32>, i: Option<i32>) -> Vec<(i32, i32)> = "
        select id, age from users
        where age is not null {and id <> :a} {and id <> :b} {and id <> :c} {and id <> :d} {and id <> :e}
              {and id <> :f} {and id <> :g} {and id <> :h} {and id <> :i}";
    fn user(id: i32) -> (String, Option<i32>) = "select login, age from users where id = :id";
}

#[tokio::test]
async fn each_call_runs_its_own_parts() {
    use SearchSort::{Login, Newest};

    let (_database, db) = database().await;
    assert_eq!(search(&db, None, None, None, Newest, 2).await.unwrap(), ["cy", "bob"]);
    assert_eq!(search(&db, None, None, Some(20), Login, 9).await.unwrap(), ["ada", "cy"]);
    let kinds = [Kind::Home, Kind::Mobile];
    assert_eq!(search(&db, None, Some(&kinds), None, Newest, 9).await.unwrap(), ["bob", "ada"]);
    assert_eq!(search(&db, Some("a%"), Some(&kinds), Some(1), Login, 9).await.unwrap(), ["ada"]);

    assert_eq!(patch(&db, 1, None, Some(None)).await.unwrap(), 1);
    assert_eq!(patch(&db, 1, Some("ann"), None).await.unwrap(), 1);
    assert_eq!(patch(&db, 1, None, None).await.unwrap(), 1);
    assert_eq!(user(&db, 1).await.unwrap(), ("ann".to_owned(), None));
}

#[tokio::test]
async fn past_the_bound_a_column_is_still_known_not_to_be_null() {
    let (_database, db) = database().await;
    let rows = except(&db, None, Some(7), None, None, None, None, None, None, Some(1));
    assert_eq!(rows.await.unwrap(), [(3, 20)]);
}
