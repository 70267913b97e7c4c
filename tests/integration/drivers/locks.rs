//! Rows that a built select locks, as a second connection finds them.

use std::time::Duration;

use siqqle::ErrorKind;
use siqqle::sql::*;
use siqqle_tests::{Tested, TestedDriver, on_every_driver, on_sql_server};

use crate::kind;

fn users() -> Select {
    select(["id"]).from("users")
}

fn user(id: i32) -> Select {
    users().filter(col("id").eq(id))
}

/// SQLite has no locks on rows, and says so.
async fn has_row_locks<D: TestedDriver>(db: &Tested<D>) -> bool {
    let result = db.query::<i32>(user(1).for_update()).await;
    let expected =
        if D::DIALECT == Dialect::Sqlite { Err(ErrorKind::Unsupported) } else { Ok(vec![1]) };
    assert_eq!(result.map_err(|error| error.kind()), expected);
    expected.is_ok()
}

/// The users that no transaction has locked. Age is read so that no index can answer alone.
async fn free<D: TestedDriver>(db: &Tested<D>) -> Vec<i32> {
    let unlocked = users().column("age").order_by("id").for_update().skip_locked();
    let rows: Vec<(i32, Option<i32>)> = db.query(unlocked).await.unwrap();
    rows.into_iter().map(|(id, _)| id).collect()
}

async fn a_lock_holds_wherever_its_select_stands<D: TestedDriver>(db: Tested<D>) {
    if !has_row_locks(&db).await {
        return;
    }
    let locked = || user(2).for_update();
    let first =
        || users().filter(col("id").ge(2)).order_by("id").limit(1).for_update().skip_locked();
    let beside_select =
        user(2).from(select([lit(1).alias("n")]).alias("s")).for_update().of(["users"]);
    let copy = insert_into("phones").columns(["id", "user_id", "number"]);
    let copy = copy.select(locked().column(col("id").alias("owner")).column("login"));
    for statement in [
        Statement::new(locked()),
        user(2).for_share().nowait().into(),
        first().into(),
        beside_select.into(),
        select(["id"]).from(first().alias("s")).into(),
        select(["id"]).from("c").with("c", locked()).into(),
        select([subquery(locked())]).into(),
        select([json_list(locked())]).into(),
        locked().union(user(1)).into(),
        user(1).union_all(locked()).order_by("id").limit(5).into(),
        select(["id"]).from("phones").filter(exists(locked())).into(),
        update("phones").set("number", "0").filter((col("id") - 8).in_select(first())).into(),
        copy.clone().into(),
        copy.on_conflict(["id"]).do_nothing().into(),
    ] {
        let tx = db.begin().await.unwrap();
        tx.execute(&statement).await.unwrap();
        // SQL Server's shared locks do not keep out `for_update`.
        let is_shared = db.t_sql_or(format!("{statement:?}").contains("FOR SHARE"), false);
        let expected = if is_shared { &[1, 2, 3][..] } else { &[1, 3] };
        assert_eq!(free(&db).await, expected, "{statement:?}");
        tx.rollback().await.unwrap();
    }
    assert_eq!(free(&db).await, [1, 2, 3]);
}

async fn others_wait_skip_or_fail<D: TestedDriver>(db: Tested<D>) {
    if !has_row_locks(&db).await {
        return;
    }
    let next = users().order_by("id").limit(1).for_update().skip_locked();
    let (one, other) = (db.begin().await.unwrap(), db.begin().await.unwrap());
    assert_eq!(one.query::<i32>(&next).await.unwrap(), [1]);
    assert_eq!(other.query::<i32>(&next).await.unwrap(), [2]);
    other.rollback().await.unwrap();

    assert_eq!(db.query::<i32>(user(1)).await.unwrap(), [1]);
    // On SQL Server, only a write keeps out those who share.
    if db.t_sql_or(true, false) {
        one.execute("update users set age = 1 where id = 1").await.unwrap();
    }
    assert!(db.query::<i32>(user(1).for_share().skip_locked()).await.unwrap().is_empty());
    for impatient in [user(1).for_update().nowait(), user(1).for_share().nowait()] {
        let error = db.query::<i32>(impatient).await.unwrap_err();
        assert_eq!(
            error.kind(),
            db.pick(ErrorKind::Database, ErrorKind::Timeout, ErrorKind::Timeout)
        );
        assert!(error.to_string().to_lowercase().contains("lock") && !error.is_retryable());
    }
    let waiting = db.query::<i32>(user(1).for_update()).timeout(Duration::from_millis(200));
    assert_eq!(kind(waiting.await), ErrorKind::Timeout);
    one.commit().await.unwrap();

    let sharing = db.begin().await.unwrap();
    sharing.execute(user(1).for_share()).await.unwrap();
    assert_eq!(db.query::<i32>(user(1).for_share().nowait()).await.unwrap(), [1]);
}

async fn a_dropped_stream_keeps_its_locks_and_its_transaction<D: TestedDriver>(db: Tested<D>) {
    if !has_row_locks(&db).await {
        return;
    }
    let tx = db.begin().await.unwrap();
    let mut rows = tx.query::<i32>(users().order_by("id").for_update()).stream();
    assert_eq!(rows.next().await.unwrap().unwrap(), 1);
    drop(rows);
    tx.execute("update users set login = 'bo' where id = 2").await.unwrap();
    assert!(!free(&db).await.contains(&1));
    tx.commit().await.unwrap();
    assert_eq!(db.logins().await[1], "bo");
}

on_every_driver!(
    a_lock_holds_wherever_its_select_stands,
    others_wait_skip_or_fail,
    a_dropped_stream_keeps_its_locks_and_its_transaction,
);

on_sql_server!(
    emulated: [];
    real: [
        a_lock_holds_wherever_its_select_stands,
        others_wait_skip_or_fail,
        a_dropped_stream_keeps_its_locks_and_its_transaction,
    ]
);

#[tokio::test]
async fn postgres_locks_only_the_tables_that_are_named() {
    let db = Tested::<siqqle::postgres::Postgres>::new().await;
    let owns = col("p.user_id").eq(col("users.id"));
    let joined = select(["p.id"]).from("public.users").join(table("phones").alias("p"), owns);
    let tx = db.begin().await.unwrap();
    tx.execute(joined.clone().for_update().of(["p"])).await.unwrap();
    assert_eq!(free(&db).await, [1, 2, 3]);
    tx.execute(joined.for_update().of(["users"])).await.unwrap();
    assert_eq!(free(&db).await, [2]);
}
