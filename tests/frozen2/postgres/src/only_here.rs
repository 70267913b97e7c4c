//! What only PostgreSQL has.

use std::time::Duration;

use bytes::Bytes;
use futures_util::{stream, TryStreamExt};
use siqqle::postgres::{self, CopyOut, Listener, Notification, PoolOptions};
use siqqle::sql::select;
use siqqle::{ErrorKind, Json};

use crate::generated::people::{self, AddUsersParams, WithPhonesRow};
use crate::generated::tables::{Phones, Users};
use crate::generated::types::PhoneKind;
use crate::shared::database;

#[derive(Debug, PartialEq)]
struct Job {
    id: i64,
}

siqqle::queries! {
    fn export() = "copy (select id + 10, upper(login) from users order by id) to stdout (format csv)";
    fn import() = "copy users (id, login) from stdin (format csv)";
    fn make_staging() = "create temporary table staging (name text not null) on commit drop";
    fn stage(rows: &[_]) = "insert into staging (name) values (:name)";
    fn unknown() -> Vec<_> = "select name from staging where name not in (select login from users)";
    fn found(by_id: bool, number: i32) -> i64 = "
        select count(*) from users where {match :by_id {true => id} {false => length(login)}} = :number";
    fn add_photo(photo: &Bytes) -> Option<Bytes> = "insert into samples (id, photo) values (1, :photo) returning photo";
}

#[tokio::test]
async fn edition_2_shares_rows_and_follows_parameters() {
    let (_database, db) = database().await;
    let rows: Vec<WithPhonesRow> = people::with_phones(&db).await.unwrap();
    let ada: &Users = &rows[0].users;
    let phone = Phones { id: 7, user_id: 1, number: "555-0100".into(), kind: PhoneKind::CarPhone };
    assert_eq!((ada.id, &rows[0].phones, &rows[1].phones), (1, &Some(phone), &None));
    assert_eq!(people::logins_over(&db, 30).await.unwrap(), Some(vec!["ada".to_owned()]));
    assert_eq!(people::logins_over(&db, 99).await.unwrap(), None);

    let new = AddUsersParams { id: 10, login: "DI".to_owned(), nick: None };
    assert_eq!(people::add_users(&db, &[new]).await.unwrap(), 1);
    assert_eq!(people::get_user(&db, 10).await.unwrap().login, "di");
    people::add_nicks(&db, &[11], &["ed"], &[None::<&str>]).await.unwrap();
    assert_eq!(people::get_user(&db, 11).await.unwrap().nick, None);
    let grid = ["a", "b"].map(|cell| vec![cell.to_owned(); 2]);
    let cells = people::add_sample(&db, 2, Some(&[1, 2]), Some(&grid));
    assert_eq!(cells.await.unwrap(), Some(4));
    let photo = Bytes::from_static(&[0, 255]);
    assert_eq!(add_photo(&db, &photo).await.unwrap(), Some(photo));
}

#[tokio::test]
async fn a_parameter_has_a_type_for_each_variant() {
    let (_database, db) = database().await;
    assert_eq!(found(&db, true, 2).await.unwrap(), 1);
    assert_eq!(found(&db, false, 2).await.unwrap(), 2);
}

#[tokio::test]
async fn copy_gives_and_takes_streams() {
    let (_database, db) = database().await;
    let exported: CopyOut<'static> = export(db.clone()).await.unwrap();
    assert_eq!(import(&db, exported).await.unwrap(), 3);
    let source = |line: &'static str| stream::iter([std::io::Result::Ok(line)]);
    let into = "copy users (id, login) from stdin (format csv)";
    assert_eq!(db.copy_in(into, source("20,di\n")).await.unwrap(), 1);
    assert_eq!(postgres::copy_in(&db, into, source("21,ed\n")).await.unwrap(), 1);

    let from = "copy (select login from users where id > 12 order by id) to stdout";
    for out in [db.copy_out(from).await, postgres::copy_out(db.clone(), from).await] {
        let chunks: Vec<Bytes> = out.unwrap().try_collect().await.unwrap();
        assert_eq!(chunks.concat(), b"CY\ndi\ned\n");
    }
}

#[tokio::test]
async fn a_listener_reads_a_payload() {
    let (_database, db) = database().await;
    let mut listener: Listener = db.listen(["jobs"]).await.unwrap();
    db.execute(r#"notify jobs, '{"id":7}'"#).await.unwrap();
    let it: Notification = listener.recv().timeout(Duration::from_secs(60)).await.unwrap();
    assert_eq!((it.channel(), it.payload(), it.is_gap()), ("jobs", r#"{"id":7}"#, false));
    assert_eq!(it.decode::<Json<Job>>().unwrap(), Some(Json(Job { id: 7 })));
}

#[tokio::test]
async fn a_query_names_a_temporary_table() {
    let (_database, db) = database().await;
    let tx = db.begin().await.unwrap();
    make_staging(&tx).await.unwrap();
    stage(&tx, &["ada", "di"].map(|name| StageParams { name: name.into() })).await.unwrap();
    assert_eq!(unknown(&tx).await.unwrap(), ["di".to_owned()]);
}

#[tokio::test]
async fn the_builder_locks_rows() {
    let (_database, db) = database().await;
    let ids = || select(["id"]).from("phones");
    let tx = db.begin().await.unwrap();
    assert_eq!(tx.query::<i64>(ids().for_update().of(["phones"])).await.unwrap(), [7]);
    assert_eq!(db.query::<i64>(ids().for_share().skip_locked()).await.unwrap(), [0_i64; 0]);
    let taken = db.query::<i64>(ids().for_update().nowait()).await.unwrap_err();
    assert_eq!(taken.code(), Some("55P03"));
}

#[tokio::test]
async fn a_password_comes_from_a_callback() {
    let (database, _db) = database().await;
    let options = PoolOptions::parse(database.url()).unwrap();
    let refused = options.password_from(|| async { Err("no token".into()) }).connect().await;
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Connection);
}
