//! Programs that are correct, although few are written so.

use siqqle::Json;

use crate::database;

#[tokio::test]
async fn a_composite_type_holds_rows_of_tables() {
    siqqle::queries! {
        fn shipment() -> _ = r#"
            select row(o, array(select l from order_lines l where order_id = 3))::shipment as "it!"
            from orders o where id = 3"#;
        fn shipment_text(it: _) -> Option<String> = "select :it::shipment::text";
    }
    let (_database, db) = database().await;
    let row = shipment(&db).await.unwrap();
    let text = shipment_text(&db, &row.it).await.unwrap().unwrap();
    assert_eq!(text, r#"("(3,2,7)","{""(3,pad,1)""}")"#);
    assert_eq!(serde_json::to_value(Json(row.it)).unwrap()["head"]["total"], 7);
}
