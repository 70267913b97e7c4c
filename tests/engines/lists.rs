//! Lists after `in`.

use domain::Kind;
use siqqle::ErrorKind;
use siqqle::types::{Date, Numeric, Uuid};

use super::{database, failure};

siqqle::queries! {
    pub fn among(ids: &[i32]) -> Vec<i32> = "select id from users where id in (:ids) order by id";
    fn aged(ages: &[Option<i32>]) -> Vec<i32> = "select id from users where age in (:ages) order by id";
    fn not_aged(ages: &[Option<i32>]) -> Vec<i32> = "select id from users where age not in (:ages) order by id";
    fn others(ids: Option<&[i32]>) -> Vec<i32> = "select id from users where id not in (:ids) order by id";
    pub fn named(least: i32, logins: &[&str], ids: &[i32], most: i32) -> Vec<i32> = "
        select id from users
        where id >= :least and (login in (:logins) or id in (:ids)) and id <= :most and age not in (:ids)
        order by id";
    fn of_kinds(kinds: &[Kind]) -> Vec<i32> = "select id from phones where kind in (:kinds) order by id";
    fn add(id: i32, bytes: &[u8], token: Uuid, day: Date, price: Numeric, ratio: f64) = "
        insert into samples (id, bytes, token, day, price, ratio)
        values (:id, :bytes, :token, :day, :price, :ratio)";
    fn matching(bytes: &[Vec<u8>], tokens: &[Uuid], days: &[Date], prices: &[Numeric], ratios: &[f64]) -> Vec<i32> = "
        select id from samples
        where bytes in (:bytes) and token in (:tokens) and day in (:days) and price in (:prices)
          and ratio in (:ratios)";
}

/// More than either engine takes as parameters.
const TOO_MANY: usize = 70_000;

#[tokio::test]
async fn empty_lists_and_nulls_have_their_logical_meaning() {
    let (_database, db) = database().await;
    assert_eq!(among(&db, &[3, 1, 9]).await.unwrap(), [1, 3]);
    assert_eq!(aged(&db, &[]).await.unwrap(), [0; 0]);
    assert_eq!(not_aged(&db, &[]).await.unwrap(), [1, 2, 3]);
    assert_eq!(aged(&db, &[Some(1), Some(36), None]).await.unwrap(), [1]);
    assert_eq!(not_aged(&db, &[Some(1), Some(2), Some(36)]).await.unwrap(), [3]);
    assert_eq!(not_aged(&db, &[Some(36), None]).await.unwrap(), [0; 0]);
    assert_eq!(others(&db, None).await.unwrap(), [0; 0]);
    assert_eq!(others(&db, Some(&[2])).await.unwrap(), [1, 3]);
}

#[tokio::test]
async fn a_list_of_any_length_is_compared_by_the_columns_collation() {
    let (_database, db) = database().await;
    for length in [1, 2, 3, 600, 20_000, TOO_MANY] {
        let mut logins = vec!["it's \\ ?1 :x é\0"; length - 1];
        logins.push("ADA");
        let ids: Vec<_> = (100..).take(length - 1).chain([3]).collect();
        assert_eq!(named(&db, 1, &logins, &ids, 3).await.unwrap(), [1, 3], "{length}");
        assert_eq!(named(&db, 1, &logins, &[], 3).await.unwrap(), [1], "{length}");
    }
}

#[tokio::test]
async fn lists_hold_every_type_exactly() {
    let (_database, db) = database().await;
    assert_eq!(of_kinds(&db, &[Kind::Home, Kind::Office]).await.unwrap(), [1, 3]);
    let bytes = vec![0, 0xff, b'\''];
    let token = Uuid([7; 16]);
    let day = Date::new(2024, 2, 29).unwrap();
    let price: Numeric = "12345.6789".parse().unwrap();
    let ratio = 0.1 + 0.2;
    add(&db, 1, &bytes, token, day, price.clone(), ratio).await.unwrap();
    add(&db, 2, &bytes, token, day, price.clone(), 0.3).await.unwrap();
    for length in [1, 3, TOO_MANY / 5] {
        let bytes = vec![bytes.clone(); length];
        let prices = vec![price.clone(); length];
        let (tokens, days, ratios) = (vec![token; length], vec![day; length], vec![ratio; length]);
        assert_eq!(matching(&db, &bytes, &tokens, &days, &prices, &ratios).await.unwrap(), [1]);
    }
    let error =
        failure(ErrorKind::Encode, matching(&db, &[], &[], &[], &[], &[1.0, f64::NAN])).await;
    assert!(error.to_string().contains("parameter `ratios[1]`"), "{error}");
    assert_eq!(error.query(), Some("matching"));
}
