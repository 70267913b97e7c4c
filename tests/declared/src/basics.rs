//! Results, parameters and the command value.

use std::time::Duration;

use siqqle::{ErrorKind, Json};

use crate::{database, failure};

pub struct User {
    pub id: i32,
    pub login: String,
    pub phones: Json<Vec<Phone>>,
}

#[derive(Debug, PartialEq)]
pub struct Phone {
    pub number: String,
    pub kind: PhoneKind,
}

#[derive(Debug, PartialEq)]
pub enum PhoneKind {
    Office,
    Mobile,
    Home,
}

#[derive(Debug, PartialEq)]
struct UserId(i32);

struct Pair(UserId, String);

siqqle::queries! {
    /// Every user with their phones, in one round trip.
    pub fn users() -> Vec<User> = "
        select u.id, u.login,
               (select json_agg(p order by p.id) from phones p where p.user_id = u.id) as phones
        from users u order by u.id";

    pub fn login_of(id: i32) -> Option<String> = "select login from users where id = :id";
    pub fn user_count() -> i64 = "select count(*) from users";
    pub fn rename(id: i32, login: &str) = "update users set login = :login where id = :id";
    pub fn spending(min: _) -> Vec<_> = "
        select user_id, sum(total) as spent from orders where total >= :min group by user_id order by 1";

    fn any_login() -> Option<String> = "select login from users";
    fn only_login(id: i32) -> String = "select login from users where id = $1";
    fn oldest(among: &[i32]) -> Option<i32> = "select max(age) from users where id in (@among)";
    fn nick_of(id: i32) -> Option<Option<String>> = "select nick from users where id = :id";
    fn promised_nick(id: i32) -> String = r#"select nick as "nick!" from users where id = :id"#;
    fn others(ids: _, logins: _) -> Vec<i32> = "
        select id from users where id not in (:ids) and not login = any(:logins) order by id";
    fn at_least(min: _) -> Vec<i32> = "select id from users where :min is null or age >= :min order by id";
    fn set_nick(id: _, nick: _) = "update users set nick = :nick where id = :id";
    fn set_mail(db: i32, mail: &str) = "update users set mail = :mail where id = :db";
    fn pair(id: UserId) -> Pair = "select id, login from users where id = :id";
    fn of_kind(kind: PhoneKind) -> Vec<(String, PhoneKind)> = "select number, kind from phones where kind = :kind";
    fn kind_as(kind: &PhoneKind, same: &PhoneKind) -> (i32, String, PhoneKind, PhoneKind) = "
        select :kind::int, :same::text, 1, 'OFFICE'";
    fn echo(n: i64, on: bool) -> (i64, bool) = "select :n, :on";
    fn look_alikes(n: i32) -> (String, Vec<i32>, i64) = "
        -- :not_this
        select ':n $1 @n' /* :nor /* this */ */, (array[1, 2, 3])[lo:hi], :n::int4::int8
        from (select 2 as lo, 3 as hi) bounds";
    fn shared() -> std::sync::Arc<Pair> = "select id, login from users where id = 1";
    fn boxed() -> Box<(std::sync::Arc<[String]>,)> = "select tags from users where id = 1";
    fn nap(seconds: f64) -> () = "select pg_sleep(:seconds)";
    fn numbers(count: i32) -> Vec<i32> = "select generate_series(1, :count)";
}

#[tokio::test]
async fn the_first_example_runs() {
    let (_database, db) = database().await;
    let all = users(&db).await.unwrap();
    let counts: Vec<_> =
        all.iter().map(|user| (user.id, user.login.as_str(), user.phones.len())).collect();
    assert_eq!(counts, [(1, "ada", 2), (2, "bo", 1), (3, "cleo", 0)]);
    assert_eq!(all[1].phones[0], Phone { number: "555-0102".into(), kind: PhoneKind::Home });
    assert_eq!(user_count(&db).await.unwrap(), 3);
    assert_eq!(spending(&db, 10).await.unwrap(), [SpendingRow { user_id: 1, spent: 42 }]);

    let tx = db.begin().await.unwrap();
    assert_eq!(rename(&tx, 1, "lady").await.unwrap(), 1);
    tx.commit().await.unwrap();
    assert_eq!(login_of(&db, 1).await.unwrap().as_deref(), Some("lady"));
}

#[tokio::test]
async fn the_declared_result_fixes_the_number_of_rows() {
    let (_database, db) = database().await;
    assert_eq!(login_of(&db, 9).await.unwrap(), None);
    let many = any_login(&db).await.unwrap_err();
    assert_eq!((many.kind(), many.query()), (ErrorKind::TooManyRows, Some("any_login")));
    let none = only_login(&db, 9).await.unwrap_err();
    assert_eq!((none.kind(), none.query()), (ErrorKind::NoRows, Some("only_login")));
}

