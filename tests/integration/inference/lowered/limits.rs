//! Statements that are huge, or that the parser cannot read, get cautious facts in good time.

use siqqle_core::facts::Question;

use super::bench::{Bench, Product};
use crate::notation::nullability;

const SCHEMA: &str = "create table t (id integer not null, nick varchar(9));\n";

async fn described(bench: &mut Bench, sql: String) -> String {
    let facts = bench.facts(&Question { sql, ..Question::default() }).await.unwrap();
    nullability(&facts.columns)
}

#[tokio::test]
async fn a_long_chain_of_conditions_is_still_exact() {
    for product in [Product::Sqlite, Product::MySql] {
        let mut bench = Bench::start(product, SCHEMA).await;
        let tests: Vec<_> = (0..900).map(|number| format!("nick = '{number}'")).collect();
        let sql = format!("select id, nick from t where {}", tests.join(" or "));
        assert_eq!(described(&mut bench, sql).await, "id nick");
    }
}

#[tokio::test]
async fn what_nests_too_deeply_or_multiplies_can_be_null() {
    let mut bench = Bench::start(Product::MySql, SCHEMA).await;
    let nested = format!("select {}id{} as v from t", "(".repeat(2_000), ")".repeat(2_000));
    assert_eq!(described(&mut bench, nested).await, "v?");
    // Each `between` reads its operand twice.
    let doubled =
        format!("select {}id{} as v from t", "(".repeat(40), " between 0 and 1)".repeat(40));
    assert_eq!(described(&mut bench, doubled).await, "v?");
    let just_in = format!("select {}id{} as v from t", "abs(".repeat(190), ")".repeat(190));
    assert_eq!(described(&mut bench, just_in).await, "v");
}

#[tokio::test]
async fn the_mode_decides_what_double_quotes_mean() {
    let bench = Bench::start(Product::MySql, SCHEMA).await;
    let mut schema = bench.schema().clone();
    let question =
        Question { sql: r#"select "nick" as v from t"#.to_owned(), ..Question::default() };
    let columns =
        [siqqle_lower::schema::ResultColumn { name: "v".into(), declared_type: "varchar".into() }];
    let described = |schema: &_| {
        nullability(&siqqle_lower::facts(schema, &question, &columns).unwrap().columns)
    };
    assert_eq!(described(&schema), "v");
    schema.sql_mode += ",ANSI_QUOTES";
    assert_eq!(described(&schema), "v?");
}
