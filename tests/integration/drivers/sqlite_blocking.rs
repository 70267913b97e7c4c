//! With `.wait()`, SQLite runs a statement on the caller's own thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use siqqle::sql::Statement;
use siqqle::sqlite::{Pool, PoolOptions, connect};
use siqqle::{ErrorKind, FromRow, Row, RowView, Value};

use crate::kind;

const SOON: Duration = Duration::from_millis(40);
const ENDLESS: &str = "with recursive c(n) as (select 1 union all select n + 1 from c)";

fn with_table(options: PoolOptions) -> Pool {
    let db = options.max_size(1).connect().wait().unwrap();
    db.execute("create table t (a integer, b text); insert into t values (1, '[2]')")
        .wait()
        .unwrap();
    db
}

fn in_memory() -> PoolOptions {
    PoolOptions::parse(":memory:").unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn a_call_waits_for_no_other_thread() {
    fn sleeps() -> u64 {
        let status = std::fs::read_to_string("/proc/thread-self/status").unwrap();
        let count = status.lines().find_map(|it| it.strip_prefix("voluntary_ctxt_switches:"));
        count.unwrap().trim().parse().unwrap()
    }

    let db = with_table(in_memory());
    let before = sleeps();
    for n in 0..200 {
        let tx = db.begin().wait().unwrap();
        tx.execute(Statement::new("update t set a = :n").bind("n", n)).wait().unwrap();
        tx.commit().wait().unwrap();
        assert_eq!(db.query_single::<i32>("select a from t").wait().unwrap(), n);
    }
    let sleeps = sleeps() - before;
    assert!(sleeps < 40, "it slept {sleeps} times in 800 calls");
}

#[test]
fn a_call_that_can_be_stopped_still_is() {
    let db = with_table(in_memory());
    let slow = format!("{ENDLESS} select max(n) from c");
    assert_eq!(kind(db.execute(&slow).timeout(SOON).wait()), ErrorKind::Timeout);
    assert_eq!(kind(db.execute(Statement::new(&slow).timeout(SOON)).wait()), ErrorKind::Timeout);
    let whole = db.transaction(async |tx| tx.execute(&slow).await).timeout(SOON);
    assert_eq!(kind(whole.wait()), ErrorKind::Timeout);
    let own_limit = db.transaction(async |_| {
        let other = connect(":memory:").await?;
        Ok(tokio::time::timeout(SOON, other.execute(&slow).into_future()).await.is_err())
    });
    assert!(own_limit.wait().unwrap());
    let mut rows = db.query::<i64>(format!("{ENDLESS} select n from c")).stream().wait();
    assert_eq!(rows.nth(999).unwrap().unwrap(), 1000);
    drop(rows);
    assert_eq!(db.execute_scalar::<i32>("select a from t").wait().unwrap(), 1);
}

#[test]
fn the_columns_of_a_statement_follow_the_schema() {
    for cache in [0, 1, 64] {
        for others in 0..3 {
            let db = with_table(in_memory().statement_cache(cache));
            let read = || {
                let row = db.query_single::<Row>("select * from t").wait().unwrap();
                (row.get::<i32>("a").unwrap(), row.get::<Value>("b").unwrap())
            };
            assert_eq!(read(), (1, Value::Text("[2]".into())));
            db.execute("drop table t").wait().unwrap();
            assert_eq!(kind(db.execute("select * from t").wait()), ErrorKind::Database);
            db.execute("create table t (b json, a integer)").wait().unwrap();
            for other in 0..others {
                db.execute(format!("select {other}")).wait().unwrap();
            }
            db.execute("insert into t values ('[3]', 4)").wait().unwrap();
            assert_eq!(read(), (4, Value::Json("[3]".into())));
        }
    }
}

#[test]
fn a_decoder_that_panics_leaves_the_connection_sound() {
    struct Panics;

    impl FromRow for Panics {
        fn from_row(_: RowView<'_>) -> siqqle::Result<Self> {
            panic!("a decoder's own fault")
        }
    }

    let db = with_table(in_memory());
    let batch = db.query::<Panics>("update t set a = 2; select a from t");
    assert!(catch_unwind(AssertUnwindSafe(|| batch.wait().is_ok())).is_err());
    assert_eq!(db.execute_scalar::<i32>("select a from t").wait().unwrap(), 1);
    assert_eq!(db.execute("update t set a = 3").wait().unwrap(), 1);
}

#[test]
fn the_deepest_work_fits_a_stack_of_one_mebibyte() {
    let db = with_table(in_memory());
    let work = move || {
        let deep = format!("select a{} from t", " + a".repeat(990));
        let like = Statement::new("select :text like :pattern").bind("text", "a".repeat(30_000));
        let like = like.bind("pattern", "%a".repeat(24_000));
        [Statement::new(deep), like].map(|it| db.execute_scalar::<i32>(it).wait().unwrap())
    };
    let small = std::thread::Builder::new().stack_size(1 << 20);
    assert_eq!(small.spawn(work).unwrap().join().unwrap(), [991, 1]);
}

#[test]
fn a_column_name_that_is_no_text_is_an_error() {
    let db = with_table(in_memory());
    let sql = "'create table t (a integer, ' || cast(x'ff' as text) || ' text)'";
    db.execute("pragma writable_schema = on").wait().unwrap();
    db.execute(format!("update sqlite_schema set sql = {sql}")).wait().unwrap();
    db.execute("pragma writable_schema = reset").wait().unwrap();
    assert_eq!(kind(db.query::<Row>("select * from t").wait()), ErrorKind::Decode);
    assert_eq!(db.execute_scalar::<i32>("select a from t").wait().unwrap(), 1);
}
