//! Very long and very deep trees.

use siqqle::ErrorKind;
use siqqle::sql::*;
use siqqle_tests::{Tested, TestedDriver, on_every_driver};

const DIALECTS: [Dialect; 4] =
    [Dialect::SqlServer, Dialect::Postgres, Dialect::MySql, Dialect::Sqlite];

fn is(n: i32) -> Expr {
    col("id").eq(lit(n))
}

#[test]
fn a_chain_of_any_length_renders_whichever_way_it_grew() {
    let leftward = (1..100_000).fold(is(0), |chain, n| chain.or(is(n)));
    let rightward = (0..99_999).rev().fold(is(99_999), |chain, n| is(n).or(chain));
    for dialect in DIALECTS {
        let sql = leftward.clone().to_sql(dialect).unwrap().sql;
        assert_eq!(sql.matches(" OR ").count(), 99_999);
        assert!(sql == rightward.to_sql(dialect).unwrap().sql);
    }
    let sum = (0..100_000).fold(col("a"), |sum, n| sum + n);
    assert_eq!(sum.to_sql(Dialect::Postgres).unwrap().params.len(), 100_000);
}

#[test]
fn nesting_ends_in_an_error_and_never_in_an_overflow() {
    let wraps: [fn(Expr) -> Expr; 10] = [
        not,
        |inner| is(1).and(inner).or(is(2)),
        |inner| lit(1) - inner,
        |inner| func("f", [inner]).alias("a"),
        |inner| when(is(1), inner).into(),
        |inner| inner.cast(DbType::Int),
        |inner| raw("f(:x)", [inner.alias("x")]),
        |inner| exists(select(["*"]).from("t").filter(inner)),
        |inner| json_list(select([inner.alias("a")]).from("t")),
        |inner| subquery(select(["a"]).union(select(["*"]).from(select([inner]).alias("s")))),
    ];
    for wrap in wraps {
        let mut tree = col("a");
        for depth in 1..=20_000 {
            tree = wrap(tree);
            if depth <= 400 || depth == 20_000 {
                let outcome =
                    tree.clone().to_sql(DIALECTS[depth % 4]).map_err(|error| error.kind());
                assert!(depth > 20 || outcome.is_ok(), "{outcome:?}");
                assert!(depth <= 400 || outcome == Err(ErrorKind::Usage));
            }
        }
    }
    let selects: [fn(Select) -> Select; 3] = [
        |inner| select(["*"]).from(inner.alias("s")),
        |inner| select(["a"]).union(inner),
        |inner| select(["a"]).with("c", inner),
    ];
    for wrap in selects {
        let deep = (0..20_000).fold(select(["a"]), |inner, _| wrap(inner));
        assert!(deep.to_sql(Dialect::Postgres).unwrap_err().to_string().contains("levels deep"));
    }
}

#[test]
fn conditions_as_values_cannot_blow_up_on_sql_server() {
    let nested = (0..100).fold(is(1), |inner, _| inner.eq(col("flag")));
    assert_eq!(nested.to_sql(Dialect::SqlServer).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn sql_server_has_room_for_2098_parameters() {
    let list = |length| col("id").is_in(0..length).to_sql(Dialect::SqlServer);
    assert_eq!(list(2098).unwrap().params.len(), 2098);
    assert!(list(2099).unwrap_err().to_string().contains("more than 2098 parameters"));
}

async fn long_chains_and_lists_run<D: TestedDriver>(db: Tested<D>) {
    let ids = || select(["id"]).from("users").order_by("id");
    let chain = any((2..3000).map(is));
    assert_eq!(db.query::<i32>(ids().filter(chain)).await.unwrap(), [2, 3]);
    let length = db.pick(100_000, 30_000, 30_000);
    assert_eq!(db.query::<i32>(ids().filter(col("id").not_in(2..length))).await.unwrap(), [1]);
    let too_many = insert_into("phones").columns(["id"]).rows((0..70_000).map(|id| [id]));
    let error = db.execute(too_many).await.unwrap_err().to_string();
    assert!(error.contains("parameters"), "{error}");
}

on_every_driver!(long_chains_and_lists_run);
