//! Computed keys of GROUP BY and DISTINCT, on servers that are strict about them.

use siqqle::sql::*;
use siqqle_tests::{Tested, TestedDriver, on_every_driver};

/// Selects whose first column is a number, with what that column holds.
fn cases() -> Vec<(Select, Vec<i32>)> {
    let next = || col("user_id") + 1;
    let fixed = || col("user_id") + lit(1);
    let named = || col("user_id") + param("step", 1);
    let written = || raw("user_id + :n", [value(1).alias("n")]);
    let label = || when(col("user_id").gt(2), "late").otherwise("early");
    let marked = || col("number").concat("!");
    let by = |key: Expr, column: Expr| select([column]).from("phones").group_by([key]);
    vec![
        (by(next(), next()).order_by(next().desc()), vec![4, 2]),
        (by(next(), next().alias("user_id")).order_by(next()), vec![2, 4]),
        (by(named(), named().alias("k")).order_by("k"), vec![2, 4]),
        (by(written(), written()).order_by(written()), vec![2, 4]),
        (by(next(), next() * 10).order_by(next().asc().nulls_last()), vec![20, 40]),
        (by(next(), next() + 5).order_by(next() + 5), vec![7, 9]),
        (by(next(), func("abs", [next()]) + sum(next())).order_by(count_all()), vec![8, 6]),
        (by(next(), func("sum", [next() * 2])).having(next().eq(2)), vec![8]),
        (by(next(), raw("max(:k)", [next().alias("k")])).having(next().gt(2)), vec![4]),
        (by(next(), next()).filter(next().lt(3)).having(next().is_in([2, 4])), vec![2]),
        (by(fixed(), fixed()).having(fixed().gt(2)), vec![4]),
        (by(fixed(), fixed() * 2).order_by(fixed()), vec![4, 8]),
        (by(col("k"), next().alias("k")).having(next().gt(2)).order_by(next()), vec![4]),
        (by(label(), count_all()).column(label()).having(label().eq("early")), vec![2]),
        (by(marked(), length(marked().concat("?"))).having(marked().eq("111!")), vec![5]),
        (by(next(), next() * 2).group_by([next() * 2]).order_by(next()), vec![4, 8]),
        (by(next(), next()).distinct().order_by(next().desc()), vec![4, 2]),
        (select([next()]).distinct().from("phones").order_by(next().desc()), vec![4, 2]),
        (select([max("k")]).from(by(next(), next().alias("k")).alias("s")), vec![4]),
    ]
}

async fn a_key_is_recognised_wherever_it_is_used<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    one.execute(db.pick("select 1", "set sql_mode = 'ONLY_FULL_GROUP_BY'", "select 1"))
        .await
        .unwrap();
    for (q, expected) in cases() {
        let rows = one.query::<siqqle::Row>(&q).map_rows(|row| row.get::<i32>(0).unwrap());
        assert_eq!(rows.await.map_err(|error| error.to_string()), Ok(expected), "{q:?}");
    }
}

on_every_driver!(a_key_is_recognised_wherever_it_is_used);

#[cfg(feature = "mysql")]
#[tokio::test]
async fn mysql_gets_no_aggregate_where_it_takes_none() {
    let db = Tested::<siqqle::mysql::MySql>::new().await;
    let next = || col("user_id") + 1;
    let by = |key: Expr, column: Expr| select([column]).from("phones").group_by([key]);
    let aliased = || by(next(), next().alias("k"));
    let with_twice = aliased().column(raw("(select k * 2)", []).alias("twice"));
    let twice = || count_all() * 2;
    let inner =
        raw("(select id from users, (select 0 user_id) z where id = :k)", [next().alias("k")]);
    for (q, expected) in [
        (aliased().order_by(col("k") * -1), vec![4, 2]),
        (aliased().order_by(col("k").is_null()).order_by("k"), vec![2, 4]),
        (aliased().order_by(raw("-`k`", [])), vec![4, 2]),
        (aliased().group_by([col("k") * 2]).order_by("k"), vec![2, 4]),
        (select([max("twice")]).from(with_twice.alias("s")), vec![8]),
        (aliased().having(max("k").gt(2)), vec![4]),
        (by(col("user_id"), twice().alias("user_id")).having(twice().gt(2)), vec![4]),
        (by(next(), inner), vec![1, 1]),
    ] {
        let rows = db.query::<i32>(&q).await;
        assert_eq!(rows.map_err(|error| error.to_string()), Ok(expected), "{q:?}");
    }
}

#[test]
fn a_key_is_bound_once_or_else_written_as_mysql_takes_it() {
    let key = || col("a") + 1;
    let grouped = select([key()]).from("t").group_by([key()]).having((key() + 2).gt(3));
    let distinct = select([col("b"), key()]).distinct().from("t").order_by(key());
    let sql = |q: &Select, dialect| q.to_positional_sql(dialect).unwrap().sql;
    assert_eq!(
        sql(&grouped, Dialect::SqlServer),
        "SELECT [a] + @P1 FROM [t] GROUP BY [a] + @P1 HAVING (([a] + @P1) + @P2) > @P3"
    );
    assert_eq!(
        sql(&grouped, Dialect::MySql),
        "SELECT MIN(`a` + ?) FROM `t` GROUP BY `a` + ? HAVING ((MIN(`a` + ?)) + ?) > ?"
    );
    assert_eq!(sql(&distinct, Dialect::MySql), "SELECT DISTINCT `b`, `a` + ? FROM `t` ORDER BY 2");
}
