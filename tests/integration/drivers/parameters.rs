//! SQL text with named parameters.

use siqqle::sql::{
    DbType, Dialect, Statement, col, insert_into, param, placeholder, select, value,
};
use siqqle::types::{Date, Uuid};
use siqqle::{ErrorKind, Json, Value, Variant};
use siqqle_tests::{Tested, TestedDriver, on_every_driver, on_sql_server};

use crate::kind;

fn ids_where(condition: &str) -> Statement {
    Statement::new(format!("select id from users where {condition} order by id"))
}

async fn names_are_found_only_where_they_are_parameters<D: TestedDriver>(db: Tested<D>) {
    let text = Statement::new("select ':n; @n', :n + @n /* :other; */ -- :other;\n;");
    let row: (String, i32) = db.query_single(text.bind("n", 2).bind("unused", 0)).await.unwrap();
    assert_eq!(row, (":n; @n".into(), 4));
    let missing = db.execute("select :absent").await.unwrap_err();
    assert!(missing.to_string().contains("`absent` has no value"), "{missing}");
    assert_eq!(
        kind(db.execute(ids_where("id = :n").bind("n", 1).bind("n", 2)).await),
        ErrorKind::Usage
    );
    assert_eq!(
        kind(
            db.execute(ids_where("true").dialect(db.t_sql_or(Dialect::MySql, Dialect::SqlServer)))
                .await
        ),
        ErrorKind::Usage
    );
    assert_eq!(db.execute(" ; -- nothing").await.unwrap(), 0);
}

async fn lists_expand<D: TestedDriver>(db: Tested<D>) {
    let none: [&str; 0] = [];
    for (statement, expected) in [
        (ids_where("id in (:l)").bind("l", [3, 1]), &[1, 3][..]),
        (ids_where("id not in :l and id <> :n").bind("l", [3]).bind("n", 1), &[2]),
        (ids_where("login in ( :l ) or login in (@l)").bind("l", ["bob"]), &[2]),
        (ids_where("age in (:l)").bind("l", none), &[]),
        (ids_where("age not in (:l)").bind("l", none), &[1, 2, 3]),
        (ids_where("not login in (:l)").bind("l", none), &[1, 2, 3]),
        (ids_where("id in (:l)").bind("l", 2), &[2]),
        (ids_where("id in (:l)").bind("l", Vec::from_iter(3..db.t_sql_or(2000, 5000))), &[3]),
        (ids_where("(id, login) in (:l)").bind("l", [(1, "ada"), (2, "cy")]), &[1]),
        (ids_where("(id, login) not in (:l)").bind("l", none), &[1, 2, 3]),
        (ids_where("coalesce(age, id) in (:l)").bind("l", none), &[]),
        (ids_where(":l is null or id in (:l)").bind("l", Some([2])), &[2]),
        (ids_where(":l is null or id in (:l)").bind("l", None::<[i32; 1]>), &[1, 2, 3]),
    ] {
        // SQL Server has no tuples.
        if db.t_sql_or(format!("{statement:?}").contains("(id, login)"), false) {
            continue;
        }
        let found = db.query::<i32>(&statement).await.map_err(|error| error.to_string());
        assert_eq!(found.as_deref(), Ok(expected), "{statement:?}");
    }
}

async fn a_parameter_may_be_tested_for_null<D: TestedDriver>(db: Tested<D>) {
    let tx = db.begin().await.unwrap();
    let search = ids_where("(:who is null or login = :who) and (age >= :min or :min is null)");
    for (who, min, expected) in
        [(None, None, &[1, 2, 3][..]), (Some("bob"), None, &[2]), (None, Some(21), &[1])]
    {
        assert_eq!(
            tx.query::<i32>(search.clone().bind("who", who).bind("min", min)).await.unwrap(),
            expected
        );
    }
    let sum = ids_where("age + :n is null").bind("n", 1);
    assert_eq!(tx.query::<i32>(sum).await.unwrap(), [2]);
}

async fn a_built_statement_takes_extra_parameters<D: TestedDriver>(db: Tested<D>) {
    let between = col("id").between(param("low", 2), placeholder("high"));
    let q = Statement::new(select(["id"]).from("users").filter(between).order_by("id"));
    assert_eq!(db.query::<i32>(q.clone().bind("high", 2)).await.unwrap(), [2]);
    assert_eq!(db.query::<i32>(q.clone().bind("high", 9)).await.unwrap(), [2, 3]);
    assert_eq!(kind(db.query::<i32>(q).await), ErrorKind::Usage);
}

async fn a_character_that_only_looks_like_a_space_is_named<D: TestedDriver>(db: Tested<D>) {
    let error = db.execute("select 'no\u{a0}harm', id\nfrom\u{a0}users").await.unwrap_err();
    assert!(error.to_string().contains("line 2, column 5 has a no-break space"), "{error}");
}

on_every_driver!(
    a_character_that_only_looks_like_a_space_is_named,
    names_are_found_only_where_they_are_parameters,
    lists_expand,
    a_parameter_may_be_tested_for_null,
    a_built_statement_takes_extra_parameters,
);

// SQL Server takes a no-break space for a space.
on_sql_server!(
    emulated: [
        names_are_found_only_where_they_are_parameters,
        a_built_statement_takes_extra_parameters,
    ];
    real: [
        lists_expand,
        a_parameter_may_be_tested_for_null,
    ]
);

#[tokio::test]
async fn postgres_binds_what_a_user_expects() {
    let db = Tested::<siqqle::postgres::Postgres>::new().await;
    let tables = "create type mood as enum ('sad', 'glad');
                  create table events (n bigint, mood mood, day date, body jsonb, key uuid, tags text[])";
    db.execute(tables).await.unwrap();
    let (day, key): (Date, _) = ("2024-02-29".parse().unwrap(), Uuid([7; 16]));
    let insert = insert_into("events").columns(["n", "mood", "day", "body", "key", "tags"]);
    let typed_key = value(key.to_string()).typed(DbType::Uuid);
    let row = (1, "glad", day, value(r#"{"a": 1}"#).typed(DbType::Jsonb), typed_key, ["x"]);
    let nulls = (
        value(None::<i32>).typed(DbType::BigInt),
        None::<&str>,
        None::<Date>,
        Json(2),
        key,
        None::<i32>,
    );
    db.execute(insert.values(row).values(nulls)).await.unwrap();

    let count = Statement::new("select count(*) from events where :mood is null or mood = :mood");
    for (mood, rows) in [(None, 2), (Some("glad"), 1), (Some("sad"), 0)] {
        assert_eq!(db.execute_scalar::<i32>(count.clone().bind("mood", mood)).await.unwrap(), rows);
    }
    static GLAD: Variant = Variant::new("Glad", "glad", 1);
    assert_eq!(
        db.execute_scalar::<i32>(count.bind("mood", Value::Variant(&GLAD))).await.unwrap(),
        1
    );
    let text = "select tags[:one], tags[1:n], :one::text from events
                where body ? :key and tags @> :tags and mood in (:moods) and day = :day";
    let text = Statement::new(text).bind("one", 1).bind("key", "a").bind("tags", ["x"]);
    let text = text
        .bind("moods", ["glad"])
        .bind("day", value("2024-02-29").typed("timestamp with time zone"));
    let row: (String, Vec<String>, String) = db.query_single(text).await.unwrap();
    assert_eq!(row, ("x".into(), vec!["x".into()], "1".into()));
}
