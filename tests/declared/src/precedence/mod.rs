//! Which of a type's conversions is used, in each place where a value can stand.

mod limits;
mod other_forms;
mod serde_types;
mod sql_types;

use std::fmt::Debug;

use serde_types::*;
use siqqle::postgres::Pool;
use siqqle::sql::{Statement, col, select};
use siqqle::{Decode, Encode, FromRow, Json};
use sql_types::*;

use crate::database;

#[derive(Debug, PartialEq)]
struct All {
    own: Own,
    cents: Cents,
    cloned: Cloned,
    made: Made,
    grade: Grade,
    stage: Stage,
    percent: Percent,
    shouted: Shouted,
    level: Level,
    letter: Letter,
    tagged: Tagged,
    nick: Nick,
    status: Status,
    plain: Plain,
}

const STORED: &str = "(-7,5,6,8,P,live,9,HI,11,H,u3,ada,live,4)";

fn all() -> All {
    All {
        own: Own(7),
        cents: Cents(500),
        cloned: Cloned(600),
        made: Made(80),
        grade: Grade::Pass,
        stage: Stage::Published,
        percent: Percent(900),
        shouted: Shouted("hi".into()),
        level: Level::High,
        letter: Letter::Home,
        tagged: Tagged(3),
        nick: Nick { text: "ada".into() },
        status: Status::Shown,
        plain: Plain(4),
    }
}

siqqle::queries! {
    fn by_parameters(
        own: Own, cents: Cents, cloned: Cloned, made: &Made, grade: Grade, stage: Stage, percent: Percent,
        shouted: Shouted, level: Level, letter: Letter, tagged: Tagged, nick: Nick, status: Status, plain: Plain,
    ) = "insert into conversions values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)";
    fn by_copy(rows: &[All]) = "
        insert into conversions values (:own, :cents, :cloned, :made, :grade, :stage, :percent, :shouted,
                                        :level, :letter, :tagged, :nick, :status, :plain)";
    fn by_pipeline(rows: &[All]) -> Vec<All> = "
        insert into conversions values (:own, :cents, :cloned, :made, :grade, :stage, :percent, :shouted,
                                        :level, :letter, :tagged, :nick, :status, :plain) returning *";
    fn by_record(row: &All) = "insert into conversions select (:row::conversions).*";
    fn by_records(rows: &[All]) = "insert into conversions select * from unnest(:rows::conversions[])";
    fn stored_rows() -> Vec<String> = r#"select c::text as "row!" from conversions c"#;

    fn as_columns() -> Vec<All> = "select * from conversions";
    fn as_record() -> (All,) = "select c from conversions c";
    fn as_anonymous_records() -> (Vec<All>,) = "select array(select x from (select *, 0 from conversions) x)";
    fn as_json() -> Json<All> = "select to_json(c) from conversions c";
    fn as_json_rows() -> Vec<Json<All>> = "select to_jsonb(c) from conversions c";
    fn as_json_list() -> Option<(Vec<All>,)> = "select json_agg(c) from conversions c";
    fn as_json_scalars() -> (Vec<Cents>, Json<Vec<Option<Grade>>>, Vec<Made>, Json<Vec<Stage>>) = "
        select json_agg(cents), json_agg(grade), json_agg(made), json_agg(stage) from conversions";
    fn as_json_scalar() -> (Cents, Stage, Percent) = "
        select to_json(cents), to_json(stage), to_json(percent) from conversions";
    fn only_nick() -> Nick = "select nick from conversions";
}

#[tokio::test]
async fn each_way_to_write_a_row_stores_the_same() {
    let (_database, db) = database().await;
    let All {
        own,
        cents,
        cloned,
        made,
        grade,
        stage,
        percent,
        shouted,
        level,
        letter,
        tagged,
        nick,
        status,
        plain,
    } = all();
    by_parameters(
        &db, own, cents, cloned, &made, grade, stage, percent, shouted, level, letter, tagged,
        nick, status, plain,
    )
    .await
    .unwrap();
    by_copy(&db, &[all()]).await.unwrap();
    assert_eq!(by_pipeline(&db, &[all()]).await.unwrap(), [all()]);
    by_record(&db, &all()).await.unwrap();
    by_records(&db, &[all()]).await.unwrap();
    assert_eq!(stored_rows(&db).await.unwrap(), [STORED; 5]);
}

