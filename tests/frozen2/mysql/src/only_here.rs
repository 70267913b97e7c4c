//! MySQL's types.

use siqqle::types::{Date, Numeric, Timestamp, Uuid};

use crate::generated::people::{self, AddSampleParams};
use crate::generated::tables::Samples;
use crate::generated::types::PhonesKind;
use crate::shared::database;

siqqle::queries! {
    fn kinds() -> Vec<_> = "select kind from phones";
    fn token_of(token: Uuid) -> Uuid = "select token from samples where token = :token";
}

#[tokio::test]
async fn an_insert_gives_its_id() {
    let (_database, db) = database().await;
    assert_eq!(people::add_user(&db, "di", None).await.unwrap(), 4_i64);
}

#[tokio::test]
async fn values_keep_their_types() {
    let (_database, db) = database().await;
    let uuid = Uuid(255_u128.to_be_bytes());
    let sample = Samples {
        id: u32::MAX,
        flag: true,
        ratio: 0.5_f64,
        price: "12.25".parse::<Numeric>().unwrap(),
        day: Date::new(2024, 2, 29).unwrap(),
        seen: "2024-02-29 12:00:00".parse::<Timestamp>().unwrap(),
        token: uuid.0.to_vec(),
        photo: Some(vec![0_u8, 255]),
    };
    let Samples { id, flag, ratio, price, day, seen, token, photo } = sample.clone();
    let new = AddSampleParams { id, flag, ratio, price, day, seen, token, photo };
    people::add_sample(&db, &new).await.unwrap();
    assert_eq!(people::get_sample(&db, u32::MAX).await.unwrap(), Some(sample));
    assert_eq!(token_of(&db, uuid).await.unwrap(), uuid);
    assert_eq!(kinds(&db).await.unwrap(), [PhonesKind::CarPhone]);
}