#[tokio::test]
async fn null_and_no_row_are_told_apart_only_when_asked() {
    let (_database, db) = database().await;
    assert_eq!(
        (oldest(&db, &[1, 3]).await.unwrap(), oldest(&db, &[]).await.unwrap()),
        (Some(36), None)
    );
    assert_eq!(
        (nick_of(&db, 2).await.unwrap(), nick_of(&db, 9).await.unwrap()),
        (Some(None), None)
    );
}

#[tokio::test]
async fn a_wrong_promise_names_its_column() {
    let (_database, db) = database().await;
    assert_eq!(promised_nick(&db, 1).await.unwrap(), "A");
    let message = failure(promised_nick(&db, 2)).await;
    assert!(message.starts_with("query `promised_nick`: column `nick`: it is NULL"), "{message}");
}

#[tokio::test]
async fn parameters_are_inferred() {
    let (_database, db) = database().await;
    assert_eq!(others(&db, &[1], &["bo"]).await.unwrap(), [3]);
    assert_eq!(others(&db, &[], &["cleo".to_owned()]).await.unwrap(), [1, 2]);
    assert_eq!(at_least(&db, None).await.unwrap(), [1, 2, 3]);
    assert_eq!(at_least(&db, Some(30)).await.unwrap(), [1]);
    assert_eq!(set_nick(&db, 1, None).await.unwrap(), 1);
    assert_eq!(nick_of(&db, 1).await.unwrap(), Some(None));
    assert_eq!(echo(&db, i64::MAX, true).await.unwrap(), (i64::MAX, true));
    assert_eq!(look_alikes(&db, 7).await.unwrap(), (":n $1 @n".to_owned(), vec![2, 3], 7));
}

#[tokio::test]
async fn a_string_binds_to_a_domain() {
    let (_database, db) = database().await;
    assert_eq!(set_mail(&db, 2, "bo@example.test").await.unwrap(), 1);
    let refused = set_mail(&db, 2, "nowhere").await.unwrap_err();
    assert_eq!(
        (refused.kind(), refused.constraint()),
        (ErrorKind::CheckViolation, Some("email_check"))
    );
}

#[tokio::test]
async fn plain_enums_and_newtypes_are_columns_and_parameters() {
    let (_database, db) = database().await;
    let Pair(id, login) = pair(&db, UserId(2)).await.unwrap();
    assert_eq!((id, login.as_str()), (UserId(2), "bo"));
    assert_eq!(
        of_kind(&db, PhoneKind::Mobile).await.unwrap(),
        [("555-0101".to_owned(), PhoneKind::Mobile)]
    );
    let kinds = kind_as(&db, &PhoneKind::Home, &PhoneKind::Home).await.unwrap();
    assert_eq!(kinds, (2, "home".to_owned(), PhoneKind::Mobile, PhoneKind::Office));
}

#[tokio::test]
async fn rows_and_lists_can_be_behind_pointers() {
    let (_database, db) = database().await;
    assert_eq!(shared(&db).await.unwrap().1, "ada");
    assert_eq!(*boxed(&db).await.unwrap().0, ["a", "b"]);
}

#[tokio::test]
async fn a_call_is_a_command() {
    let (_database, db) = database().await;
    assert_eq!(users(&db).first().await.unwrap().login, "ada");
    assert_eq!(numbers(&db, 0).first_opt().await.unwrap(), None);
    let mut stream = numbers(&db, 1000).stream();
    let mut sum = 0;
    while let Some(number) = stream.next().await {
        sum += number.unwrap();
    }
    assert_eq!(sum, 500_500);
    let late = nap(&db, 60.0).timeout(Duration::from_millis(50)).await.unwrap_err();
    assert_eq!((late.kind(), late.query()), (ErrorKind::Timeout, Some("nap")));
    let elsewhere = db.clone();
    assert_eq!(
        tokio::spawn(async move { user_count(&elsewhere).await }).await.unwrap().unwrap(),
        3
    );
    assert!(!format!("{:?}", rename(&db, 1, "a secret")).contains("secret"));
}

#[test]
fn blocking_code_needs_no_runtime() {
    let database = siqqle::scratch::Database::new().unwrap();
    let db = siqqle::postgres::connect(database.url()).wait().unwrap();
    let tx = db.begin().wait().unwrap();
    rename(&tx, 1, "lady").wait().unwrap();
    drop(tx);
    assert_eq!(only_login(&db, 1).wait().unwrap(), "ada");
    assert_eq!(numbers(&db, 500).stream().wait().map(Result::unwrap).last(), Some(500));
}