#[tokio::test]
async fn each_way_to_read_a_row_gives_the_same() {
    let (_database, db) = database().await;
    db.execute(format!("insert into conversions select ('{STORED}'::conversions).*"))
        .await
        .unwrap();
    assert_eq!(as_columns(&db).await.unwrap(), [all()]);
    assert_eq!(as_record(&db).await.unwrap().0, all());
    assert_eq!(as_anonymous_records(&db).await.unwrap().0, [all()]);
    assert_eq!(as_json(&db).await.unwrap().0, all());
    assert_eq!(as_json_rows(&db).first().await.unwrap().0, all());
    assert_eq!(as_json_list(&db).await.unwrap().unwrap().0, [all()]);
    assert_eq!(
        as_json_scalars(&db).await.unwrap(),
        (
            vec![Cents(500)],
            Json(vec![Some(Grade::Pass)]),
            vec![Made(80)],
            Json(vec![Stage::Published])
        )
    );
    assert_eq!(as_json_scalar(&db).await.unwrap(), (Cents(500), Stage::Published, Percent(900)));
    assert_eq!(only_nick(&db).await.unwrap(), all().nick);
}

/// Checks that `value` is `stored` in the SQL type `ty`, in statements that are built at run time.
async fn everywhere<T>(db: &Pool, ty: &str, stored: &str, value: T)
where
    T: Decode + Encode + FromRow + PartialEq + Debug,
{
    let written = async |sql: String, value: &dyn Encode| -> String {
        let statement = Statement::new(sql).bind("it", value.encode().unwrap());
        db.query_single(statement).await.unwrap()
    };
    let one = format!("select :it::{ty}::text");
    let list = format!("select (:it::{ty}[])[1]::text");
    assert_eq!(written(one.clone(), &value).await, stored);
    assert_eq!(written(one, &Some(&value)).await, stored);
    assert_eq!(written(list, &[&value]).await, stored);

    let it = format!("'{stored}'::{ty}");
    assert_eq!(db.query_single::<T>(format!("select {it}")).await.unwrap(), value);
    let (member, some, none, elements): (T, Option<T>, Option<T>, Vec<T>) =
        db.query_single(format!("select {it}, {it}, null::{ty}, array[{it}]")).await.unwrap();
    assert_eq!((&member, some.as_ref(), none, &elements[0]), (&value, Some(&value), None, &value));
}

siqqle::mapped!(Both, Code, PublicId, Secret);

#[tokio::test]
async fn each_conversion_holds_in_every_place() {
    let (_database, db) = database().await;
    let it = all();
    everywhere(&db, "bigint", "5", it.cents).await;
    everywhere(&db, "bigint", "6", it.cloned).await;
    everywhere(&db, "bigint", "8", it.made).await;
    everywhere(&db, "bigint", "4", Both(8)).await;
    everywhere(&db, "text", "P", it.grade).await;
    everywhere(&db, "stage", "live", it.stage).await;
    everywhere(&db, "stage", "in_review", Stage::InReview).await;
    everywhere(&db, "price", "(5,live)", Price { cents: Cents(500), stage: Stage::Published })
        .await;
    everywhere(&db, "code", "a", Code("a".into())).await;
    everywhere(&db, "int", "9", it.percent).await;
    everywhere(&db, "text", "HI", it.shouted).await;
    everywhere(&db, "smallint", "11", it.level).await;
    everywhere(&db, "text", "H", it.letter).await;
    everywhere(&db, "text", "u3", it.tagged).await;
    everywhere(&db, "text", "ada", it.nick).await;
    everywhere(&db, "stage", "live", it.status).await;
    everywhere(&db, "stage", "live", Open::Other("live".into())).await;
    everywhere(&db, "bigint", "4", it.plain).await;
}

#[tokio::test]
async fn a_type_that_is_not_accepted_goes_by_way_of_one_that_is() {
    let (_database, db) = database().await;
    everywhere(&db, "int", "5", Cents(500)).await;
    everywhere(&db, "numeric", "6", Cloned(600)).await;
    everywhere(&db, "varchar", "F", Grade::Fail).await;
    everywhere(&db, "text", "live", Stage::Published).await;
    let refused = db.query_single::<Cents>("select 'a'").await.unwrap_err().to_string();
    assert!(refused.contains("`Cents` does not accept `text`"), "{refused}");
}

#[tokio::test]
async fn serde_is_not_asked_about_another_kind_of_value() {
    let (_database, db) = database().await;
    everywhere(&db, "bigint", "3", PublicId(3)).await;
    everywhere(&db, "text", "high", Level::High).await;
    everywhere(&db, "phone_kind", "home", Letter::Home).await;
    everywhere(&db, "text", "hunter2", Secret("hunter2".into())).await;
}

#[tokio::test]
async fn the_builder_binds_alike() {
    let (_database, db) = database().await;
    by_copy(&db, &[all()]).await.unwrap();
    let it = all();
    let found = select(["plain"])
        .from("conversions")
        .filter(col("own").eq(it.own))
        .filter(col("cents").eq(it.cents))
        .filter(col("cloned").eq(it.cloned))
        .filter(col("grade").eq(it.grade))
        .filter(col("stage").eq(it.stage))
        .filter(col("percent").eq(it.percent))
        .filter(col("level").eq(it.level));
    assert_eq!(db.query::<Plain>(&found).await.unwrap(), [Plain(4)]);
}
