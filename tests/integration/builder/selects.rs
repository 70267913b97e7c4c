//! Each clause of a select, on each server.

use siqqle::ErrorKind;
use siqqle::sql::*;
use siqqle_tests::{Tested, TestedDriver, on_every_driver};

fn ids() -> Select {
    select(["id"]).from("users")
}

fn id(n: i32) -> Select {
    ids().filter(col("id").eq(n))
}

fn by_age(order: Order) -> Select {
    select([col("id"), col("age").alias("years")]).from("users").order_by(order)
}

/// Selects whose first column is a number, with what that column holds.
pub fn cases() -> Vec<(Select, Vec<i32>)> {
    let owns = || col("p.user_id").eq(col("u.id"));
    let users = || table("users").alias("u");
    let phones = || table("phones").alias("p");
    let owners = || select(["user_id"]).from("phones");
    let decade = || coalesce((col("age"), 0)).int_div(30);
    let counting = select([lit(1).alias("n")])
        .union_all(select([col("n") + 1]).from("c").filter(col("n").lt(4)));
    vec![
        (ids().order_by(col("id").desc()).limit(2), vec![3, 2]),
        (ids().order_by("id").offset(1), vec![2, 3]),
        (ids().order_by("id").offset(1).limit(param("take", 1)), vec![2]),
        (ids().order_by("id").limit(None::<u32>), vec![1, 2, 3]),
        (ids().offset(1).limit(0), vec![]),
        (id(2).offset(0), vec![2]),
        (owners().distinct().order_by("user_id"), vec![1, 3]),
        (by_age(col("age").asc().nulls_first()), vec![2, 3, 1]),
        (by_age(col("years").asc().nulls_last()), vec![3, 1, 2]),
        (by_age((col("age") + 1).desc().nulls_first()), vec![2, 1, 3]),
        (by_age(col("age").desc().nulls_last()), vec![1, 3, 2]),
        (ids().order_by(col("id").eq(2).desc()).order_by("id"), vec![2, 1, 3]),
        (ids().filter(col("active")).filter(!col("age").gt(30)), vec![3]),
        (
            ids()
                .filter_opt(None::<i32>, |n| col("id").eq(n))
                .filter_opt(Some("B"), |text| col("login").icontains(text)),
            vec![2],
        ),
        (
            ids()
                .filter(
                    param("who", None::<&str>).is_null().or(col("login").eq(placeholder("who"))),
                )
                .order_by("id"),
            vec![1, 2, 3],
        ),
        (ids().filter(col("id").is_in([param("ids", [1, 3])])).order_by("id"), vec![1, 3]),
        (
            ids()
                .filter(raw("id = :a or id = :b -- either", [param("a", 1), value(2).alias("b")]))
                .filter(col("active")),
            vec![1],
        ),
        (select(["p.id"]).from(users()).join(phones(), owns()).order_by("p.id"), vec![10, 11, 12]),
        (
            select(["u.id"])
                .from(users())
                .left_join(phones(), owns())
                .filter(col("p.id").is_null()),
            vec![2],
        ),
        (
            select(["u.id"])
                .from(phones())
                .right_join(users(), owns())
                .filter(col("p.id").is_null()),
            vec![2],
        ),
        (select([count_all()]).from(users()).cross_join(phones()), vec![9]),
        (
            select(["u.id"])
                .from(users())
                .filter(!exists(select(["*"]).from(phones()).filter(owns()))),
            vec![2],
        ),
        (ids().filter(col("id").not_in_select(owners())), vec![2]),
        (ids().filter(col("id").in_select(owners().order_by(col("id").desc()).limit(1))), vec![3]),
        (ids().filter(col("age").gt(subquery(select([avg("age")]).from("users")))), vec![1]),
        (owners().group_by(["user_id"]).having(count_distinct("number").gt(1)), vec![1]),
        (
            select([decade()])
                .from("users")
                .group_by([decade()])
                .having(sum("id").gt(0))
                .order_by(decade()),
            vec![0, 1],
        ),
        (select([decade()]).distinct().from("users").order_by(decade().desc()), vec![1, 0]),
        (select(["s.id"]).from(ids().order_by("id").alias("s")).filter(col("s.id").gt(2)), vec![3]),
        (select(["id"]).from("c").with("c", id(2)), vec![2]),
        (select(["n"]).from("c").with_recursive("c", counting).order_by("n"), vec![1, 2, 3, 4]),
        (
            ids()
                .order_by("id")
                .limit(1)
                .union(ids().order_by(col("id").desc()).limit(1))
                .order_by("id"),
            vec![1, 3],
        ),
        (id(1).union_all(ids()).order_by("id").limit(3), vec![1, 1, 2]),
        (
            id(1).union_all(ids()).order_by("id").limit(2).union_all(id(3)).order_by("id"),
            vec![1, 1, 3],
        ),
        (id(1).union(id(2)).intersect(id(2)), vec![2]),
        (id(1).union(id(2).intersect(id(2))).order_by("id"), vec![1, 2]),
        (ids().except(id(1).union(id(2))), vec![3]),
        (ids().except(id(1)).union(id(1)).filter(col("id").lt(3)).order_by("id"), vec![1, 2]),
        (select(["u.id"]).from(users()).union(id(1)).order_by(col("u.id").desc()), vec![3, 2, 1]),
        (select(["id"]).from("c").with("c", id(2)).union_all(select(["id"]).from("c")), vec![2, 2]),
        (select([value(7)]).filter(value(true)), vec![7]),
    ]
}

