//! SQLite's types, and the form in which they are stored.

use siqqle::types::Uuid;

use crate::generated::people::{self, AddSampleParams};
use crate::generated::tables::Samples;
use crate::shared::database;

#[tokio::test]
async fn an_insert_gives_its_id() {
    let (_database, db) = database().await;
    assert_eq!(people::add_user(&db, "di", None).await.unwrap(), 4_i64);
}

#[tokio::test]
async fn values_keep_their_types_and_their_stored_form() {
    let (_database, db) = database().await;
    let sample = Samples {
        id: 1_i64,
        flag: true,
        ratio: 0.5_f64,
        price: "12.25".parse::<siqqle::types::Numeric>().unwrap(),
        day: siqqle::types::Date::new(2024, 2, 29).unwrap(),
        seen: "2024-02-29 12:00:00".parse::<siqqle::types::Timestamp>().unwrap(),
        token: Uuid(255_u128.to_be_bytes()),
        photo: Some(vec![0_u8, 255]),
    };
    let Samples { id, flag, ratio, price, day, seen, token, photo } = sample.clone();
    let new = AddSampleParams { id, flag, ratio, price, day, seen, token, photo };
    people::add_sample(&db, &new).await.unwrap();
    assert_eq!(people::get_sample(&db, 1).await.unwrap(), Some(sample));

    let stored = "select concat_ws(' ', quote(flag), quote(price), quote(day), quote(seen), quote(token)) from samples";
    assert_eq!(
        db.execute_scalar::<String>(stored).await.unwrap(),
        "1 12.25 '2024-02-29' '2024-02-29 12:00:00' '00000000-0000-0000-0000-0000000000ff'"
    );
}
