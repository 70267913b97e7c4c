//! Inserts, upserts, updates and deletes, on each server.

use siqqle::ErrorKind;
use siqqle::sql::*;
use siqqle_tests::{Tested, TestedDriver, on_every_driver};

fn new_users() -> Insert {
    insert_into("users").columns(["id", "login", "age"])
}

/// Writes that run in turn, each with the number of rows that it affects.
pub fn cases() -> Vec<(Statement, u64)> {
    let copies = || select([col("id") + 10, col("login").concat("2"), col("age")]).from("users");
    let on_id = |insert: Insert| insert.on_conflict(["id"]);
    let none = Vec::<(i32, &str, i32)>::new();
    vec![
        (new_users().rows(none.clone()).into(), 0),
        (on_id(new_users().rows(none)).do_update(["age"]).into(), 0),
        (new_users().rows([(4, "di", Some(1)), (5, "ed", None)]).into(), 2),
        (new_users().select(copies().filter(col("id").eq(1))).into(), 1),
        (on_id(new_users().values((1, "lost", 0))).do_nothing().into(), 0),
        (on_id(new_users().rows([(1, "lost", 0), (6, "flo", 6)])).do_nothing().into(), 1),
        (on_id(new_users().values((4, "dee", 0))).do_update(["login"]).into(), 1),
        (on_id(new_users().values((4, "dee", 0))).do_update(["login"]).into(), 1),
        (
            on_id(new_users().rows([(4, "x", 2), (7, "gil", 7)]))
                .do_set([("age", col("age") + excluded("age"))])
                .into(),
            2,
        ),
        (
            on_id(new_users().select(copies().filter(col("id").lt(3)).order_by("id")))
                .do_set([("age", col("age") + 1)])
                .into(),
            2,
        ),
        (update("users").set("login", col("login")).filter(col("id").lt(3)).into(), 2),
        (
            update("users")
                .set("active", col("age").gt(5))
                .set("age", col("age") - 6)
                .filter(col("id").eq(6))
                .into(),
            1,
        ),
        (delete_from("users").filter(col("id").is_in([0; 0])).into(), 0),
        (
            Statement::new(delete_from("phones").all_rows())
                .then(delete_from("users").filter(col("id").lt(4))),
            6,
        ),
    ]
}

async fn each_write_counts_the_rows_that_it_matched<D: TestedDriver>(db: Tested<D>) {
    for (write, rows) in cases() {
        let affected = db.execute(&write).await.map_err(|error| error.to_string());
        assert_eq!(affected, Ok(rows), "{write:?}");
    }
    assert_eq!(db.logins().await, ["dee", "ed", "flo", "gil", "ada2", "bob2"]);
    let ages = select(["age"]).from("users").filter(col("active")).order_by("id");
    let ages: Vec<Option<i32>> = db.query(ages).await.unwrap();
    assert_eq!(ages, [Some(3), None, Some(0), Some(7), Some(37), None]);
}

async fn an_upsert_is_about_the_key_that_it_names<D: TestedDriver>(db: Tested<D>) {
    let taken_login = || new_users().values((9, "ada", 1));
    for upsert in [
        taken_login().on_conflict(["id"]).do_update(["age"]),
        taken_login().on_conflict(["id"]).do_nothing(),
    ] {
        assert_eq!(db.execute(upsert).await.unwrap_err().kind(), ErrorKind::UniqueViolation);
    }
    assert_eq!(db.execute(taken_login().on_conflict([""; 0]).do_nothing()).await.unwrap(), 0);
    assert_eq!(db.execute_scalar::<i32>("select age from users where id = 1").await.unwrap(), 36);
    assert_eq!(
        db.execute(taken_login().on_conflict(["login"]).do_update(["age"])).await.unwrap(),
        1
    );
    assert_eq!(db.execute_scalar::<i32>("select age from users where id = 1").await.unwrap(), 1);
}

async fn writes_return_their_rows<D: TestedDriver>(db: Tested<D>) {
    let insert =
        new_users().values((4, "di", 1)).returning([col("login"), (col("age") + 1).alias("next")]);
    assert_eq!(db.query_single::<(String, i32)>(insert).await.unwrap(), ("di".into(), 2));
    let change = update("users").set("age", 5).filter(col("id").eq(4)).returning(["age"]);
    let changed = db.query_single::<i32>(change).await.map_err(|error| error.kind());
    assert_eq!(changed, db.pick(Ok(5), Err(ErrorKind::Unsupported), Ok(5)));
    let delete = delete_from("users").filter(col("id").eq(4)).returning(["login"]);
    assert_eq!(db.query::<String>(delete).await.unwrap(), ["di"]);
    assert_eq!(db.execute(delete_from("phones").all_rows().returning(["*"])).await.unwrap(), 3);
    db.execute("create table marks (n integer default 7)").await.unwrap();
    let defaults = insert_into("marks").default_values().returning(["n"]);
    assert_eq!(db.query_single::<i32>(defaults).await.unwrap(), 7);
}

async fn a_write_whose_filters_all_fell_away_is_refused<D: TestedDriver>(db: Tested<D>) {
    let none = None::<i32>;
    let delete = || delete_from("phones");
    let writes: [Statement; 5] = [
        delete().into(),
        delete().filter_opt(none, |id| col("id").eq(id)).into(),
        delete().filter(all(none.map(|id| col("id").eq(id)))).filter(!any([])).into(),
        delete().filter(col("id").eq(10).or(all([]))).into(),
        update("phones").set("number", "0").filter_opt(none, |id| col("id").eq(id)).into(),
    ];
    for write in writes {
        assert!(db.execute(write).await.unwrap_err().to_string().contains("all_rows()"));
    }
    assert_eq!(db.execute(delete().filter(any([]))).await.unwrap(), 0);
    assert_eq!(db.execute(delete().filter(col("number").ne("0"))).await.unwrap(), 3);
}

on_every_driver!(
    each_write_counts_the_rows_that_it_matched,
    an_upsert_is_about_the_key_that_it_names,
    writes_return_their_rows,
    a_write_whose_filters_all_fell_away_is_refused,
);