async fn each_select_gives_its_rows<D: TestedDriver>(db: Tested<D>) {
    for (q, expected) in cases() {
        let rows = db.query::<siqqle::Row>(&q).map_rows(|row| row.get::<i32>(0).unwrap());
        assert_eq!(rows.await.map_err(|error| error.to_string()), Ok(expected), "{q:?}");
    }
}

async fn a_join_works_or_is_refused<D: TestedDriver>(db: Tested<D>) {
    let count = || select([count_all()]).from("users");
    let owns = || col("user_id").eq(col("users.id"));
    let newest = || select(["id"]).from("phones").filter(owns()).limit(1).alias("p");
    let refused = Err(ErrorKind::Unsupported);
    for (q, expected) in [
        (
            count().full_join("phones", owns().and(col("number").ne("331"))),
            db.pick(Ok(5), refused, Ok(5)),
        ),
        (count().lateral_join(newest()), db.pick(Ok(2), refused, refused)),
        (count().left_lateral_join(newest()), db.pick(Ok(3), refused, refused)),
    ] {
        assert_eq!(db.execute_scalar::<i32>(q).await.map_err(|error| error.kind()), expected);
    }
}

async fn names_may_have_a_schema<D: TestedDriver>(db: Tested<D>) {
    let sql = db.pick("select current_schema()", "select database()", "select 'main'");
    let schema: String = db.execute_scalar(sql).await.unwrap();
    let q = select([format!("{schema}.users.login")]).from(format!("{schema}.users"));
    assert_eq!(db.query_first::<String>(q.order_by("id")).await.unwrap(), "ada");
}

async fn division_and_casts_agree<D: TestedDriver>(db: Tested<D>) {
    let q = select([
        col("age") / 8,
        col("age").int_div(-8),
        sum("age").int_div(8),
        value("12").cast(DbType::Int) + 1,
        value(1.256).cast(DbType::Decimal(5, 2)),
        value("2024-02-29 10:00:00").cast(DbType::Date).cast(DbType::Text),
        upper("login").concat(col("age")),
    ]);
    let q = q.from("users").filter(col("id").eq(1)).group_by(["age", "login"]);
    let row: (f64, i32, i32, i32, f64, String, String) = db.query_single(q).await.unwrap();
    assert_eq!(row, (4.5, -4, 4, 13, 1.26, "2024-02-29".into(), "ADA36".into()));
}

on_every_driver!(
    each_select_gives_its_rows,
    a_join_works_or_is_refused,
    names_may_have_a_schema,
    division_and_casts_agree,
);
