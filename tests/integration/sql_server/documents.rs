//! `FOR JSON`. `tests/edition2` reads it into plain structs.

use serde::Deserialize;
use siqqle::Json;
use siqqle::types::{Numeric, Timestamp, TimestampTz, Uuid};
use siqqle_tests::tds::utf16;
use siqqle_tests::{Tested, TestedDriver, on_sql_server};

use crate::{answer, answering};

#[derive(Debug, PartialEq, Deserialize)]
struct Phone {
    user_id: i32,
    number: String,
}

#[tokio::test]
async fn the_pieces_of_a_document_are_one_row() {
    let crabs = "🦀".repeat(3000);
    let text = utf16(&format!(r#"[{{"UserId":1,"Number":"{crabs}"}}]"#));
    // 2,033 characters to a row, so every other piece ends in half a crab.
    let db = answering(answer().document(text.chunks(4066)).integers(&[7]).done()).await;
    let mut sets = db.query_multiple("select a for json path").await.unwrap();
    let Json(phones): Json<Vec<Phone>> = sets.read_single().unwrap();
    assert_eq!(phones, [Phone { user_id: 1, number: crabs }]);
    assert_eq!(sets.read_single::<i32>().unwrap(), 7);
}

#[tokio::test]
async fn no_rows_are_an_empty_list_or_no_object() {
    let db = answering(answer().document([]).done()).await;
    assert!(db.query_single::<Json<Vec<Phone>>>("select a").await.unwrap().is_empty());
    assert_eq!(db.query_single_opt::<Json<Phone>>("select a").await.unwrap(), None);
}

#[derive(Debug, PartialEq, Deserialize)]
struct Leaves {
    is_on: bool,
    ratio: f64,
    price: Numeric,
    photo: Vec<u8>,
    id: Uuid,
    local: Timestamp,
    instant: TimestampTz,
    path: String,
    absent: Option<i32>,
}

fn leaves() -> Leaves {
    Leaves {
        is_on: true,
        ratio: 1.5,
        price: "922337203685477.5807".parse().unwrap(),
        photo: vec![0, 255, 254],
        id: "6f9619ff-8b86-d011-b42d-00c04fc964ff".parse().unwrap(),
        local: "2011-05-31T00:00:00.123456".parse().unwrap(),
        instant: "2011-05-31T00:00:00+00:00".parse().unwrap(),
        path: "a/b".into(),
        absent: None,
    }
}

#[tokio::test]
async fn leaves_are_read_as_the_server_spells_them() {
    let text = r#"{"IsOn":true,"Ratio":1.500000000000000e+000,"Price":922337203685477.5807,
        "Photo":"AP\/+","Id":"6F9619FF-8B86-D011-B42D-00C04FC964FF",
        "Local":"2011-05-31T00:00:00.1234567","Instant":"2011-05-31T00:00:00Z","Path":"a\/b"}"#;
    let db = answering(answer().document([&utf16(text)[..]]).done()).await;
    assert_eq!(db.query_single::<Json<Leaves>>("select a").await.unwrap().0, leaves());
}

async fn the_server_makes_documents<D: TestedDriver>(db: Tested<D>) {
    let one = "select cast(1 as bit) as IsOn, 1.5e0 as Ratio, $922337203685477.5807 as Price,
        0x00fffe as Photo, cast('6f9619ff-8b86-d011-b42d-00c04fc964ff' as uniqueidentifier) as Id,
        cast('2011-05-31 00:00:00.1234567' as datetime2) as Local, 'a/b' as Path, null as Absent,
        cast('2011-05-31' as datetimeoffset) as Instant for json path, without_array_wrapper";
    assert_eq!(db.query_single::<Json<Leaves>>(one).await.unwrap().0, leaves());

    let nested = "select (select user_id as UserId, number as Number from phones p
                          where p.user_id = u.id for json path) from users u order by id";
    let lists = db.query::<Json<Vec<Phone>>>(nested).await.unwrap();
    assert_eq!(lists.iter().map(|list| list.len()).collect::<Vec<_>>(), [2, 0, 1]);

    let long = "select id as UserId, replicate(N'🦀', 1999) as Number from users for json path";
    let phones = db.query_single::<Json<Vec<Phone>>>(long).await.unwrap();
    assert_eq!((phones.len(), &phones[2].number), (3, &"🦀".repeat(1999)));
}

on_sql_server!(emulated: []; real: [the_server_makes_documents]);
