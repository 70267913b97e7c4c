//! Inferred types that only running the statement shows to be right.

use std::collections::HashMap;

use siqqle::Json;

use crate::generated::types::PhoneKind;
use crate::round_trip::everywhere;
use crate::{database, failure};

#[tokio::test]
async fn arrays_of_arrays_have_their_dimensions() {
    siqqle::queries! {
        fn inferred_grids(id: i32) -> _ = "
            select array_agg(tags) as gathered, array(select tags from users where id = :id) as listed,
                   '{{{1}}, {{null}}}'::int[] as cube
            from users where id = :id";
        fn declared_grid() -> (Vec<Vec<String>>,) = "select array[tags, tags] from users where id = 1";
        fn grid_of_records() -> _ = "
            select array[[row(id, kind)]] as rows, row(array[[kind]], 1) as wrapped
            from phones where id = 1";
    }
    let (_database, db) = database().await;
    let row = inferred_grids(&db, 1).await.unwrap();
    let grids: [Vec<Vec<String>>; 2] = [row.gathered, row.listed];
    assert_eq!(grids, [[["a", "b"]], [["a", "b"]]]);
    assert_eq!(row.cube, [[[Some(1)]], [[None]]]);
    let row = inferred_grids(&db, 9).await.unwrap();
    assert_eq!((row.gathered.len(), row.listed.len()), (0, 0));

    assert_eq!(declared_grid(&db).await.unwrap().0, [["a", "b"], ["a", "b"]]);
    let row = grid_of_records(&db).await.unwrap();
    assert_eq!((row.rows[0][0].f1, &row.rows[0][0].f2), (1, &PhoneKind::Office));
    assert_eq!(row.wrapped.f1, [[PhoneKind::Office]]);
}

#[tokio::test]
async fn a_parameter_has_the_dimensions_of_its_rust_type() {
    struct Route(Vec<String>);

    impl siqqle::Encode for Route {
        fn encode(&self) -> Result<siqqle::Value, siqqle::BoxError> {
            self.0.join("/").encode()
        }
    }

    siqqle::queries! {
        fn echo_routes(routes: Vec<Route>) -> (Vec<Option<String>>,) = "select :routes::text[]";
        fn echo_grid(grid: Vec<Vec<i32>>) -> _ =
            "select :grid::int[] as plain, to_json(:grid::int[]) as doc";
    }
    let (_database, db) = database().await;
    let row = echo_grid(&db, vec![vec![1], vec![2]]).await.unwrap();
    assert_eq!((row.plain, row.doc), (vec![vec![1], vec![2]], serde_json::json!([[1], [2]])));
    let routes = vec![Route(vec!["a".to_owned(), "b".to_owned()])];
    assert_eq!(echo_routes(&db, routes).await.unwrap().0, [Some("a/b".to_owned())]);
}

#[tokio::test]
async fn a_part_taken_out_of_a_document_can_be_null() {
    siqqle::queries! {
        fn taken_out(user: i32) -> _ = "
            select doc -> 'list' as list, doc -> 'array' as array, doc -> 'map' as map,
                   doc -> 'text' as text, jsonb_build_object('list', doc -> 'list') as again
            from (select jsonb_agg(total order by id) as list, array_agg(total order by id) as array,
                         jsonb_object_agg(id, total) as map, max(total)::text as text
                  from orders where user_id = :user) s, to_jsonb(s) doc";
        fn declared_parts() -> (Vec<i32>, Option<Json<String>>) = "
            select doc -> 'list', doc -> 'text'
            from (select jsonb_agg(total) as list, max(total)::text as text from orders where id = 9) s,
                 to_jsonb(s) doc";
        fn wrapped_list() -> Json<Vec<i32>> = "
            select json_build_object('it', json_agg(total)) -> 'it' from orders where id = 9";
    }
    let (_database, db) = database().await;
    let row = taken_out(&db, 2).await.unwrap();
    assert_eq!((row.list, row.array, row.again.list), (vec![7], vec![7], vec![7]));
    assert_eq!(row.map, HashMap::from([("3".to_owned(), 7)]));
    assert_eq!(row.text, Some(Json("7".to_owned())));
    let row = taken_out(&db, 3).await.unwrap();
    assert_eq!((row.list, row.array, row.map, row.text), (vec![], vec![], HashMap::new(), None));
    assert!(row.again.list.is_empty());
    assert_eq!(declared_parts(&db).await.unwrap(), (vec![], None));
    assert!(wrapped_list(&db).await.unwrap().is_empty());
}

#[tokio::test]
async fn a_char_is_any_byte() {
    siqqle::queries! {
        fn byte(number: i32) -> _ = r#"
            select :number::int::"char" as plain, json_build_object('it', :number::int::"char") as doc"#;
        fn number_of(text: &str) -> i32 = r#"select :text::"char"::int"#;
    }
    let (_database, db) = database().await;
    everywhere(&db, "\"char\"", "\\377", "\\377".to_owned()).await;
    for number in -128..128 {
        let row = byte(&db, number).await.unwrap();
        assert_eq!(row.plain, row.doc.it);
        assert_eq!(number_of(&db, &row.plain).await.unwrap(), number);
    }
    assert_eq!(db.query_single::<char>(r#"select 0::"char""#).await.unwrap(), '\0');
    assert!(failure(number_of(&db, "é")).await.contains("holds one byte"));
}
