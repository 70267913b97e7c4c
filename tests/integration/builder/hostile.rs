//! Names and values made of whatever could end a quote or start a parameter.

use fastrand::Rng;
use siqqle::sql::*;
use siqqle::{Json, Row};
use siqqle_tests::{Tested, TestedDriver, on_every_driver};

const PIECES: &[&str] = &[
    "'", "\"", "`", "[", "]", "\\", ";", "--", "/*", "*/", "#", "?", ":x", "@x", "$1", "$$", ".",
    "*", " ", "\n", "%", "é", "語", "select", ")", "-", "/",
];

pub fn hostile(rng: &mut Rng) -> String {
    (0..rng.usize(1..5)).map(|_| *rng.choice(PIECES).unwrap()).collect()
}

async fn any_name_and_any_value_come_back_unchanged<D: TestedDriver>(db: Tested<D>) {
    let mut rng = Rng::with_seed(7);
    let quote = db.pick("\"", "`", "\"");
    let quoted = |name: &str| format!("{quote}{}{quote}", name.replace(quote, &quote.repeat(2)));
    for round in 0..80 {
        // MySQL takes no name that ends in a space.
        let mut name = |end: &str| format!("x{}{end}", hostile(&mut rng));
        let table = name(&round.to_string());
        let text = name("t");
        let number = name("n");
        let alias = name("a");
        let content = hostile(&mut rng) + "🦀";
        let columns = format!("{} text, {} integer", quoted(&text), quoted(&number));
        db.execute(format!("create table {} ({columns})", quoted(&table))).await.unwrap();

        let table = Name::parts([table]);
        let text_column = col(Name::parts([&text]));
        let number_column = col(Name::parts([&number]));
        let insert = insert_into(table.clone()).columns([&text, &number]);
        db.execute(insert.values((&content, 1)).values((lit(&content), 2))).await.unwrap();
        let negate = update(table.clone()).set(&number, -number_column.clone());
        assert_eq!(db.execute(negate.filter(text_column.clone().eq(&content))).await.unwrap(), 2);

        let q = select([text_column.clone().alias(&alias)]).from(table.clone());
        let q = q.filter(text_column.eq(lit(&content))).filter(number_column.lt(0));
        let rows: Vec<Row> = db.query(&q).await.unwrap();
        assert_eq!(rows.len(), 2, "{q:?}");
        assert_eq!(rows[1].columns().collect::<Vec<_>>(), [&alias]);
        assert_eq!(rows[1].get::<String>(0).unwrap(), content);

        let list: Json<serde_json::Value> =
            db.query_single(select([json_list(q).alias("list")])).await.unwrap();
        assert_eq!(list.0, serde_json::json!([{ &alias: &content }, { &alias: &content }]));
    }
    assert_eq!(db.logins().await, ["ada", "bob", "cy"]);
}

async fn literals_of_each_type_mean_their_value<D: TestedDriver>(db: Tested<D>) {
    let bytes = vec![0_u8, b'\'', 255];
    let day: siqqle::types::Date = "2024-02-29".parse().unwrap();
    let q = select([
        lit(i64::MIN),
        -lit(-2),
        lit(-0.25),
        lit(true),
        lit(&bytes),
        lit(day),
        lit(None::<i32>),
    ]);
    let row: (i64, i32, f64, bool, Vec<u8>, siqqle::types::Date, Option<String>) =
        db.query_single(q).await.unwrap();
    assert_eq!(row, (i64::MIN, 2, -0.25, true, bytes, day, None));
    let with_nul = db.query_single::<String>(select([lit("a\0b")])).await.ok();
    assert_eq!(with_nul.as_deref(), db.pick(None, Some("a\0b"), None));
}

async fn a_misspelt_column_is_an_error<D: TestedDriver>(db: Tested<D>) {
    let error = db.query::<String>(select(["loggin"]).from("users")).await.unwrap_err();
    assert!(error.to_string().contains("loggin"), "{error}");
}

on_every_driver!(
    any_name_and_any_value_come_back_unchanged,
    literals_of_each_type_mean_their_value,
    a_misspelt_column_is_an_error,
);
