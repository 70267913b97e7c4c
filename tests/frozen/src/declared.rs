//! Declarations, query files and the names that are generated for them.

use std::time::Duration;

use siqqle::{CancellationToken, ErrorKind, Isolation, Json, TransactionOptions};

use crate::generated::types::{self, Address};
use crate::generated::{self, users};
use crate::{database, UserId};

pub struct User {
    pub login: String,
    pub phones: Json<Vec<Phone>>,
    pub records: Vec<Phone>,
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

siqqle::queries! {
    pub fn all() -> Vec<User> = "
        select login, (select json_agg(p) from phones p where user_id = u.id) as phones,
               array(select row(number, kind) from phones where user_id = u.id) as records
        from users u order by id";
    fn login_of(id: UserId) -> Option<String> = "select login from users where id = $1";
    fn rename(id: i32, login: &str) = "update users set login = @login where id = :id";
    fn add_phones(user: i32, phones: &[Phone]) = "insert into phones values (:user, :number, :kind)";
    fn summary(min: _, level: _) -> _ = r#"
        select :level::audit.level as level, array_agg(id) as ids, min(login) as "first!",
               json_agg(json_build_object('userId', id, 'pair', json_build_array(id, nick))) as list,
               json_object_agg(login, id) as by_login, int4range(1, 2) as span, to_json(1) as one
        from users where :min is null or id >= :min"#;

    #[cfg(feature = "libraries")]
    fn chosen() -> _ = "select date '2024-01-01' as day, gen_random_uuid() as id, 1.5 as price";
    #[cfg(feature = "libraries")]
    fn others() -> (jiff::civil::Date, time::Date) = "select date '2024-01-01', date '2024-01-01'";
}

#[tokio::test]
async fn declarations() {
    let (database, db) = database().await;
    let home = [Phone { number: "555-0100".into(), kind: PhoneKind::Home }];
    let ada = all(&db)
        .timeout(Duration::from_secs(60))
        .cancel_on(CancellationToken::new())
        .first()
        .await
        .unwrap();
    assert_eq!(
        (ada.login.as_str(), &ada.phones[..], &ada.records[..]),
        ("ada", &home[..], &home[..])
    );
    assert!(all(&db).stream().next().await.unwrap().is_ok());
    assert_eq!(add_phones(&db, 2, &home).await.unwrap(), 1);

    let row: SummaryRow =
        summary(&db, Some(UserId(2)), types::audit::Level::VeryHigh).await.unwrap();
    assert_eq!(row.list, [SummaryRowList { user_id: UserId(2), pair: (UserId(2), None) }]);
    assert_eq!(
        (row.ids, row.first.as_str(), row.by_login["bo"], row.span, row.one),
        (vec![UserId(2)], "bo", UserId(2), (1..2).into(), 1)
    );

    let tx =
        db.begin_with(TransactionOptions::new().isolation(Isolation::Serializable)).await.unwrap();
    let attempt = tx.savepoint().await.unwrap();
    let taken = rename(&attempt, 1, "bo").await.unwrap_err();
    assert_eq!(
        (taken.kind(), taken.constraint()),
        (ErrorKind::UniqueViolation, Some("users_login_key"))
    );
    attempt.rollback().await.unwrap();
    tx.commit().await.unwrap();
    db.transaction(|tx| async move { rename(&tx, 1, "lady").await }).await.unwrap();
    generated::verify(&db).await.unwrap().into_result().unwrap();
    assert!(generated::audit_json(&db).await.unwrap().is_ok());
    db.close().await.unwrap();

    let (client, connection) =
        tokio_postgres::connect(database.url(), tokio_postgres::NoTls).await.unwrap();
    tokio::spawn(connection);
    assert_eq!(login_of(&client, UserId(1)).await.unwrap().as_deref(), Some("lady"));
}

#[tokio::test]
async fn query_files() {
    let (_database, db) = database().await;
    let home = Some(Address { street: None, city: Some("Oslo".into()) });
    let settings = Some(crate::stored::settings());
    let cleo =
        users::CreateUserParams { id: UserId(3), login: "cleo".into(), nick: None, home, settings };
    users::create_user(&db, &cleo).await.unwrap();
    let row: users::GetUserRow = users::get_user(&db, UserId(3)).await.unwrap();
    assert_eq!((&row.home, &row.settings), (&cleo.home, &cleo.settings));
    assert_eq!(serde_json::to_value(&row).unwrap()["home"]["city"], "Oslo");

    assert_eq!(users::find_user(&db, "bo", None).await.unwrap().unwrap().id, UserId(2));
    assert_eq!(users::with_phones(&db, &["bo"]).await.unwrap()[0].u.login, "bo");
    assert_eq!(users::clear_nicks(&db).await.unwrap(), 3);
    let phone =
        users::CopyPhonesParams { user_id: 3, number: "1".into(), kind: types::PhoneKind::Mobile };
    assert_eq!(users::copy_phones(&db, &[phone]).await.unwrap(), 1);
    assert_eq!(
        users::numbers(&db, &[users::NumbersParams { user_id: 3 }]).await.unwrap()[0][0].number,
        "1"
    );
}

#[cfg(feature = "libraries")]
#[tokio::test]
async fn libraries() {
    let (_database, db) = database().await;
    let ChosenRow { day, id, price } = chosen(&db).await.unwrap();
    assert_eq!(
        (day, price),
        (chrono::NaiveDate::from_ymd_opt(2024, 1, 1).unwrap(), rust_decimal::Decimal::new(15, 1))
    );
    assert_ne!(id, uuid::Uuid::nil());
    let (jiff, time) = others(&db).await.unwrap();
    assert_eq!((jiff.year(), time.year()), (2024, 2024));
}
