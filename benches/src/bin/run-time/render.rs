//! Builds and renders a select with a join, two conditions, an order and a limit.

use sea_query::{Expr, ExprTrait, Order, PostgresQueryBuilder, Query};
use siqqle::sql::{Dialect, col, select};
use siqqle_benches::Result;
use siqqle_benches::report::Line;

use crate::Setup;
use crate::race::{Race, runtime};

pub fn run(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let mut race = Race::<String>::new(&runtime);
    race.enter("siqqle", async |number| Ok([with_siqqle(number.into())?]));
    race.enter("sea-query", async |number| Ok([with_sea_query(number.into())]));
    race.run_and_inspect(setup, 101, 2000, |sql| Ok(without_habits(&sql[0])))
}

fn with_siqqle(score: i64) -> Result<String> {
    let query = select(["users.id", "users.login", "phones.number"])
        .from("users")
        .join("phones", col("phones.user_id").eq(col("users.id")))
        .filter(col("users.score").gt(score))
        .filter(col("phones.kind").eq("mobile"))
        .order_by(col("users.login").desc())
        .limit(20);
    Ok(std::hint::black_box(query.to_positional_sql(Dialect::Postgres)?).sql)
}

fn with_sea_query(score: i64) -> String {
    let built = Query::select()
        .columns([("users", "id"), ("users", "login"), ("phones", "number")])
        .from("users")
        .inner_join("phones", Expr::col(("phones", "user_id")).equals(("users", "id")))
        .and_where(Expr::col(("users", "score")).gt(score))
        .and_where(Expr::col(("phones", "kind")).eq("mobile"))
        .order_by(("users", "login"), Order::Desc)
        .limit(20)
        .build(PostgresQueryBuilder);
    std::hint::black_box(built).0
}

/// The two differ in whether they write `INNER`, and parentheses around each condition.
fn without_habits(sql: &str) -> String {
    sql.replace("INNER JOIN", "JOIN").replace(['(', ')'], "")
}
