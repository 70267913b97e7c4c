//! MySQL's own types, and the settings under which it cuts values short.

use siqqle::types::{Date, Numeric, Timestamp};
use siqqle::{ErrorKind, Json};

use crate::engines::bulk::{insert, items};
use crate::engines::lists::{among, named};
use crate::engines::{Pool, count, database, failure};

siqqle::queries! {
    fn add(id: i32, large: u64, price: Numeric) = "
        insert into samples (id, large, price) values (:id, :large, :price)";
    fn by_large(large: u64, others: &[u64]) -> Vec<(u64, Json<(u64,)>)> = "
        select large, json_array(large) from samples where large = :large or large in (:others)";
    fn by_price(prices: &[Numeric]) -> Vec<i32> = "select id from samples where price in (:prices)";
    fn raised(more: Numeric) -> Option<Numeric> = "select price + :more from samples where id = 1";
    fn scaled(factor: Numeric) -> Numeric = "select id * :factor from users where id = 3";
    fn kinds(kind: _) -> Vec<_> = "select kind from phones where kind <> :kind order by id";
    fn flag() -> Option<bool> = "select flag from samples";
    fn flag_number() -> Option<i8> = "select flag from samples";
    fn day() -> Option<Date> = "select day from samples";
    fn seen() -> Json<(Option<Timestamp>,)> = "select json_array(seen) as nested from samples";
    fn rename(login: &str) = "update users set login = :login where id = 1";
    fn names() -> Vec<Json<Vec<String>>> = "select names from all_items";
}

async fn status(db: &Pool, name: &str) -> u64 {
    let sql = format!("show session status like '{name}'");
    db.query_single::<(String, String)>(sql).await.unwrap().1.parse().unwrap()
}

#[tokio::test]
async fn unsigned_integers_and_decimals_never_pass_through_a_float() {
    let (_database, db) = database().await;
    let number = |text: &str| text.parse::<Numeric>().unwrap();
    let price = number("12345678901234567890.0000000001");
    add(&db, 1, u64::MAX, price.clone()).await.unwrap();
    add(&db, 2, u64::MAX - 1, number("12345678901234567890.0000000002")).await.unwrap();
    let largest = [(u64::MAX, Json((u64::MAX,)))];
    assert_eq!(by_large(&db, u64::MAX, &[]).await.unwrap(), largest);
    assert_eq!(by_large(&db, 0, &[1, u64::MAX]).await.unwrap(), largest);
    assert_eq!(by_price(&db, &[price, number("1")]).await.unwrap(), [1]);
    let sum = raised(&db, number("0.1")).await.unwrap().unwrap();
    assert_eq!(sum.as_str(), "12345678901234567890.1000000001");
    assert_eq!(scaled(&db, number("0.1")).await.unwrap().as_str(), "0.3");
    let error = failure(ErrorKind::Encode, raised(&db, number("1e70"))).await;
    assert!(error.to_string().contains("parameter `more`"), "{error}");
}

#[tokio::test]
async fn an_enum_column_is_a_rust_enum() {
    use crate::generated::types::PhonesKind::{Home, Mobile, Office};

    let (_database, db) = database().await;
    assert_eq!(kinds(&db, Mobile).await.unwrap(), [Office, Home]);
}

#[tokio::test]
async fn zero_dates_and_other_truths_are_errors_that_name_their_column() {
    let (_database, db) = database().await;
    db.execute("set sql_mode = ''").await.unwrap();
    db.execute("insert into samples (id, flag, day, seen) values (1, 2, '2024-00-01', 0)")
        .await
        .unwrap();
    assert_eq!(failure(ErrorKind::Decode, flag(&db)).await.column(), Some("flag"));
    assert_eq!(flag_number(&db).await.unwrap(), Some(2));
    let error = failure(ErrorKind::Decode, day(&db)).await.to_string();
    assert!(error.contains("column `day`: it holds a zero date"), "{error}");
    let error = failure(ErrorKind::Decode, seen(&db)).await.to_string();
    assert!(error.contains("column `nested[0]`: it holds a zero date"), "{error}");
}

#[tokio::test]
async fn a_lenient_session_cuts_nothing_short() {
    let (_database, db) = database().await;
    db.execute("set sql_mode = ''").await.unwrap();
    failure(ErrorKind::Database, rename(&db, &"a".repeat(51))).await;
    let mut rows = items(1..=4);
    rows[2].name = "a".repeat(51);
    failure(ErrorKind::Database, insert(&db, &rows)).await;
    assert_eq!(count(&db, "items").await, 0);
    assert_eq!(db.execute_scalar::<String>("select @@sql_mode").await.unwrap(), "");
}

#[tokio::test]
async fn a_list_that_the_server_cuts_short_is_an_error() {
    let (_database, db) = database().await;
    db.execute("set group_concat_max_len = 1024").await.unwrap();
    insert(&db, &items(1..=50)).await.unwrap();
    assert_eq!(names(&db).await.unwrap()[0].len(), 50);
    insert(&db, &items(51..=500)).await.unwrap();
    // MySQL itself has no such limit.
    match names(&db).stream().next().await.unwrap() {
        Ok(names) => assert_eq!(names.len(), 500),
        Err(error) => assert!(error.to_string().contains("cut an aggregate short"), "{error}"),
    }
}

#[tokio::test]
async fn many_lengths_of_lists_leave_few_statements_open() {
    let (_database, db) = database().await;
    let ids: Vec<_> = (1..=700).collect();
    let logins = ["ada"; 40];
    let open = async || status(&db, "Com_stmt_prepare").await - status(&db, "Com_stmt_close").await;
    let before = open().await;
    for length in 0..=ids.len() {
        assert_eq!(among(&db, &ids[..length]).await.unwrap().len(), length.min(3));
        named(&db, 1, &logins[..1 + length % 39], &ids[..length], 3).await.unwrap();
    }
    let opened = open().await - before;
    assert!(opened < 30, "{opened}");
}

#[tokio::test]
async fn a_long_list_takes_any_collation_of_its_column() {
    let (_database, db) = database().await;
    for (collation, found) in
        [("utf8mb4_bin", &[2][..]), ("utf8mb4_unicode_ci", &[1, 2]), ("latin1_swedish_ci", &[1, 2])]
    {
        let change =
            format!("alter table users modify login varchar(50) collate {collation} not null");
        db.execute(change).await.unwrap();
        for length in [2, 2000, 70_000] {
            let mut logins = vec!["ADA", "bob"];
            logins.resize(length, "é");
            assert_eq!(
                named(&db, 1, &logins, &[], 3).await.unwrap(),
                found,
                "{collation} {length}"
            );
        }
    }
}

#[tokio::test]
async fn a_list_that_is_too_long_to_send_is_refused() {
    let (_database, db) = database().await;
    let limit: usize = db.execute_scalar("select @@max_allowed_packet").await.unwrap();
    let login = "a".repeat(limit / 100_000);
    let error = failure(ErrorKind::Usage, named(&db, 1, &vec![&*login; 70_000], &[], 3)).await;
    assert!(error.to_string().contains("`max_allowed_packet`"), "{error}");
}

#[tokio::test]
async fn a_plain_bulk_insert_sends_many_rows_at_once() {
    let (_database, db) = database().await;
    let before = status(&db, "Com_insert").await;
    assert_eq!(insert(&db, &items(1..=1000)).await.unwrap(), 1000);
    assert!(status(&db, "Com_insert").await - before < 10);
}
