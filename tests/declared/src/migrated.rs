//! A program that keeps running while its database is migrated.

use siqqle::ErrorKind;
use siqqle::postgres::Pool;

use crate::basics::PhoneKind;
use crate::generated::types;
use crate::{database, failure};

siqqle::queries! {
    fn line() -> (i64, String, i32) = "select * from order_lines where sku = 'pad'";
    fn joined() -> _ = "select * from orders o join order_lines l on l.order_id = o.id where l.sku = 'pad'";
    fn whole_rows() -> _ = "select array_agg(o order by id) as typed, json_agg(o order by id) as json from orders o";
    fn starred() -> _ = "select array(select x from (select * from phones order by id) x) as phones";
    fn with_whole_row() -> _ = "select x from (select p, 1 as n from phones p where id = 1) x";
    fn kind_of(id: i32) -> (PhoneKind, types::PhoneKind) = "select kind, kind from phones where id = :id";
}

async fn keeps_its_columns(db: &Pool) {
    let before =
        (line(db).await.unwrap(), joined(db).await.unwrap(), whole_rows(db).await.unwrap());
    db.execute("alter table order_lines add note text; alter table orders add extra text")
        .await
        .unwrap();
    assert_eq!(
        (line(db).await.unwrap(), joined(db).await.unwrap(), whole_rows(db).await.unwrap()),
        before
    );
}

#[tokio::test]
async fn a_star_keeps_the_columns_that_it_had() {
    let (_database, db) = database().await;
    keeps_its_columns(&db).await;
    // Now the first table has a column of the same name as one of the second.
    db.execute("alter table orders add sku text default 'wrong'").await.unwrap();
    assert_eq!(joined(&db).await.unwrap().sku, "pad");

    db.execute("alter table order_lines drop qty").await.unwrap();
    assert_eq!(line(&db).await.unwrap_err().kind(), ErrorKind::Drift);
}

#[cfg(feature = "pgbouncer")]
#[tokio::test]
async fn it_does_so_behind_a_transaction_pooler_too() {
    let pooler = siqqle_tests::PgBouncer::start(include_str!("../schema.sql"));
    let options = siqqle::postgres::PoolOptions::parse(&pooler.url()).unwrap();
    let db = options.transaction_pooler(true).connect().await.unwrap();
    keeps_its_columns(&db).await;
    crate::bulk::copies_and_pipelines(&db).await;
}

#[tokio::test]
async fn a_record_that_a_star_fills_is_refused_once_its_fields_have_moved() {
    let (_database, db) = database().await;
    let before = starred(&db).await.unwrap();
    for harmless in ["add extra text", "alter id type bigint", "rename note to remark"] {
        db.execute(format!("alter table phones {harmless}")).await.unwrap();
        assert_eq!(starred(&db).await.unwrap(), before, "{harmless}");
    }
    db.execute("alter table phones rename remark to note").await.unwrap();
    assert_eq!(starred(&db).await.unwrap(), before);
    with_whole_row(&db).await.unwrap();
    // `extra` takes its place, and is of its type.
    db.execute("alter table phones drop note").await.unwrap();
    assert!(failure(starred(&db)).await.contains("`phones.note`"));
    assert!(failure(with_whole_row(&db)).await.contains("`phones.note`"));
}

#[tokio::test]
async fn a_changed_type_is_prepared_again() {
    let (_database, db) = database().await;
    assert_eq!(line(&db).await.unwrap().2, 1);
    db.execute("alter table order_lines alter qty type bigint").await.unwrap();
    assert_eq!(line(&db).await.unwrap().2, 1);
    db.execute("alter table order_lines alter qty type real").await.unwrap();
    assert!(failure(line(&db)).await.contains("column `qty`: it is a float"));
}

#[tokio::test]
async fn only_a_new_label_is_an_error() {
    let (_database, db) = database().await;
    kind_of(&db, 1).await.unwrap();
    db.execute("alter type phone_kind add value 'fax' before 'office'").await.unwrap();
    db.execute("update phones set kind = 'fax' where id = 2").await.unwrap();
    assert_eq!(kind_of(&db, 1).await.unwrap(), (PhoneKind::Office, types::PhoneKind::Office));
    assert!(failure(kind_of(&db, 2)).await.contains("no variant for \"fax\""));
}
