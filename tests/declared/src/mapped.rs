//! The types that build.rs maps.

use siqqle::Json;

use crate::database;
use crate::generated::nested::profile_data;

#[derive(Debug, PartialEq)]
pub struct Settings {
    pub theme: String,
    pub sizes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AccountId(pub i32);

siqqle::queries! {
    fn records(owner: _) -> _ = "select array_agg(p) as profiles from profiles p where owner = :owner";
}

#[tokio::test]
async fn a_mapping_holds_in_every_result_parameter_and_nested_shape() {
    let (_database, db) = database().await;
    let settings = Json(Settings { theme: "dark".into(), sizes: vec![1] });
    profile_data::save(&db, AccountId(7), "home", &settings).await.unwrap();
    let row = profile_data::all(&db).first().await.unwrap();
    assert_eq!(
        (row.owner, &row.settings, &row.wrapped.inner),
        (AccountId(7), &settings, &settings)
    );
    let nested = records(&db, AccountId(7)).await.unwrap().profiles;
    assert_eq!((nested[0].owner, &nested[0].settings), (AccountId(7), &settings));
}
