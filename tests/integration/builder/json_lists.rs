//! A child select as a JSON list.

use serde::Deserialize;
use serde_json::{Value, json};
use siqqle::Json;
use siqqle::sql::*;
use siqqle_tests::{Tested, TestedDriver, on_every_driver};

fn phones(columns: &[&str]) -> Select {
    select(columns).from("phones").filter(col("user_id").eq(col("u.id")))
}

fn per_user(child: Select) -> Select {
    select([json_list(child).alias("list")]).from(table("users").alias("u")).order_by("u.id")
}

/// Selects of one JSON column, with all their rows.
pub fn cases() -> Vec<(Select, Value)> {
    let newest_first = || phones(&["number"]).order_by(col("id").desc());
    let whole = |child| select([json_list(child).alias("list")]);
    let nested = select([col("login"), json_list(newest_first()).alias("phones")])
        .from(table("users").alias("u"));
    let counts =
        select([col("user_id"), count_all().alias("n")]).from("phones").group_by(["user_id"]);
    let ages = select([col("age").alias("years")]).from("users");
    let one = |n: i32| select([value(n).alias("n")]);
    vec![
        (
            per_user(newest_first()),
            json!([[{"number": "112"}, {"number": "111"}], [], [{"number": "331"}]]),
        ),
        (per_user(newest_first().limit(1)), json!([[{"number": "112"}], [], [{"number": "331"}]])),
        (per_user(newest_first().offset(1)), json!([[{"number": "111"}], [], []])),
        (per_user(newest_first().limit(0)), json!([[], [], []])),
        (
            whole(nested.order_by(col("login").desc())),
            json!([[
                {"login": "cy", "phones": [{"number": "331"}]},
                {"login": "bob", "phones": []},
                {"login": "ada", "phones": [{"number": "112"}, {"number": "111"}]},
            ]]),
        ),
        (whole(counts.order_by("n")), json!([[{"user_id": 3, "n": 1}, {"user_id": 1, "n": 2}]])),
        (whole(select([max("id").alias("n")]).from("users")), json!([[{"n": 3}]])),
        (
            whole(ages.order_by(col("years").asc().nulls_last())),
            json!([[{"years": 20}, {"years": 36}, {"years": null}]]),
        ),
        (whole(one(1).union(one(2)).order_by(col("n").desc())), json!([[{"n": 2}, {"n": 1}]])),
        (
            whole(select([
                value("[1]").alias("text"),
                value("[1]").cast(DbType::Json).alias("json"),
            ])),
            json!([[{"text": "[1]", "json": [1]}]]),
        ),
    ]
}

async fn lists_are_ordered_nested_and_never_null<D: TestedDriver>(db: Tested<D>) {
    for (q, expected) in cases() {
        let rows = db.query::<Value>(&q).await.map_err(|error| error.to_string());
        assert_eq!(rows.map(Value::from), Ok(expected), "{q:?}");
    }
}

async fn a_list_reads_into_structs_however_long<D: TestedDriver>(db: Tested<D>) {
    #[derive(Debug, Deserialize, PartialEq)]
    struct User {
        id: i32,
        active: bool,
        note: String,
    }

    let note = "é".repeat(600_000);
    let users = select(["id", "active"]).column(value(&note).alias("note")).from("users");
    let q = select([json_list(users.order_by("id"))]);
    let users: Json<Vec<User>> = db.query_single(q).await.unwrap();
    let user = |(id, active)| User { id, active, note: note.clone() };
    assert!(users.0 == [(1, true), (2, false), (3, true)].map(user));
}

on_every_driver!(lists_are_ordered_nested_and_never_null, a_list_reads_into_structs_however_long);
