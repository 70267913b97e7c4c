//! Through the real PgBouncer in transaction mode. The other modules run through it as well.

use futures_util::future::try_join_all;
use siqqle::__private::{Declared, bulk, call};
use siqqle::postgres::Pool;
use siqqle::{ErrorKind, Value};
use siqqle_tests::{PgBouncer, ask};

use crate::support::{Site, connect, failure, wait_for};

const SCHEMA: &str = "
    create type mood as enum ('ok', 'glad');
    create type pair as (n int, moods mood[]);
    create table t (n int primary key, note text)";

static ECHO: Declared = Declared {
    name: "echo",
    sql: "select $1::mood as mood, $2::pair as pair, $3::int[] as numbers, $4::text as long",
    params: &["mood", "pair", "numbers", "long"],
    facts: "param enum public.mood (ok, glad)
            param public.pair (n: int4?, moods: [enum public.mood (ok, glad)]?)
            param [int4]
            param text
            column mood: enum public.mood (ok, glad)
            column pair: public.pair (n: int4?, moods: [enum public.mood (ok, glad)]?)
            column numbers: [int4]
            column long: text",
};

static COPIED: Declared = Declared {
    name: "copied",
    sql: "insert into t (n, note) values ($1, $2)",
    params: &["n", "note"],
    facts: "param int4\nparam text\ncopy public.t (n, note)",
};

static PIPELINED: Declared =
    Declared { name: "pipelined", facts: "param int4\nparam text", ..COPIED };

async fn echo(db: &Pool, n: i32) -> siqqle::Result<()> {
    let moods = Value::Array(vec![Value::Text("glad".into())]);
    let pair = Value::Record(vec![("n".into(), Value::Int(n)), ("moods".into(), moods)]);
    // Longer than the pooler's buffer, so that it passes a request on in pieces.
    let long = "x".repeat(n as usize * 997);
    let row: (String, (i32, Vec<String>), Vec<i32>, String) =
        call(db, &ECHO, &[&"ok", &pair, &[n, 1], &long]).single().await?;
    assert_eq!(row, ("ok".into(), (n, vec!["glad".into()]), vec![n, 1], long));
    Ok(())
}

#[tokio::test]
async fn enums_composites_and_arrays_travel_both_ways_for_many_clients() {
    let pooler = PgBouncer::start(SCHEMA);
    for cache in [0, 256] {
        let db =
            connect(&format!("{}&pgbouncer=true&statement_cache_size={cache}", pooler.url())).await;
        try_join_all((0..200).map(|n| echo(&db, n))).await.unwrap();
    }
    assert!(!pooler.server.log().contains("WARNING"), "{}", pooler.server.log());

    let unaware = connect(&pooler.url()).await;
    let error = echo(&unaware, 1).await.unwrap_err();
    assert_eq!(error.code(), Some("26000"));
    assert!(error.to_string().contains("`pgbouncer=true`"), "{error}");

    // This pooler forgets every name at once, so the statement cannot have run under one.
    let own_client = siqqle_tests::plain_client(&pooler.url()).await;
    assert_eq!(siqqle::Executor::query_single::<i32>(&own_client, "select 1").await.unwrap(), 1);
}

#[tokio::test]
async fn bulk_writes_pass_and_fail_as_a_whole() {
    let site = Site::pooled(SCHEMA).await;
    for statement in [&COPIED, &PIPELINED] {
        let insert = |rows: Vec<i32>| {
            bulk(&site.db, statement, rows, &[], |n, bind| bind(&[n, &"note"])).affected()
        };
        let clashing = (0..3000).chain([7]).collect();
        assert_eq!(failure(insert(clashing)).await, ErrorKind::UniqueViolation);
        assert_eq!(insert((0..3000).collect()).await.unwrap(), 3000);
        assert_eq!(site.db.execute("delete from t").await.unwrap(), 3000);
    }
}

#[tokio::test]
async fn a_server_lost_behind_the_pooler_during_commit_has_an_unknown_outcome() {
    let mut pooler = PgBouncer::start(
        "create table t (n int);
         create function slow() returns trigger language plpgsql
             as $$ begin perform pg_sleep(600); return null; end $$;
         create constraint trigger slow after insert on t initially deferred
             for each row execute function slow()",
    );
    let db = connect(&format!("{}&pgbouncer=true", pooler.url())).await;
    let tx = db.begin().await.unwrap();
    tx.execute("insert into t values (1)").await.unwrap();
    let (kind, ()) = tokio::join!(failure(tx.commit()), async {
        let sleeping = "select count(*) from pg_stat_activity where wait_event = 'PgSleep'";
        wait_for(&pooler.server.url(), sleeping, "1").await;
        pooler.server.crash();
    });
    assert_eq!(kind, ErrorKind::OutcomeUnknown);
    pooler.server.start().unwrap();
    assert_eq!(ask(&pooler.server.url(), "table t"), "");
}
