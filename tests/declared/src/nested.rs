//! Nested results, as JSON and as records, into generated types and the user's own.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use siqqle::Json;

use crate::basics::{Phone, PhoneKind};
use crate::generated::types;
use crate::{database, failure};

#[derive(Debug, PartialEq)]
struct Owner {
    id: i32,
    phones: Vec<Phone>,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Order {
    order_total: i32,
    #[serde(alias = "items")]
    lines: Vec<Line>,
    #[serde(default)]
    discount: i32,
    #[serde(skip)]
    cached: bool,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Line {
    sku: Sku,
    #[serde(flatten)]
    amount: Amount,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(transparent)]
struct Sku {
    code: String,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Amount {
    qty: i64,
}

#[derive(Debug, PartialEq)]
struct Address {
    street: Option<String>,
    city: Option<String>,
    kind: Option<PhoneKind>,
}

siqqle::queries! {
    fn by_json() -> Vec<Owner> = "
        select u.id, (select json_agg(p order by p.id) from phones p where p.user_id = u.id) as phones
        from users u order by 1";
    fn by_records() -> Vec<Owner> = "
        select u.id, array(select x from (select kind, number from phones where user_id = u.id order by id) x) as phones
        from users u order by 1";
    fn by_table_rows() -> Vec<Owner> = "
        select u.id, array_agg(p order by p.id) filter (where p.id is not null) as phones
        from users u left join phones p on p.user_id = u.id group by 1 order by 1";
    fn by_position() -> Vec<Owner> = "
        select u.id, (select array_agg(row(number, kind) order by id) from phones where user_id = u.id) as phones
        from users u order by 1";

    fn orders_of(user: i32) -> Json<Vec<Order>> = "
        select json_agg(json_build_object(
            'orderTotal', o.total,
            'items', (select json_agg(json_build_object('sku', sku, 'qty', qty) order by sku)
                      from order_lines where order_id = o.id)) order by o.id)
        from orders o where o.user_id = :user";

    fn inferred(id: i32) -> _ = r#"
        select u.id,
               (select json_agg(json_build_object(
                    'orderTotal', o.total,
                    'lines', (select jsonb_agg(l order by sku) from order_lines l where l.order_id = o.id)) order by o.id)
                from orders o where o.user_id = u.id) as orders,
               (select json_object_agg(number, kind) from phones where user_id = u.id) as kinds,
               array(select x from (select number, array(select row(id, note) from phones q where q.id = p.id) as inner
                                    from phones p where user_id = u.id order by id) x) as records,
               json_build_object('nick!', nick, 'id?', id, 'pair', json_build_array(id, login)) as marked,
               (select row_to_json(b) from users b where b.id = u.id + 2) as later,
               to_json(login) as quoted, home
        from users u where id = :id"#;

    fn quantities() -> BTreeMap<i64, i32> = "select json_object_agg(id, total) from orders";
    fn move_in(id: i32, home: &Address) -> Option<Address> = "
        update users set home = :home where id = :id returning (home).*";
    fn homes() -> Vec<(Option<Address>,)> = "select home from users order by id";
    fn generated_home(home: _, homes: _) -> _ = "select :home::address as home, :homes::address[] as homes";
    fn tags(id: i32) -> (Vec<String>,) = "select tags from users where id = :id";
    fn grid(rows: &[Vec<i32>]) -> (Vec<Vec<i32>>,) = "select :rows::int[][]";
}

fn phone(number: &str, kind: PhoneKind) -> Phone {
    Phone { number: number.to_owned(), kind }
}

#[tokio::test]
async fn every_way_of_nesting_fills_the_same_struct() {
    let (_database, db) = database().await;
    let expected = [
        Owner {
            id: 1,
            phones: vec![
                phone("555-0100", PhoneKind::Office),
                phone("555-0101", PhoneKind::Mobile),
            ],
        },
        Owner { id: 2, phones: vec![phone("555-0102", PhoneKind::Home)] },
        Owner { id: 3, phones: vec![] },
    ];
    assert_eq!(by_json(&db).await.unwrap(), expected);
    assert_eq!(by_records(&db).await.unwrap(), expected);
    assert_eq!(by_table_rows(&db).await.unwrap(), expected);
    assert_eq!(by_position(&db).await.unwrap(), expected);
}

#[tokio::test]
async fn serde_attributes_are_honoured_and_an_empty_aggregate_is_a_list() {
    let (_database, db) = database().await;
    let line =
        |code: &str, qty| Line { sku: Sku { code: code.to_owned() }, amount: Amount { qty } };
    let order = |order_total, lines| Order { order_total, lines, discount: 0, cached: false };
    let expected = [order(30, vec![line("ink", 1), line("pen", 3)]), order(12, vec![])];
    assert_eq!(*orders_of(&db, 1).await.unwrap(), expected);
    assert!(orders_of(&db, 3).await.unwrap().is_empty());
}

#[tokio::test]
async fn nested_structs_are_generated() {
    let (_database, db) = database().await;
    let row = inferred(&db, 1).await.unwrap();
    let ink = InferredRowOrdersLines { order_id: 1, sku: "ink".into(), qty: 1 };
    assert_eq!(
        (row.orders[0].order_total, &row.orders[0].lines[0], row.orders[1].lines.len()),
        (30, &ink, 0)
    );
    let kinds = [
        ("555-0100".to_owned(), types::PhoneKind::Office),
        ("555-0101".to_owned(), types::PhoneKind::Mobile),
    ];
    assert_eq!(row.kinds, HashMap::from(kinds));
    assert_eq!(row.records[1].inner, [InferredRowRecordsInner { f1: 2, f2: None }]);
    assert_eq!(
        row.marked,
        InferredRowMarked { nick: "A".into(), id: Some(1), pair: (1, "ada".into()) }
    );
    assert_eq!((row.later.unwrap().login.as_str(), row.quoted.as_str()), ("cleo", "ada"));
    assert_eq!(row.home.unwrap().kind, Some(types::PhoneKind::Home));

    let message = failure(inferred(&db, 2)).await;
    assert!(message.contains("column `marked.nick`: it is null"), "{message}");
    assert_eq!(quantities(&db).await.unwrap(), BTreeMap::from([(1, 30), (2, 12), (3, 7)]));
}

#[tokio::test]
async fn composites_are_read_and_written() {
    let (_database, db) = database().await;
    let home = Address { street: None, city: Some("Oslo".into()), kind: Some(PhoneKind::Office) };
    assert_eq!(move_in(&db, 2, &home).await.unwrap().as_ref(), Some(&home));
    assert_eq!(homes(&db).await.unwrap()[1..], [(Some(home),), (None,)]);

    let home = types::Address {
        street: Some("\"(, ".into()),
        city: None,
        kind: Some(types::PhoneKind::Home),
    };
    let row = generated_home(&db, &home, std::slice::from_ref(&home)).await.unwrap();
    assert_eq!((&row.home, &row.homes[..]), (&home, std::slice::from_ref(&home)));
}

#[tokio::test]
async fn arrays_have_dimensions_and_a_stored_null_is_an_error() {
    let (_database, db) = database().await;
    let rows = [vec![1, 2], vec![3, 4]];
    assert_eq!(grid(&db, &rows).await.unwrap().0, rows);
    assert!(failure(grid(&db, &[vec![1], vec![]])).await.contains("parameter `rows`"));
    db.execute("update users set tags = '{a,null}' where id = 1").await.unwrap();
    let message = failure(tags(&db, 1)).await;
    assert!(
        message.contains("column `tags[1]`: it is NULL") && message.contains("Option<String>"),
        "{message}"
    );
}
